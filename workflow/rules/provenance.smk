from wetfront.pipeline.provenance.manifest import list_what_finished


onerror:
    if "plan" not in config:  # `wetfront run` does this itself
        list_what_finished(Path())


rule manifest:
    input:
        ALL_FILES,
    output:
        MANIFEST,
        CRATE,
    log:
        f"{LOGS}/manifest/manifest.log",
    localrule: True
    conda:
        "../../environment.yml"
    resources:
        mem_mb=800,
        runtime=5,
    params:
        key=digest(
            source_hash("wetfront.pipeline.provenance.manifest"), PLAN.to_json(), repr(PLAN.text)
        ),
    shell:
        '"$WETFRONT_PYTHON" "$WETFRONT_SCRIPTS/manifest.py" 2> {log:q}'
