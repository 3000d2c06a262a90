cores: all
scheduler: greedy
logger: econoise
quiet: [host]
show-failed-logs: true
# A killed run resumes with the same command. The workflow holds its own lock, which dies with it, and every
# file is written whole or not at all.
nolock: true
ignore-incomplete: true
# Writing a grid takes milliseconds, so do it without starting another Snakemake.
force-use-threads: true
# All but the cache of Snakefiles, which would go to a home folder that may be read-only.
shared-fs-usage: [persistence, input-output, software-deployment, software-deployment-cache, sources, storage-local-copies]
