# Defaults, at the paper's own sizes.
pope:
  # NUTS, for every covariance of the reproduction. `warmup` and `draws` are for each chain.
  sampler: {chains: 4, warmup: 250, draws: 500, target_acceptance: 0.85}

  # The experiment of Section 3. It is repeated on fresh data, for the coverage of its intervals.
  toy: {rows: 4000, bins: 10, repeats: 20, most_repeated_rows: null}

  # The application of Section 4.
  halos:
    # The paper's TNG-100 table: a path, or an http(s) address to download (docs/pope.md gives it).
    table: null
    # What that file must have, as sha256:... or git-blob:... With null, a download must be the paper's table.
    checksum: null
    # With no table, this many simulated halos stand in, and the figures say so.
    stand_ins: 1500
    radial_bins: 8
    # Resamples of the halos for KLLR, and posterior curves for the slopes.
    bootstraps: 1000
    curves: 400

# What each preset changes.
presets:
  quick:
    sampler: {chains: 2, warmup: 200, draws: 600}
    toy: {most_repeated_rows: 2000}
    halos: {stand_ins: 750}
  paper: {}
  cluster: {}
