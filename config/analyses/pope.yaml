# Defaults, at the paper's own sizes.
pope:
  # NUTS, for every covariance of the reproduction. `tune` and `draws` are for each chain.
  sampler: {chains: 4, tune: 500, draws: 1000, target_accept: 0.85}

  # The experiment of Section 3. It is repeated on fresh data, for the coverage of its intervals.
  toy: {rows: 4000, bins: 10, repeats: 20}

# What each preset changes.
presets:
  quick:
    sampler: {tune: 200, draws: 400}
  paper: {}
  cluster: {}
