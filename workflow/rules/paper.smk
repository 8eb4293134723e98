from wetfront.paper.agreement import agreement
from wetfront.pipeline.provenance.records import is_current


onsuccess:
    # `wetfront paper` says this itself. After a narrower target, a clone's tables are not this run's.
    layouts = [job for job in JOBS.values() if job.step == "layout"]
    if layouts and "plan" not in config and all(is_current(job, Path()) for job in layouts):
        print(*agreement(Path(), PLAN), sep="\n", file=sys.stderr)


# Listed here, because `use rule` does not inherit `localrule`.
localrules:
    table,
    figure,
    verdicts,
    readme,
    latex,


rule table:
    input:
        inputs_of("layout"),
    output:
        report(
            "paper_figures/{name}.csv",
            caption="../report/item.rst",
            category="Tables",
            labels={"table": "{name}"},
        ),
        "paper_figures/{name}.tex",
        f"{RECORDS}/layout/{{name}}.json",
    log:
        f"{LOGS}/layout/{{name}}.log",
    wildcard_constraints:
        name="|".join(catalogue.TABLES),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=500,
        runtime=5,
    params:
        key=key_of("layout"),
        caption=caption_of,
    shell:
        '"$WETFRONT_PYTHON" "$WETFRONT_SCRIPTS/layout.py" {wildcards.name:q} 2> {log:q}'


use rule table as figure with:
    output:
        report(
            "paper_figures/{name}.png",
            caption="../report/item.rst",
            category="Figures",
            labels={"figure": "{name}"},
        ),
        "paper_figures/{name}.pdf",
        f"{RECORDS}/layout/{{name}}.json",
    wildcard_constraints:
        name="|".join(catalogue.FIGURES),


use rule table as verdicts with:
    output:
        report(
            "paper_figures/{name}.csv",
            caption="../report/item.rst",
            category="Summary",
            labels={"table": "{name}"},
        ),
        f"{RECORDS}/layout/{{name}}.json",
    wildcard_constraints:
        name="reproduction",


use rule table as readme with:
    output:
        "paper_figures/{name}.md",
        f"{RECORDS}/layout/{{name}}.json",
    wildcard_constraints:
        name="README",


use rule table as latex with:
    output:
        "paper_figures/{name}.tex",
        f"{RECORDS}/layout/{{name}}.json",
    wildcard_constraints:
        name="paper",
