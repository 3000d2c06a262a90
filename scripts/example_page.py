"""Run the project in examples/, and rebuild docs/examples.md and its pictures: ./run snakemake examples"""

import itertools
import subprocess
import sys
from pathlib import Path

from econoise import project_code
from econoise.atomic import write_text
from econoise.cli.launch import reproduce_command
from econoise.steps.gallery import reduce_picture
from econoise.studies.paper import ROOT, Paper, read_paper

EXAMPLES, PAGE = ROOT / "examples", ROOT / "docs" / "examples.md"
PAPER = "showcase"
_OPENING = """\
# Examples

Each is a [study](studies.md) in the [model language](models.md), with its default plot. Run one, or copy it to start
from:

```sh
./run econoise run examples/measles.yaml --out out/measles
```

The folder is also a [project](projects.md). `./run snakemake examples` runs them all, and rebuilds this page."""


def paper() -> Paper:
    with project_code.using(EXAMPLES):
        return read_paper(PAPER)


def _parts(file: Path) -> tuple[list[str], str]:
    """A file's opening comment, line by line, and the rest as a block of the page."""
    lines = file.read_text(encoding="utf-8").splitlines()
    comment = [line[2:] for line in itertools.takewhile(lambda line: line.startswith("# "), lines)]
    return comment, "\n".join(["```yaml file", f"# {file.relative_to(ROOT)}", *lines[len(comment) :], "```"])


def page() -> str:
    """A section for each figure. Its title and text are the opening comment of its first study."""
    examples, sections = paper(), [_OPENING]
    for name, drawing in examples.figures.items():
        files = [examples.place(study).file for study in drawing.studies]
        models = {examples.studies[study]["parameters"].get("model") for study in drawing.studies} - {None}
        title, *text = _parts(files[0])[0]
        blocks = [_parts(file)[1] for file in (*map(Path, sorted(models)), *files)]
        sections += [f"## {title}", "\n".join(text), *blocks, f"![{title}](examples/{name}.png)"]
    return "\n\n".join(filter(None, sections)) + "\n"


def main() -> None:
    subprocess.run(reproduce_command(EXAMPLES, False, [PAPER, *sys.argv[1:]]), check=True)
    for name in paper().figures:
        reduce_picture(EXAMPLES / "figures" / "standard" / PAPER / f"{name}.png", PAGE.with_suffix("") / f"{name}.png")
    write_text(PAGE, page())


if __name__ == "__main__":
    main()
