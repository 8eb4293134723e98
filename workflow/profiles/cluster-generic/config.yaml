# For PBS Professional and OpenPBS. docs/reference/cluster.md has the lines for other schedulers.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  qsub -V -N wetfront -j oe -o .snakemake/log/
  -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime={resources.runtime}:00
cluster-generic-cancel-cmd: qdel
jobs: 100  # submissions in the queue at once
cores: 2  # of one submission, at most
local-cores: 2  # on the login node, which gathers and draws
retries: 2
latency-wait: 30  # seconds for a file to show on the login node
group-components:
  short: 16  # jobs in one submission, at most
seconds-between-status-checks: 2
default-resources:  # for rules of your own
  mem_mb: 800
  runtime: 60
