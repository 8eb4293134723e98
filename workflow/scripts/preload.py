"""Load what most jobs need, in the process from which they are forked."""

from importlib import import_module

from wetfront.paper.catalogue import all_jobs
from wetfront.pipeline.experiments.plan import stored_plan
from wetfront.pipeline.provenance.environment import environment

EXPERIMENTS = "wetfront.pipeline.experiments"
DRAWING = ["matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf"]

plan = stored_plan()
all_jobs(plan)  # hashes the source as it is loaded, so a later edit cannot pass for what ran
environment()
for module in (
    *(f"{EXPERIMENTS}.{step}" for step in ("sweep", "gather")),
    *(each.module for each in plan.experiments.values() if each.module),
    "scipy.linalg",
    "scipy.special",
    *(["wetfront.paper.layout", "wetfront.paper.figures", *DRAWING] if plan.paper else []),
):
    import_module(module)
