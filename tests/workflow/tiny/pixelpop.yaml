pixelpop:
  events: 8
  injections: 1000
  samples_per_event: 200
  bins: 6
  bins_3d: 4
  length_3d: 1
  smooth_figure: true
  sampler: {warmup: 10, draws: 10, max_tree_depth: 3}
