# JSON Schemas of the config section `pixelpop`, and of a study with this method.
settings:
  type: object
  additionalProperties: false
  properties:
    events: &events {type: integer, minimum: 1, maximum: 10000, description: Detections in each simulated catalogue.}
    injections: &injections {type: integer, minimum: 100, maximum: 50000000, description: Found injections.}
    posteriors: {enum: [fast, bilby], description: Where event posteriors come from.}
    samples_per_event: &samples {type: integer, minimum: 10, maximum: 100000, description: Samples of each event.}
    bilby:
      type: object
      additionalProperties: false
      description: Settings of dynesty.
      properties:
        live_points: {type: integer, minimum: 30, maximum: 20000, description: Live points.}
        accepted_steps: {type: integer, minimum: 1, maximum: 1000, description: Accepted steps between points.}
        tolerance: {type: number, exclusiveMinimum: 0, description: The possible rise of ln Z that ends a run.}
    bins: &bins {type: integer, minimum: 2, maximum: 500, description: Bins along each axis of the paper's fits.}
    bins_3d: {type: integer, minimum: 2, maximum: 64, description: Bins along each axis of the fit in three.}
    length_3d: {type: number, exclusiveMinimum: 0, maximum: 100, description: The fit in three takes this many times the draws.}
    smooth_figure: {type: boolean, description: Whether the target `pixelpop` includes `pixelpop_fig_smooth`.}
    car:
      enum: [proper, intrinsic]
      default: proper
      description: The conditional autoregressive prior.
    sampler: &sampler
      type: object
      additionalProperties: false
      default: {}
      description: Settings of Hamiltonian Monte Carlo.
      properties:
        chains: {type: integer, minimum: 2, maximum: 64, default: 2, description: R-hat needs two chains.}
        warmup: {type: integer, minimum: 10, maximum: 100000, default: 200, description: Iterations of the pilot.}
        draws: {type: integer, minimum: 10, maximum: 100000, default: 1000, description: Draws a chain.}
        target_acceptance:
          type: number
          minimum: 0.5
          maximum: 0.999
          default: 0.8
          description: A higher value takes smaller steps and diverges less.
        max_tree_depth:
          type: integer
          minimum: 1
          maximum: 12
          default: 7
          description: A trajectory takes fewer than 2 to this power of steps.
    coverage:
      type: object
      additionalProperties: false
      description: The fresh catalogues that test the intervals.
      properties:
        catalogues: {type: integer, minimum: 1, maximum: 1000, description: Catalogues of each population.}
        events: *events
        samples_per_event: *samples
        injections: *injections
        injection_sets: {type: integer, minimum: 1, maximum: 100, description: Independent sets of injections that the catalogues take in turn.}
        bins: *bins
        sampler: *sampler

study:
  type: object
  additionalProperties: false
  required: [posteriors, injections, pixels]
  properties:
    method: {const: pixelpop}
    posteriors:
      type: [string, array]
      items: {type: string}
      minItems: 1
      description: A file an event, or one file of all events; a path, a glob or a list.
    injections: {type: string, description: An LVK sensitivity file or a table of found injections.}
    pixels:
      type: object
      additionalProperties: false
      minProperties: 1
      maxProperties: 3
      description: One, two or three parameters, each with [low, high, bins]. The rest are parametric.
      properties:
        mass_1_source: &axis
          type: array
          minItems: 3
          maxItems: 3
          prefixItems: [{type: number}, {type: number}, {type: integer, minimum: 2}]
          description: Give [low, high, bins].
        mass_ratio: *axis
        chi_eff: *axis
        redshift: *axis
        mass_2_source: *axis
        log_mass_1: *axis
        log_mass_2: *axis
        chi_p: *axis
        a_1: *axis
        a_2: *axis
        cos_tilt_1: *axis
        cos_tilt_2: *axis
    correlation_ranges:
      type: object
      additionalProperties: false
      default: {}
      description: The part of each pixelated axis that the correlation statistics use; by default, all.
      properties:
        mass_1_source: &range
          type: array
          minItems: 2
          maxItems: 2
          items: {type: number}
          description: Give [low, high].
        mass_ratio: *range
        chi_eff: *range
        redshift: *range
        mass_2_source: *range
        log_mass_1: *range
        log_mass_2: *range
        chi_p: *range
        a_1: *range
        a_2: *range
        cos_tilt_1: *range
        cos_tilt_2: *range
    posterior_conventions: {$ref: "binaries.yaml#/posterior_conventions"}
    injection_conventions: {$ref: "binaries.yaml#/injection_conventions"}
    injection_cuts: {$ref: "binaries.yaml#/injection_cuts"}
    max_redshift:
      type: number
      exclusiveMinimum: 0
      maximum: 100
      description: Where a parametric redshift model ends; by default, at the farthest found injection.
    priors:
      type: object
      default: {}
      additionalProperties: *range
      description: Bounds of the uniform priors of parametric parameters, by name. Equal bounds fix one.
    car: {enum: [proper, intrinsic], description: The kind of CAR prior; proper if not given.}
    field:
      enum: [car, smooth]
      default: car
      description: The prior on the pixels. smooth is a Matérn field times a baseline; car is the paper's.
    variance_limit:
      type: number
      exclusiveMinimum: 0
      default: 1.0
      description: The Monte Carlo variance of ln L above which the taper acts.
    mass_model:
      enum: [power_law_peak, broken_power_law_two_peaks]
      description: The model of the heavier mass, if that has no pixels; power_law_peak if not given.
    spins:
      anyOf:
        - enum: [none]
        - type: array
          uniqueItems: true
          items: {enum: [chi_eff, chi_p, a_1, a_2, cos_tilt_1, cos_tilt_2]}
      description: Give none, or a list of the spin parameters to model. By default they follow from the pixels.
    exclude: {$ref: "binaries.yaml#/exclude"}
    event_table: {$ref: "binaries.yaml#/event_table"}
    event_cuts: {$ref: "binaries.yaml#/event_cuts"}
    sampler: *sampler
    popsummary: {type: boolean, default: false, description: Also export the posterior in the LVK's format.}
