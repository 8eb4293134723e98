import math


def minutes_for(experiment):
    """Five times the estimate and a margin, and more on each retry."""
    minutes = 2 + math.ceil(5 * experiment.part_seconds / 60)
    return lambda wildcards, attempt: attempt * minutes
