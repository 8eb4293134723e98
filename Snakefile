# As `include:`, which would not keep the default target.
workflow.include("workflow/Snakefile", overwrite_default_target=True)
