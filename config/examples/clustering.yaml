# Binary black holes against the WISE-2MASS galaxies, inside the WISE×SuperCOSMOS mask.
# docs/clustering_study.md gives the source of each file.
studies:
  mergers:
    method: clustering
    # False-alarm rate under 1 a year, SNR over 10, both masses over 3 solar masses, and Virgo running.
    events:
      - ../shared/data/sky/o2_samples/GW170809_2ogc.hdf
      - ../shared/data/sky/o2_samples/GW170814_2ogc.hdf
      - ../shared/data/sky/o2_samples/GW170818_2ogc.hdf
      - ../shared/data/sky/o2_samples/GW170823_2ogc.hdf
      - ../shared/data/sky/o3b_skymaps/GW191109_010717_Mixed.multiorder.fits
      - ../shared/data/sky/o3b_skymaps/GW191129_134029_Mixed.multiorder.fits
      - ../shared/data/sky/o3b_skymaps/GW191204_171526_Mixed.multiorder.fits
      - ../shared/data/sky/o3b_skymaps/GW191215_223052_Mixed.multiorder.fits
      - ../shared/data/sky/o3b_skymaps/GW191216_213338_Mixed.multiorder.fits
      - ../shared/data/sky/o3b_skymaps/GW191222_033537_Mixed.multiorder.fits
      - ../shared/data/sky/o3b_skymaps/GW191230_180458_Mixed.multiorder.fits
      - ../shared/data/sky/o3b_skymaps/GW200112_155838_Mixed.multiorder.fits
      - ../shared/data/sky/o3b_skymaps/GW200128_022011_Mixed.multiorder.fits
      - ../shared/data/sky/o3b_skymaps/GW200129_065458_Mixed.multiorder.fits
      - ../shared/data/sky/o3b_skymaps/GW200202_154313_Mixed.multiorder.fits
      - ../shared/data/sky/o3b_skymaps/GW200208_130117_Mixed.multiorder.fits
      - ../shared/data/sky/o3b_skymaps/GW200219_094415_Mixed.multiorder.fits
      - ../shared/data/sky/o3b_skymaps/GW200224_222234_Mixed.multiorder.fits
      - ../shared/data/sky/o3b_skymaps/GW200225_060421_Mixed.multiorder.fits
      - ../shared/data/sky/o3b_skymaps/GW200302_015811_Mixed.multiorder.fits
      - ../shared/data/sky/o3b_skymaps/GW200311_115853_Mixed.multiorder.fits
      - ../shared/data/sky/o3b_skymaps/GW200316_215756_Mixed.multiorder.fits
    field: ../shared/data/sky/WISE_2MASS_galaxymap_nside128.fits
    field_format: {frame: equatorial} # The file has no COORDSYS card.
    mask: ../shared/data/sky/WISExSCOSmask_NSIDE_256_equatorial_coords.npy
    mask_format: {frame: equatorial, ordering: ring}
    nside: 256
    k: [1, 2]
    angles_deg: [2, 4, 8, 16, 32]
    mask_buffer_deg: 20
    draws: 1000
