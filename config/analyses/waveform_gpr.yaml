# Defaults, at the paper's own sizes. docs/reference/waveform_gpr_keys.md explains them.
waveform_gpr:
  # The paper states neither its origins of time and phase, nor its noise curve, nor its band. The next three
  # defaults were FITTED to its numbers, and are not known to be the authors'.
  # fitted: IMRPhenomC's time shift removed, and TaylorF2 turned by -68 degrees.
  # aligned: the time shift removed. lal: both models as LAL gives them.
  convention: fitted
  # advanced_virgo, aligo_design, aligo_early, aligo_o4 or top_hat.
  noise_curve: advanced_virgo
  # In Hz.
  frequencies: {minimum: 10, maximum: 2048, spacing: 0.0625}

  mass_ratio: 0.75

  # Table I: regular grids in chirp mass, in solar masses.
  training_sets:
    start: 5.0
    D0: {spacing: 0.01, count: 60}
    D1: {spacing: 0.005, count: 120}
  # The squared fractional error of each training point.
  jitter: 1.0e-4

  # Figure 10's signal, and its panels.
  injected_chirp_mass: 5.045
  snrs: [8, 16, 32, 64]

  # How finely the curves are drawn: chirp masses for each gap of D0.
  points_per_gap: 20

  # Beyond the paper: amplitude and phase over chirp mass, mass ratio and spin.
  extensions:
    # Whether the target `waveform_gpr` includes their two figures.
    enabled: true
    training_points: 150
    held_out_points: 100
    # The signals of each P-P plot, and their SNR in the middle of the ranges. One plot has ten times this SNR.
    injections: 200
    snr: 30

# What each preset changes.
presets:
  quick:
    extensions: {enabled: false}
  paper: {}
  cluster: {}
