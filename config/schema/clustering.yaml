# JSON Schemas of the config section `clustering`, and of a study with this method.
settings:
  type: object
  additionalProperties: false
  properties: {}

study:
  type: object
  additionalProperties: false
  properties:
    method: {const: clustering}
