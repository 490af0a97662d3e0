# Defaults, at the paper's own sizes.
pixelpop:
  # Detections in each simulated catalogue.
  events: 400
  # Found injections.
  injections: 1000000
  # Where event posteriors come from. fast: noisy observables. bilby: full parameter estimation, a job an event.
  posteriors: fast
  # Samples of each event. A bilby run gives what it has, up to this number.
  samples_per_event: 4000
  # dynesty's live points, its accepted steps between them, and the possible rise of ln Z at which it stops.
  bilby: {live_points: 1000, accepted_steps: 60, tolerance: 0.1}
  # Bins along each axis: of the paper's fits, and of the three-dimensional fit.
  bins: 100
  bins_3d: 24
  # proper: the paper's prior, with its coupling and mean inferred. intrinsic: a coupling of 1.
  car: proper
  # Hamiltonian Monte Carlo. The pilot has `warmup` iterations; each chain then runs half as many, and `draws`.
  sampler: {chains: 2, warmup: 120, draws: 700, target_acceptance: 0.8, max_tree_depth: 7}
  # The three-dimensional fit takes this many times the draws.
  length_3d: 1
  # Whether the target `pixelpop` includes the figure that sets the smooth field beside the paper's model.
  smooth_figure: true
  # The target pixelpop_coverage: fresh catalogues of each population, and the sizes of their fits.
  coverage:
    catalogues: 20
    events: 150
    samples_per_event: 2000
    injections: 200000
    injection_sets: 5
    bins: 40
    sampler: {chains: 2, warmup: 60, draws: 100, target_acceptance: 0.8, max_tree_depth: 7}

# What each preset changes.
presets:
  quick:
    # About the size of GWTC-3, with enough samples and injections for the paper's variance of ln L.
    events: 80
    injections: 80000
    samples_per_event: 1000
    bins: 40
    bins_3d: 12
    sampler: {draws: 450}
    length_3d: 2
    smooth_figure: false
  paper: {}
  cluster:
    posteriors: bilby
    sampler: {chains: 4, warmup: 400, draws: 2500}
