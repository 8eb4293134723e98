"""Lay out one table, figure or page of paper_figures/, given its name."""

import gc

from wetfront.paper.layout import layout
from wetfront.pipeline.provenance.records import run_script

gc.disable()  # the job is short, and looking for garbage takes up to a quarter of a figure's time
run_script(layout)
