executor: slurm
jobs: 100  # submissions in the queue at once
cores: 2  # of one submission; uncapped, a group asks for a core for each member
local-cores: 2  # on the login node, which gathers and draws
retries: 2
latency-wait: 30
group-components:
  short: 16
# squeue also works on a cluster that keeps no accounts.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 5
seconds-between-status-checks: 5
