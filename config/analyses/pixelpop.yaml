# Defaults, at the paper's own sizes.
pixelpop: {}

# What each preset changes.
presets:
  quick: {}
  paper: {}
  cluster: {}
