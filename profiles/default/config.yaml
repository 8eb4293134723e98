# Snakemake reads this for a plain `snakemake` in the checkout.
keep-going: true
show-failed-logs: true
rerun-incomplete: true
nolock: true  # the workflow takes a lock of its own, which cannot go stale
scheduler: greedy
