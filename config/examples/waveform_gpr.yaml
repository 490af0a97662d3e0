# Corrects TaylorF2 to IMRPhenomXAS. It needs no data files.
#   ./run snakemake studies --cores 2 --configfile config/examples/waveform_gpr.yaml
studies:
  phenom:
    method: waveform_gpr
    accurate: IMRPhenomXAS
    approximate: TaylorF2
    ranges: {chirp_mass: [5, 5.6], mass_ratio: [0.5, 1]}
    training_points: 40
