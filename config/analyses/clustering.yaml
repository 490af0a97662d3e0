# Defaults, at the paper's own sizes.
clustering: {}

# What each preset changes.
presets:
  quick: {}
  paper: {}
  cluster: {}
