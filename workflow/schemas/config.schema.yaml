$schema: https://json-schema.org/draft/2020-12/schema
description: a mapping with the key "experiments"
type: object
required: [experiments]
additionalProperties: false
properties:
  version:
    description: 1, the only format that this wetfront reads
    const: 1
  paper:
    description: true or false
    type: boolean
  license:
    description: the name or address of a licence, such as CC-BY-4.0
    type: string
    minLength: 1
  experiments:
    description: a mapping from names to experiments, with 1 to 200 of them
    type: object
    minProperties: 1
    maxProperties: 200
    propertyNames:
      description: a name that is safe in a path, with up to 64 of A-Z, a-z, 0-9, _ and -, and a letter first
      type: string
      pattern: "^[A-Za-z][A-Za-z0-9_-]{0,63}$(?!\\n)"
    additionalProperties:
      description: a mapping with "task", and "grid" or "cases"
      type: object
      required: [task]
      additionalProperties: false
      properties:
        task:
          description: the name of a task, or FILE.py:FUNCTION
          type: string
        grid:
          description: a mapping from axes to their values
          type: object
          propertyNames:
            description: the name of an axis
            type: string
          additionalProperties:
            $ref: "#/$defs/axis"
        cases:
          description: a file, or {file, sheet, decimal, encoding}
          type: [string, object]
          required: [file]
          additionalProperties: false
          properties:
            file:
              description: a file
              type: string
            sheet:
              description: the name of a sheet
              type: string
            decimal:
              description: point or comma
              enum: [point, comma]
            encoding:
              description: the name of an encoding
              type: string
        on_failure:
          description: stop or record
          enum: [stop, record]
        seconds:
          description: the time of one point in seconds, above 0 and at most 1e7
          type: number
          exclusiveMinimum: 0
          maximum: 1e7
        tolerance:
          description: a relative tolerance from 0 to 1
          type: number
          minimum: 0
          maximum: 1
        split_by:
          description: an axis, or a list of different axes
          type: [string, array]
          uniqueItems: true
          items:
            description: the name of an axis
            type: string
$defs:
  axis:
    description: a number, a name, a list of at least one, or {from, to, count}
    type: [number, string, boolean, array, object]
    minItems: 1
    items:
      description: a number or a name
      type: [number, string, boolean]
    required: [from, to, count]
    additionalProperties: false
    properties:
      from:
        description: a number
        type: number
      to:
        description: a number
        type: number
      count:
        description: a whole number from 1 to the limit of 1,000,000
        type: integer
        minimum: 1
        maximum: 1000000
      spacing:
        description: linear or log
        enum: [linear, log]
