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
# The queue is read this often at first, and six times less often while nothing changes.
slurm-init-seconds-before-status-checks: 5
# The rest is as in the default profile.
scheduler: greedy
logger: econoise
quiet: [host]
show-failed-logs: true
nolock: true
ignore-incomplete: true
force-use-threads: true
shared-fs-usage: [persistence, input-output, software-deployment, software-deployment-cache, sources, storage-local-copies]
