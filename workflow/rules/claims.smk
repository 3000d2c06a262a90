import json

JUDGED = [name for name, paper in project.papers.items() if paper.claims]


def main_studies_of(paper):
    return [study for name, study in project.main_studies if name == paper]


def judged_files(paper, audit=False):
    """The grids are named outright: Snakemake would not miss one that only an existing table needs."""
    studies = main_studies_of(paper)
    studies += [study for study in project.variants[paper].stand_ins(audit) if study not in studies]
    return project.tables(paper, *studies) + [str(grids[paper, s].file(project.folder(paper, s))) for s in studies]


def claim_modules(wildcards):
    return ",".join(project.papers[wildcards.paper].claims)


def claims_code(wildcards, step):
    return code(step, *project.papers[wildcards.paper].claims)


rule judge:
    """Judge one paper's claims, under our choices and under the main job's alternatives."""
    input:
        lambda wildcards: judged_files(wildcards.paper),
    output:
        claims=f"{RESULTS}/{{paper}}/claims.parquet",
        choices=f"{RESULTS}/{{paper}}/choices.parquet",
    log:
        f"{LOGS}/{{paper}}/judge.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        modules=claim_modules,
        plan=lambda wildcards: json.dumps(project.variants[wildcards.paper].told(audit=False)),
        code=lambda wildcards: claims_code(wildcards, "judge"),
    shell:
        "step judge {output.claims:q} {params.modules:q} {params.plan:q} 2> {log:q}"


rule verdicts:
    """Join the papers' verdicts."""
    input:
        expand(f"{RESULTS}/{{paper}}/claims.parquet", paper=JUDGED),
    output:
        claims=f"{RESULTS}/claims.parquet",
        summary=f"{RESULTS}/summary.txt",
    log:
        f"{LOGS}/verdicts.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code("verdicts"),
    shell:
        "step verdicts {output.claims:q} {output.summary:q} {input:q} 2> {log:q}"


rule check:
    """Do the main job, then fail if a verdict or a number is not the one on record."""
    input:
        main_outputs(),
        claims=rules.verdicts.output.claims,
    log:
        f"{LOGS}/check.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        action="check",
        expected=expected_file,
    shell:
        "step {params.action} {input.claims:q} {params.expected:q} 2> {log:q}"


use rule check as expect with:
    log:
        f"{LOGS}/expect.log",
    params:
        action="expect",
        expected=expected_file,
