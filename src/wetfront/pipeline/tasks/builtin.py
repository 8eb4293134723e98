"""The tasks that come with wetfront, by name."""

from wetfront.pipeline.tasks import (
    accuracy,
    bounds,
    diffusivities,
    fits,
    fronts,
    orders,
    readings,
    specimens,
)
from wetfront.pipeline.tasks.task import Task

TASKS = {
    name: member
    for family in (fronts, diffusivities, specimens, fits, orders, accuracy, bounds, readings)
    for name, member in vars(family).items()
    if isinstance(member, Task)
}
