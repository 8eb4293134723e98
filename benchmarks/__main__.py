"""python -m benchmarks [NAME ...]"""

import importlib
import os
import sys

NAMES = (
    *("schemes", "peers", "general", "specimens"),
    *("paper", "scale", "growth", "cluster"),
    *("fitting", "verdicts", "unlisted", "diffusivity", "specimen_fits"),
)

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(NAMES):
        sys.exit(f"choose from {', '.join(NAMES)}")
    # Snakemake gives each job one BLAS thread, so everything beside it gets one too.
    os.environ |= {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    for name in sys.argv[1:] or NAMES:
        print(f"\n== {name}", flush=True)
        importlib.import_module(f"benchmarks.{name}").main()
