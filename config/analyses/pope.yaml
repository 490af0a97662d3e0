# Defaults, at the paper's own sizes.
pope: {}

# What each preset changes.
presets:
  quick: {}
  paper: {}
  cluster: {}
