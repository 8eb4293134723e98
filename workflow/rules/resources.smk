from wetfront.pipeline.slurm import sizing

if workflow.resource_settings.nodes:  # --jobs, which only a cluster needs
    from wetfront.pipeline.running.clusters import mend_executors

    mend_executors(ROOT, PLAN)


def minutes_for(experiment):
    return lambda wildcards, attempt: sizing.minutes([sizing.seconds_of(experiment)], 1, attempt)
