"""Lay out one table, figure or page of paper_figures/, given its name."""

from wetfront.experiments.records import run_script
from wetfront.paper.layout import layout

run_script(layout)
