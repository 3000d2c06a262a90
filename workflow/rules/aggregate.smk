# A rule's outputs are fixed, and experiments differ in their tables. So there is a rule for each experiment.

places = {}
for key, study in project.studies.items():
    places.setdefault((study.experiment.name, *study.experiment.tables), []).append("/".join(key))


def key_of(wildcards):
    return tuple(wildcards.place.split("/"))


for (experiment, *tables), own in places.items():

    rule:
        """Stream a study's shards into its tidy tables."""
        name:
            f"aggregate_{experiment}"
        input:
            grid=lambda wildcards: grid_file(key_of(wildcards)),
            shards=lambda wildcards: shard_files(key_of(wildcards)),
        output:
            [f"{RESULTS}/{{place}}/{table}.parquet" for table in tables],
        log:
            f"{LOGS}/{{place}}/aggregate.log",
        wildcard_constraints:
            place="|".join(map(re.escape, own)),
        localrule: True
        conda:
            ENVIRONMENT
        resources:
            local_mb=lambda wildcards: local_mb(*grids[key_of(wildcards)].jobs),
        params:
            code=code("aggregate"),
        shell:
            "step aggregate {input.grid:q} 2> {log:q}"
