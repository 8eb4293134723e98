#!/bin/sh
# Under --sdm conda: the Python of the rule's environment, with the wetfront that planned the run.
PYTHONPATH="$WETFRONT_PACKAGE" PYTHONNOUSERSITE=1 exec "$CONDA_PREFIX/bin/python" "$@"
