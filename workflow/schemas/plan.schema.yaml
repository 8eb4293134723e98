# results/_plan.json, in format versions 1 to 3. `wetfront rerun` checks it, as it may be anyone's.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
required: [paper, experiments]
properties:
  paper: {type: boolean}
  license: {type: [string, "null"]}
  authors:
    type: array
    items: {type: object, required: [name], additionalProperties: {type: string}}
  experiments:
    type: array
    minItems: 1
    maxItems: 200
    items:
      type: object
      required: [name, task, grid, split_by, files]
      additionalProperties: false
      properties:
        name: {type: string, pattern: "^[A-Za-z][A-Za-z0-9_-]{0,63}$(?!\\n)"}
        task: {type: string}
        grid: {$ref: "#/$defs/columns"}
        split_by: {$ref: "#/$defs/names"}
        files: {type: object, additionalProperties: {$ref: "#/$defs/sha256"}}
        cases: {$ref: "#/$defs/columns"}
        carried: {type: array, items: {type: string}}
        cases_file:
          type: object
          additionalProperties: false
          properties:
            file: {type: string}
            sha256: {$ref: "#/$defs/sha256"}
        on_failure: {enum: [stop, record]}
        code:
          type: [object, "null"]
          required: [file, function, files, folders, modules, libraries, watched, defaults]
          additionalProperties: false
          properties:
            file: {type: string}
            function: {type: string}
            files: {type: object, additionalProperties: {$ref: "#/$defs/sha256"}}
            folders: {type: array, items: {type: string}}
            modules: {type: array, items: {type: string}}
            libraries: {type: array, items: {type: string}}
            watched: {type: object, additionalProperties: {type: string}}
            defaults: {type: object}
            home: {type: string}
        stated: {type: object, additionalProperties: {type: number, minimum: 0, maximum: 1e7}}
        limits:
          type: object
          propertyNames: {enum: [timeout, memory, threads]}
          additionalProperties: {type: number, exclusiveMinimum: 0, maximum: 1e7}
        tables: {type: object, additionalProperties: {type: array, items: {type: string}}}
        cases_of: {type: [string, "null"]}
        chosen: {type: object, additionalProperties: {type: string}}
        saves: {type: boolean}
        # These are taken again from the installed task, and from the experiments that feed it.
        module: true
        point_seconds: true
        plotted: true
        along: true
        place: true
        defaults: true
        takes: true
        file_axes: true
        upstream: true
        expected_cases: true
$defs:
  sha256: {type: string, pattern: "^[0-9a-f]{64}$(?!\\n)"}
  names: {type: array, uniqueItems: true, items: {type: string, pattern: "^\\w+$(?!\\n)"}}
  columns: {type: object, additionalProperties: {type: array, minItems: 1}}
