"""Lay out one table, figure or page of paper_figures/, given its name."""

from wetfront.paper.layout import layout
from wetfront.provenance.records import run_script

run_script(layout)
