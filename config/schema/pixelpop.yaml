# JSON Schemas of the config section `pixelpop`, and of a study with this method.
settings:
  type: object
  additionalProperties: false
  properties: {}

study:
  type: object
  additionalProperties: false
  properties:
    method: {const: pixelpop}
