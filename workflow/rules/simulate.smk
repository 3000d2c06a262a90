rule simulate:
    """Run one batch of replicates. The grid's name holds a hash of the study and of the code behind it."""
    input:
        grid=grid_file,
    output:
        shard=f"{RESULTS}/{{paper}}/{{study}}/shards/{{job}}.parquet",
    log:
        f"{LOGS}/{{paper}}/{{study}}/simulate-{{job}}.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes,
    shell:
        "step simulate {input.grid:q} {wildcards.job} {output.shard:q} 2> {log:q}"


use rule simulate as simulate_locally with:
    wildcard_constraints:
        study=quick_studies(),
    priority: 0


localrules:
    simulate_locally,


ruleorder: simulate_locally > simulate
