waveform_gpr:
  frequencies: {maximum: 512, spacing: 0.5}
  training_sets:
    D0: {count: 10}
    D1: {count: 20}
  points_per_gap: 4
  extensions: {enabled: true, training_points: 10, held_out_points: 3, injections: 2}
