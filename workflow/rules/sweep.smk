for experiment in PLAN.experiments.values():

    # One rule for each experiment, with a wildcard for each axis that it is split by.
    rule:
        name:
            f"sweep_{experiment.name}"
        output:
            table=f"results/{experiment.pattern}.parquet",
            record=f"{RECORDS}/sweep/{experiment.pattern}.json",
        log:
            f"{LOGS}/sweep/{experiment.pattern}.log",
        wildcard_constraints:
            **dict.fromkeys(experiment.split_by, "[^/]+"),
        priority: round(experiment.part_seconds)  # the longest first, so that the cores end together
        group:
            sizing.SHORT if sizing.is_short(experiment) else None
        conda:
            "../../environment.yml"
        resources:
            mem_mb=sizing.MEMORY_MB,
            runtime=minutes_for(experiment),
        params:
            key=key_of("sweep", experiment.pattern),
        shell:
            '"$WETFRONT_PYTHON" "$WETFRONT_SCRIPTS/sweep.py" {output.table:q} 2> {log:q}'


rule gather:
    input:
        inputs_of("gather"),
    output:
        multiext("results/{name}", ".parquet", ".csv"),
        f"{RECORDS}/gather/{{name}}.json",
    log:
        f"{LOGS}/gather/{{name}}.log",
    wildcard_constraints:
        name=names_of("gather"),
    localrule: True
    conda:
        "../../environment.yml"
    resources:
        mem_mb=800,
        runtime=20,
    params:
        key=key_of("gather"),
    shell:
        '"$WETFRONT_PYTHON" "$WETFRONT_SCRIPTS/gather.py" {wildcards.name:q} 2> {log:q}'


rule plot:
    input:
        inputs_of("plot"),
    output:
        "results/{name}.png",
        f"{RECORDS}/plot/{{name}}.json",
    log:
        f"{LOGS}/plot/{{name}}.log",
    wildcard_constraints:
        name=names_of("plot"),
    localrule: True
    conda:
        "../../environment.yml"
    resources:
        mem_mb=800,
        runtime=5,
    params:
        key=key_of("plot"),
    shell:
        '"$WETFRONT_PYTHON" "$WETFRONT_SCRIPTS/plot.py" {wildcards.name:q} 2> {log:q}'
