$schema: https://json-schema.org/draft/2020-12/schema
description: a mapping with the keys alpha, times and face, among others
type: object
required: [alpha, times, face]
# Any other key is a parameter of the law, which the law checks.
properties:
  version:
    description: 1, the only format that this wetfront reads
    const: 1
  units:
    description: "a mapping such as {length: cm, time: h}"
    type: object
    required: [length, time]
    additionalProperties: false
    properties:
      length: {description: a unit such as cm, type: string}
      time: {description: a unit such as h, type: string}
  layers:
    description: a list of layers, each with a law, its parameters and a length
    type: array
    minItems: 1
    items:
      description: "a mapping such as {length: 30, law: gardner, ks: 1, a: 0.05}"
      type: object
  table: {$ref: "#/$defs/file"}
  series: {$ref: "#/$defs/file"}
  times:
    description: a time, a list of times, or {from, to, count}
    type: [number, array, object]
    required: [from, to, count]
    additionalProperties: false
    properties:
      from: {description: a number, type: number}
      to: {description: a number, type: number}
      count: {description: "a whole number from 1 to 100,000", type: integer, minimum: 1, maximum: 100000}
      spacing: {description: linear or log, enum: [linear, log]}
  initial: {$ref: "#/$defs/start"}
  initial_head: {$ref: "#/$defs/start"}
  face: {$ref: "#/$defs/face"}
  far: {$ref: "#/$defs/face"}
$defs:
  numbers:
    description: a list of numbers
    type: array
    minItems: 1
    items: {description: a number, type: number}
  file:
    description: a file's name, or a mapping with the key file
    type: [string, object]
    required: [file]
    properties:
      file: {description: a file's name, type: string}
  start:
    description: a number, or {depths, values}
    type: [number, object]
    required: [depths, values]
    additionalProperties: false
    properties:
      depths: {$ref: "#/$defs/numbers"}
      values: {$ref: "#/$defs/numbers"}
  face:
    description: "sealed, drainage, or a mapping such as {head: 0}"
    type: [string, object]
    minProperties: 1
    additionalProperties:
      description: a number, {times, values} or {column}
      type: [number, object]
      if: {type: object, not: {required: [times]}}
      then:
        required: [column]
        additionalProperties: false
        properties:
          column: {description: a column's name, type: string}
          less: {description: a column's name, type: string}
          scale: {description: a number, type: number}
      else:
        required: [values]
        additionalProperties: false
        properties:
          times: {$ref: "#/$defs/numbers"}
          values: {$ref: "#/$defs/numbers"}
