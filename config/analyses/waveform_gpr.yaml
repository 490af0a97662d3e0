# Defaults, at the paper's own sizes.
waveform_gpr: {}

# What each preset changes.
presets:
  quick: {}
  paper: {}
  cluster: {}
