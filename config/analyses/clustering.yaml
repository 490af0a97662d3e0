# Defaults, at the thesis's own sizes.
clustering:
  # The HEALPix grid of the field and of the query points.
  nside: 256
  # Radii of the caps: ten from 1 to 35 degrees, in equal ratios.
  angles_deg: [1.0, 1.484, 2.204, 3.271, 4.856, 7.208, 10.7, 15.88, 23.58, 35.0]
  # The lowest multipole, the highest, and the number of bands.
  multipoles: [6, 180, 10]
  # Query points this near to masked sky are left out of the excess.
  mask_buffer_deg: 20

  # Your galaxies (a map or a catalogue) and their mask. Without a field, the stand-in below is simulated.
  field: null
  mask: null
  # What those files leave unsaid, as in a study: {frame: equatorial, ordering: ring}.
  field_format: {}
  mask_format: {}

  # A lognormal field. The thesis gives the count and the median redshift of WISE×SuperCOSMOS, but no bias.
  stand_in:
    sources: 1.7e+7
    median_redshift: 0.2
    bias: 1.2

  # Figure 3.9: how many of the densest pixels are tracers, and how many random sets give the band.
  peaks:
    tracers: 36
    randoms: 100

# What each preset changes. The thesis's sizes are cheap enough for all three.
presets:
  quick: {}
  paper: {}
  cluster: {}
