rule aggregate:
    """Stream a study's shards into one tidy table."""
    input:
        grid=grid_file,
        shards=shards,
    output:
        table=f"{RESULTS}/{{paper}}/{{study}}/{{table}}.parquet",
    log:
        f"{LOGS}/{{paper}}/{{study}}/aggregate-{{table}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code("aggregate"),
    shell:
        "step aggregate {input.grid:q} {output.table:q} 2> {log:q}"
