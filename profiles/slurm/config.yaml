# snakemake --workflow-profile slurm, or econoise run --slurm.
# Where the site needs them, add: --default-resources slurm_account=NAME slurm_partition=NAME
executor: slurm
jobs: 200
local-cores: 2
resources:
  batch_seconds: 900
# Each retry doubles a job's memory and time.
retries: 2
latency-wait: 60
# squeue works with and without an accounting database.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 5
scheduler: greedy
quiet: [rules, host]
nolock: true
rerun-incomplete: true
force-use-threads: true
