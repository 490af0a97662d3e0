# JSON Schemas of the config section `waveform_gpr`, and of a study with this method.
settings:
  type: object
  additionalProperties: false
  properties:
    convention:
      enum: [fitted, lal, aligned]
      description: The origins of time and phase of the two waveform models.
    noise_curve: &noise_curve
      enum: [advanced_virgo, aligo_design, aligo_early, aligo_o4, top_hat]
      description: The noise curve that weighs differences between waveforms.
    frequencies:
      type: object
      additionalProperties: false
      description: The frequencies of the waveforms, in Hz.
      properties:
        minimum: &frequency {type: number, exclusiveMinimum: 0, description: A frequency in Hz.}
        maximum: *frequency
        spacing: *frequency
    mass_ratio: &mass_ratio
      type: number
      exclusiveMinimum: 0
      maximum: 1
      description: The mass ratio is m2 / m1, at most 1.
    training_sets:
      type: object
      additionalProperties: false
      description: Two regular grids in chirp mass.
      properties:
        start: &chirp_mass
          type: number
          exclusiveMinimum: 0
          description: A detector-frame chirp mass, in solar masses.
        D0: &grid
          type: object
          additionalProperties: false
          properties:
            spacing: {type: number, minimum: 0.001, maximum: 0.1, description: The step in solar masses.}
            count: {type: integer, minimum: 3, maximum: 1000, description: The number of training points.}
        D1: *grid
    jitter:
      type: number
      exclusiveMinimum: 0
      maximum: 1
      description: The squared fractional error of each training point.
    injected_chirp_mass: *chirp_mass
    snrs:
      type: array
      minItems: 1
      maxItems: 8
      uniqueItems: true
      items: {type: number, exclusiveMinimum: 0}
      description: The signal-to-noise ratios of Figure 10.
    points_per_gap:
      type: integer
      minimum: 4
      maximum: 1000
      multipleOf: 4
      description: Chirp masses for each gap of D0; a multiple of 4, so as to include the midpoints of D1.
    extensions:
      type: object
      additionalProperties: false
      description: The experiments beyond the paper.
      properties:
        enabled: {type: boolean, description: Whether the target waveform_gpr includes them.}
        training_points: {type: integer, minimum: 10, maximum: 1000, description: The largest training set.}
        held_out_points: &held_out_points
          type: integer
          minimum: 1
          maximum: 100000
          description: The number of points at which the correction is tested.
        injections: {type: integer, minimum: 2, maximum: 100000, description: The signals of the P-P plot.}
        snr:
          type: number
          minimum: 15
          maximum: 1000
          description: The SNR in the middle of the ranges; time and phase are integrated as for a loud signal.

study:
  type: object
  additionalProperties: false
  required: [approximate]
  allOf:
    - if: {required: [accurate_file]}
      then:
        propertyNames:
          not: {enum: [accurate, training_points]}
          description: With accurate_file, leave out accurate and training_points; the file gives both.
      else:
        required: [accurate, ranges, training_points]
        description: Give accurate, ranges and training_points; or else accurate_file.
    - if: {required: [higher_modes], properties: {higher_modes: {const: true}}}
      then:
        required: [accurate]
        description: &needs_modes With higher_modes, accurate must be a LAL approximant.
        properties:
          accurate: {pattern: "^[^:]*$", description: *needs_modes}
    - if: {required: [asd_file]}
      then:
        propertyNames:
          not: {const: psd_file}
          description: Give asd_file or psd_file, not both.
  dependentRequired:
    fixed: [ranges]
    strain: [event]
    event: [strain, ranges]
  properties:
    method: {const: waveform_gpr}
    accurate:
      type: string
      description: The name of a LAL approximant, or a function of yours as file.py:function.
    accurate_file:
      type: string
      minLength: 1
      description: An HDF5 file of accurate waveforms.
    approximate:
      type: string
      description: The name of a frequency-domain LAL approximant.
    ranges:
      type: object
      minProperties: 1
      additionalProperties: false
      description: >-
        The parameters that vary. chirp_mass is in the detector's frame, in solar masses; mass_ratio is m2 / m1;
        chi_eff gives both bodies that spin, and chi_1 and chi_2 one each.
      properties:
        chirp_mass: &range
          type: array
          minItems: 2
          maxItems: 2
          items: *chirp_mass
          description: A range is [low, high].
        mass_ratio: {<<: *range, items: *mass_ratio}
        chi_eff: &spin_range
          <<: *range
          items: &spin {type: number, minimum: -1, maximum: 1, description: An aligned spin is from -1 to 1.}
        chi_1: *spin_range
        chi_2: *spin_range
    fixed:
      type: object
      additionalProperties: false
      description: Values of parameters without a range. Otherwise masses are equal and spins are zero.
      properties: {chirp_mass: *chirp_mass, mass_ratio: *mass_ratio, chi_eff: *spin, chi_1: *spin, chi_2: *spin}
    training_points:
      type: integer
      minimum: 3
      description: The number of accurate waveforms to learn from, up to 1,000.
    held_out_points:
      <<: *held_out_points
      default: 100
      description: >-
        The number of points at which the correction is tested. They are uniform in the ranges, and in ln chirp mass
        if that spans more than a factor of 2.
    noise_curve: {<<: *noise_curve, default: aligo_design}
    asd_file: &noise_file
      type: string
      minLength: 1
      description: A noise curve of your own, in place of noise_curve. Two columns of text, frequency first.
    psd_file: *noise_file
    reference_frequency: {<<: *frequency, description: The frequency in Hz at which the phase is defined; by default the lowest.}
    higher_modes:
      type: boolean
      default: false
      description: Whether to correct each mode too, for signals that are not face on.
    cores:
      type: integer
      minimum: 1
      default: 16
      description: The most processes that a job uses. It takes no more than Snakemake or the machine has.
    frequencies:
      type: object
      additionalProperties: false
      default: {}
      description: The frequencies of the waveforms, in Hz. A file in the frequency domain keeps its own spacing.
      properties:
        minimum: {<<: *frequency, default: 20}
        maximum: {<<: *frequency, default: 2048}
        spacing: {<<: *frequency, default: 0.125}
    strain:
      type: [string, array]
      minLength: 1
      minItems: 1
      items: {type: string, minLength: 1}
      description: Files of strain in GWOSC's HDF5 format, as a path, a glob or a list.
    event:
      type: object
      additionalProperties: false
      required: [time, luminosity_distance]
      description: The signal to analyse in the strain. It needs a time and a range of luminosity_distance, in Mpc.
      properties:
        time: {type: number, exclusiveMinimum: 0, description: The GPS time of the merger to within 0.05 s.}
        luminosity_distance:
          <<: *range
          items: {type: number, exclusiveMinimum: 0, description: A distance in Mpc.}
        live_points:
          type: integer
          minimum: 30
          maximum: 20000
          default: 750
          description: Dynesty's live points. Each gives about four samples.
        accepted_steps:
          type: integer
          minimum: 2
          default: 5
          description: The steps that a chain accepts, on average, for each new live point. The cost is in proportion.
        reweighted_samples:
          type: integer
          minimum: 0
          default: 3000
          description: The most samples at which the accurate model is called, to check the posterior; 0 for none.
