cores: all
scheduler: greedy
quiet: [rules, host]
# A killed run resumes with the same command: the workflow holds its own lock, which dies with it.
nolock: true
rerun-incomplete: true
# Writing a grid takes milliseconds, so do it without starting another Snakemake.
force-use-threads: true
