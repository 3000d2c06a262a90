rule figure:
    """Draw one figure as PDF and PNG, with its caption as text."""
    input:
        drawing_tables,
    output:
        pdf=f"{FIGURES}/{{paper}}/{{figure}}.pdf",
        png=f"{FIGURES}/{{paper}}/{{figure}}.png",
        caption=f"{FIGURES}/{{paper}}/{{figure}}.txt",
    log:
        f"{LOGS}/{{paper}}/{{figure}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        plot=lambda wildcards: drawing(wildcards).plot,
        studies=lambda wildcards: drawing_folders(wildcards),
        code=lambda wildcards: drawing_code(wildcards),
    shell:
        "step draw {params.plot:q} {output.pdf:q} {params.studies:q} 2> {log:q}"


rule movie:
    """Draw one movie as an animated GIF."""
    input:
        lambda wildcards: drawing_tables(wildcards, "movies"),
    output:
        gif=f"{FIGURES}/{{paper}}/{{figure}}.gif",
    log:
        f"{LOGS}/{{paper}}/{{figure}}-movie.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        plot=lambda wildcards: drawing(wildcards, "movies").plot,
        studies=lambda wildcards: drawing_folders(wildcards, "movies"),
        code=lambda wildcards: drawing_code(wildcards, "movies"),
    shell:
        "step draw {params.plot:q} {output.gif:q} {params.studies:q} 2> {log:q}"


rule movies:
    """Optional: the movies of the lattice figures."""
    input:
        [f"{FIGURES}/{name}/{movie}.gif" for name, paper in project.papers.items() for movie in paper.movies],


if (ROOT / "examples").is_dir() and not project_code.folder():

    rule examples:
        """In a clone: run the project in examples/, and rebuild docs/examples.md and its pictures."""
        log:
            f"{LOGS}/examples.log",
        localrule: True
        conda:
            ENVIRONMENT
        threads: os.cpu_count()
        params:
            root=ROOT,
            python=sys.executable,
        shell:
            "(cd {params.root:q} && {params.python:q} -m scripts.example_page --cores {threads}) &> {log:q}"


for name in project.papers:

    rule:
        name:
            name
        input:
            paper_outputs(name),
