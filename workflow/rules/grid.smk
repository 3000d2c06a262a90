rule grid:
    """Write out a study and the work of each of its jobs."""
    output:
        f"{RESULTS}/{{paper}}/{{study}}/grid-{{key}}.json",
    log:
        f"{LOGS}/{{paper}}/{{study}}/grid-{{key}}.log",
    localrule: True
    params:
        layout=lambda wildcards: grid_of(wildcards).layout,
    run:
        grid_of(wildcards).write(Path(output[0]).parent)
