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
        root=FOLDER,
    shell:
        command("manifest")
