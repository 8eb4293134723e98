"""The paper's experiments and layout in one process, with noise on what the solvers return."""

from itertools import product

import numpy as np
import pytest

from tests.helpers import ROOT
from wetfront.paper import catalogue, curves
from wetfront.paper.layout import texts
from wetfront.pipeline.experiments.planning import read_plan
from wetfront.pipeline.tasks import accuracy, readings
from wetfront.pipeline.tasks.builtin import TASKS
from wetfront.solvers.power import finite_differences
from wetfront.solvers.volterra import adaptive, collocation, marching, theory, variants

PLAN = read_plan(ROOT / "config.yaml")
# Four times what a second processor showed, for the solvers and for the finite differences.
NOISE, STEPPING_NOISE = 1e-15, 1e-12


def _add_noise(patch, generator):
    def scaled(values, size=NOISE):
        noisy = values * (1 + size * generator.uniform(-1, 1, np.shape(values)))
        return noisy if np.ndim(values) else float(noisy)

    def shifted(logarithms):
        return logarithms + (scaled(np.ones(np.shape(logarithms))) - 1)

    def after(module, name, change):
        original = getattr(module, name)
        patch.setattr(module, name, lambda *arguments: change(original(*arguments)))

    after(
        marching,
        "Marched",
        lambda v: type(v)(float(shifted(v.log_scale)), scaled(v.values), v.p, v.work),
    )
    after(
        collocation,
        "Collocation",
        lambda v: type(v)(
            float(shifted(v.log_scale)), scaled(v.coefficients), tuple(shifted(v.moments)), v.work
        ),
    )
    after(finite_differences, "Field", lambda f: f._replace(u=scaled(f.u, STEPPING_NOISE)))
    after(variants, "end_values", lambda ends: {way: shifted(end) for way, end in ends.items()})
    after(adaptive, "integral", scaled)
    after(theory, "kernel_range", lambda extremes: tuple(map(scaled, extremes)))
    for name in ("gronwall_formula", "gronwall_recurrence"):
        after(theory, name, lambda f: scaled(f, STEPPING_NOISE))
    for family in (accuracy, readings):
        after(family, "classical_front", scaled)


def computed(plan, seed, names=None):
    results = {}
    with pytest.MonkeyPatch.context() as patch:
        _add_noise(patch, np.random.default_rng(seed))
        for name in names or plan.experiments:
            experiment = plan.experiments[name]
            grid = experiment.grid
            points = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
            task = TASKS[experiment.task]
            results[name] = [row | point for point in points for row in task(**point)]
    return results


def text_files(results, plan=PLAN, names=None):
    files = {}
    for name in names or catalogue.planned(catalogue.EVERYTHING, plan):
        if name not in catalogue.FIGURES:
            sources = catalogue.EVERYTHING[name].experiments
            own = {source: results[source] for source in sources if source in results}
            for suffix, text in zip(catalogue.SUFFIXES[name], texts(name, own, plan), strict=True):
                files[f"{name}.{suffix}"] = text
    return files


def drawn_numbers(results):
    return {name: repr(getattr(curves, name)(results)) for name in catalogue.FIGURES}


def committed_text_files():
    paths = (ROOT / "paper_figures").iterdir()
    return {
        path.name: path.read_text(encoding="utf-8")
        for path in paths
        if path.suffix in (".csv", ".tex", ".md")
    }
