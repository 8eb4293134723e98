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
        key=source_hash("manifest"),
    shell:
        '"$WETFRONT_PYTHON" "$WETFRONT_SCRIPTS/manifest.py" 2> {log:q}'
