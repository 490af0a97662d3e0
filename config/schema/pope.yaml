# JSON Schemas of the config section `pope`, and of a study with this method.
settings:
  type: object
  additionalProperties: false
  properties:
    sampler: &sampler
      description: The settings of NUTS.
      type: object
      additionalProperties: false
      default: {}
      properties:
        chains: {type: integer, minimum: 2, maximum: 16, default: 4, description: The number of chains.}
        warmup:
          description: The steps of each chain that tune it, before its draws.
          formerly: tune
          type: integer
          minimum: 10
          maximum: 100000
          default: 500
        draws: {type: integer, minimum: 10, maximum: 100000, default: 1000, description: Draws a chain.}
        target_acceptance:
          description: The acceptance rate to tune for; a higher one gives fewer divergences.
          formerly: target_accept
          type: number
          minimum: 0.5
          exclusiveMaximum: 1
          default: 0.85
    toy:
      description: The toy experiment.
      type: object
      additionalProperties: false
      properties:
        rows: {type: integer, minimum: 50, maximum: 1000000, description: Its measurements.}
        bins: {type: integer, minimum: 1, maximum: 200, description: Its radial bins.}
        repeats: {type: integer, minimum: 1, maximum: 200, description: Fresh runs of it for the coverage.}
        most_repeated_rows:
          description: The most measurements in each of those runs; null for as many as `rows`.
          type: [integer, "null"]
          minimum: 50
    halos:
      description: The halo application.
      type: object
      additionalProperties: false
      properties:
        table:
          description: The TNG-100 table, as a path or an http(s) address; null for simulated stand-ins.
          type: [string, "null"]
          minLength: 1
        checksum:
          description: As sha256:<hex digits> or git-blob:<hex digits>; null for that of the paper's table.
          type: [string, "null"]
          pattern: "^(md5|sha1|sha256|sha512|git-blob):[0-9a-fA-F]+$"
        stand_ins: {type: integer, minimum: 20, maximum: 50000, description: Halos to simulate.}
        radial_bins: {type: integer, minimum: 1, maximum: 100, description: Radial bins of the covariance.}
        bootstraps: {type: integer, minimum: 2, maximum: 100000, description: Resamples of the halos for KLLR.}
        curves: {type: integer, minimum: 2, maximum: 100000, description: Posterior curves for the slopes.}

study:
  type: object
  additionalProperties: false
  required: [table, covariates]
  properties:
    method: {const: pope}
    table:
      description: A table with a row for each measurement; or a glob or a list of tables.
      type: [string, array]
      items: {type: string}
      minItems: 1
    table_format: {$ref: "tables.yaml#/table_format"}
    object:
      description: >-
        The column that says whose row it is, in all files; labels are compared as numbers if all are numbers.
        Failing such a column, `row` makes each row of a wide table an object, and `file` each file.
      type: [string, "null"]
      minLength: 1
      default: null
    object_table:
      description: A second table, with a row for each object, whose columns are joined by `object`.
      type: [string, "null"]
      minLength: 1
    object_table_format: {$ref: "tables.yaml#/table_format"}
    shells:
      description: The columns of a wide table that become rows, by their new name.
      type: object
      default: {}
      propertyNames: &name {type: string, minLength: 1}
      additionalProperties:
        description: "A pattern such as rho_*, a list of columns or numbers, or {edges: one of those}."
        type: [string, array, object]
        items: &column_or_number {type: [number, string]}
        minItems: 1
        additionalProperties: false
        required: [edges]
        properties:
          edges: {type: [string, array], items: *column_or_number, minItems: 2}
    columns:
      description: Derived columns, by name.
      type: object
      default: {}
      propertyNames: *name
      additionalProperties:
        description: >-
          Give one of ln, log10, ratio, product, power, difference, midpoint, geometric_mean, annulus_area and
          shell_volume. `error` is one for each operand; a logarithm may have two, below and above.
        type: object
        additionalProperties: false
        properties:
          ln: *name
          log10: *name
          ratio: &two
            description: Two columns or numbers.
            type: array
            items: *column_or_number
            minItems: 2
            maxItems: 2
          product: *two
          power: *two
          difference: *two
          midpoint: *two
          geometric_mean: *two
          annulus_area: *two
          shell_volume: *two
          error: {type: [number, string, array], items: *column_or_number, minItems: 2, maxItems: 2}
        oneOf:
          - {required: [ln]}
          - {required: [log10]}
          - {required: [ratio], properties: &two_errors {error: {type: array}}}
          - {required: [product], properties: *two_errors}
          - {required: [power], properties: *two_errors}
          - {required: [difference], properties: *two_errors}
          - {required: [midpoint], properties: *two_errors}
          - {required: [geometric_mean], properties: *two_errors}
          - {required: [annulus_area], properties: *two_errors}
          - {required: [shell_volume], properties: *two_errors}
    keep:
      description: The rows to use, by column. A range also drops the rows that have no value.
      type: object
      default: {}
      propertyNames: *name
      additionalProperties:
        description: >-
          Give [lowest, highest], with null for an open end; a word or a list of words; or {only: words} or
          {except: words}.
        anyOf:
          - {type: array, items: {type: [number, "null"]}, minItems: 2, maxItems: 2}
          - {type: [string, array], items: {type: string}, minItems: 1}
          - type: object
            propertyNames: {enum: [only, except]}
            minProperties: 1
            maxProperties: 1
            additionalProperties: {minItems: 1}
    limits:
      description: The flags of limits, by the column that they belong to. A journal's < and > need no key.
      type: object
      default: {}
      propertyNames: *name
      additionalProperties:
        description: >-
          A column of < and >. Or any of `flags`, such a column; `upper` and `lower`, columns of 1 and 0; and
          `sigmas`, how many errors a limit lies beyond its best fit, or null for a detection threshold.
        type: [string, object]
        additionalProperties: false
        minProperties: 1
        properties: {flags: *name, upper: *name, lower: *name, sigmas: {type: [number, "null"], minimum: 0}}
    log_errors:
      description: >-
        Whether the error of a logarithmic observable is normal in the `value` or in its `logarithm`; one word,
        or a word by observable. The default is `value` with `object` or where over 5% of the values have
        errors over 20%, and else `logarithm`.
      default: {}
      anyOf:
        - &log_errors {enum: [value, logarithm]}
        - {type: object, additionalProperties: *log_errors}
    error_correlation:
      description: With `object`, the correlation of the errors of neighbouring shells; null to infer it.
      type: [number, "null"]
      minimum: -0.9
      maximum: 0.9
      default: null
    covariates:
      description: Up to 10 columns that the mean depends on, the distance first.
      type: array
      items: *name
      minItems: 1
      maxItems: 10
      uniqueItems: true
    observables:
      description: "Up to 12 observables' columns with their errors, as `value: error`."
      type: object
      default: {}
      maxProperties: 12
      propertyNames: *name
      additionalProperties:
        description: The error is a column or a number; two of those, below and above; or null for exact values.
        type: [number, string, array, "null"]
        items: *column_or_number
        minItems: 2
        maxItems: 2
        minimum: 0
    counts:
      description: "In place of observables, one column of Poisson counts, as `count: exposure`."
      type: object
      default: {}
      maxProperties: 1
      propertyNames: *name
      additionalProperties:
        description: The exposure is a column, a number, or null for 1.
        type: [number, string, "null"]
        exclusiveMinimum: 0
    error_covariances:
      description: >-
        Pairs of observables whose errors are correlated within a row, as when both derive from one column.
        Each is `[a, b, column or number]`, in the units of the observables a and b.
      type: array
      default: []
      items:
        description: Two observables, and the column or number that is the covariance of their errors.
        type: array
        prefixItems: [*name, *name, *column_or_number]
        minItems: 3
        maxItems: 3
    bins:
      description: The bins of the covariance, by covariate; 2,000 at most. With none, it is one matrix for all rows.
      type: object
      default: {}
      additionalProperties:
        description: A count of equal bins over the covariate's range, or their edges.
        type: [integer, array]
        minimum: 1
        items: {type: number}
        minItems: 2
    min_rows:
      description: A scatter or a correlation with fewer rows in a bin, or under 5 objects, is reported and not fitted.
      type: integer
      minimum: 2
      default: 20
    length_scales:
      description: >-
        How smooth the mean is: the Matérn kernel's length scales, by covariate. The default is the covariate's
        range. With `object`, longer scales are tried too.
      type: object
      default: {}
      additionalProperties: {type: number, exclusiveMinimum: 0}
    inducing_points:
      description: >-
        The mean's resolution, by covariate. The default is 15 for the first (8 with ten covariates), and 8, 5, 3
        or 2 for each other, as there are one, two, three or more of those. With `object`, it is 30 for one
        covariate and 24 × 6 for two. Their product is 4,096 at most.
      type: object
      default: {}
      additionalProperties: {type: integer, minimum: 2}
    mean_covariance:
      description: How the mean's uncertainty enters the covariance, in the paper's model. Use `joint` below a few hundred rows.
      enum: [diagonal, full, joint]
      default: diagonal
    sensitivity:
      description: Whether to refit with half and twice the length scales and the inducing points.
      type: boolean
      default: false
    sampler: *sampler
