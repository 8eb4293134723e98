for experiment in PLAN.experiments.values():

    # One rule for each experiment, with a wildcard for each axis that it is split by.
    rule:
        name:
            f"sweep_{experiment.name}"
        input:
            inputs_of("sweep", experiment.pattern),
        output:
            # With this flag a good part stays until its replacement exists.
            table=update(f"results/{experiment.pattern}.parquet"),
            record=update(f"{RECORDS}/sweep/{experiment.pattern}.json"),
        log:
            f"{LOGS}/sweep/{experiment.pattern}.log",
        wildcard_constraints:
            **dict.fromkeys(experiment.split_by, "[^/]+"),
        priority: round(experiment.part_seconds)  # the longest first, so that the cores end together
        group:
            sizing.group_of(experiment)
        conda:
            "../../environment.yml"
        threads: sizing.resources_of(experiment)["_cores"]
        resources:
            mem_mb=sizing.resources_of(experiment)["mem_mb"],
            runtime=minutes_for(experiment),
        params:
            key=key_of("sweep", experiment.pattern),
            root=FOLDER,
            part=lambda wildcards, output: os.path.relpath(output.table, ROOT),
        shell:
            command("sweep", "{params.part:q}")


rule gather:
    input:
        inputs_of("gather"),
    output:
        update("results/{name}.parquet"),
        update("results/{name}.csv"),
        update(f"{RECORDS}/gather/{{name}}.json"),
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
        root=FOLDER,
    shell:
        command("gather", "{wildcards.name:q}")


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
        root=FOLDER,
    shell:
        command("plot", "{wildcards.name:q}")
