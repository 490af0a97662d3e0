# JSON Schema of the top level. The schema of each analysis, and of its studies, lies beside this file.
type: object
additionalProperties: false
properties:
  preset: {enum: [quick, paper, cluster]}
  seed: {type: integer, minimum: 0}
  results: {type: string, minLength: 1}
  pixelpop: {type: object}
  clustering: {type: object}
  waveform_gpr: {type: object}
  pope: {type: object}
  studies:
    type: object
    additionalProperties:
      type: object
      required: [method]
      properties:
        method: {enum: [pixelpop, clustering, waveform_gpr, pope]}
