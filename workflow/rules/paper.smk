for kind, category, items in (
    ("table", "Tables", catalogue.TABLES),
    ("figure", "Figures", catalogue.FIGURES),
    ("verdicts", "Summary", ["reproduction"]),
    ("readme", None, ["README"]),
    ("latex", None, ["paper"]),
):

    rule:
        name:
            kind
        input:
            inputs_of("layout"),
        output:
            *layout_outputs(category, catalogue.SUFFIXES[items[0]]),
        log:
            f"{LOGS}/layout/{{name}}.log",
        wildcard_constraints:
            name="|".join(items) if PLAN.paper else "(?!)",
        localrule: True
        conda:
            "../../environment.yml"
        resources:
            mem_mb=500,
            runtime=5,
        params:
            key=key_of("layout"),
            root=FOLDER,
            caption=caption_of,
        shell:
            command("layout", "{wildcards.name:q}")
