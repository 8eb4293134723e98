executor: slurm
jobs: 100  # submissions in the queue at once
cores: 2  # of one submission, at most
local-cores: 2  # on the login node, which gathers and draws
retries: 2
latency-wait: 30  # seconds for a file to show on the login node
group-components:
  short: 16  # jobs in one submission, at most
seconds-between-status-checks: 2  # at first; a long run asks every 30 s
