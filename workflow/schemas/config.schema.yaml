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
  author:
    if: {type: array}
    then:
      items: {$ref: "#/$defs/author"}
    else: {$ref: "#/$defs/author"}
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
          if: {$ref: "#/$defs/names_a_table"}
          then: {$ref: "#/$defs/cases_of_a_table"}
          else: {$ref: "#/$defs/cases_of_a_file"}
        needs:
          description: a file or a folder, or a list of them
          type: [string, array]
          minLength: 1
          items:
            description: a file or a folder
            type: string
            minLength: 1
        timeout:
          description: the most seconds that one point may take, above 0 and at most 1e7
          type: number
          exclusiveMinimum: 0
          maximum: 1e7
        memory:
          description: the megabytes of one job, as a whole number from 100 to 10,000,000
          type: integer
          minimum: 100
          maximum: 1e7
        threads:
          description: the threads of one job, as a whole number from 1 to 10,000
          type: integer
          minimum: 1
          maximum: 10000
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
  author:
    description: a name, or {name, orcid}
    type: [string, object]
    minLength: 1
    required: [name]
    additionalProperties: false
    properties:
      name:
        description: a name
        type: string
        minLength: 1
      orcid:
        description: an ORCID iD, as four groups of four digits with hyphens between
        type: string
        pattern: "^(https://orcid[.]org/)?([0-9]{4}-){3}[0-9]{3}[0-9X]$(?!\\n)"
  names_a_table:
    type: object
    required: [table_of]
  experiment:
    description: the name of an experiment in this file
    type: string
  table:
    additionalProperties: false
    properties:
      table_of: {$ref: "#/$defs/experiment"}
  cases_of_a_table:
    additionalProperties: false
    properties:
      table_of: {$ref: "#/$defs/experiment"}
      columns:
        description: a list of at least one column
        type: array
        minItems: 1
        items:
          description: "a column, or NEW: OLD to rename one"
          type: [string, object]
          minProperties: 1
          propertyNames: {description: a name, type: string}
          additionalProperties: {description: a column, type: string}
  cases_of_a_file:
    description: a file, {file, sheet, decimal, encoding} or {table_of, columns}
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
      table_of: false # so that a slip in this key is told its spelling
  axis:
    if: {$ref: "#/$defs/names_a_table"}
    then: {$ref: "#/$defs/table"}
    else: {$ref: "#/$defs/values"}
  values:
    description: a number, a name, a list of at least one, {from, to, count} or {table_of}
    type: [number, string, boolean, array, object]
    minItems: 1
    items:
      if: {$ref: "#/$defs/names_a_table"}
      then: {$ref: "#/$defs/table"}
      else:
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
      table_of: false
