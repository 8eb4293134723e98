from snakemake.utils import min_version

min_version("9.27")


# Reads and checks config.yaml, or the plan that `wetfront run` has frozen.
include: "workflow/rules/common.smk"
include: "workflow/rules/resources.smk"
include: "workflow/rules/sweep.smk"
include: "workflow/rules/paper.smk"
include: "workflow/rules/provenance.smk"


report: "workflow/report/workflow.rst"


rule all:
    default_target: True
    input:
        # Every result is a target, so a fresh clone does not trust the committed paper_figures/.
        ALL_FILES,
        MANIFEST,
        CRATE,
