from wetfront.pipeline.slurm import sizing

if workflow.resource_settings.nodes:  # --jobs, which only a cluster needs
    from wetfront.pipeline.slurm.plugin import mend_slurm_plugin

    mend_slurm_plugin(PLAN)


def minutes_for(experiment):
    return lambda wildcards, attempt: sizing.minutes([sizing.seconds_of(experiment)], 1, attempt)
