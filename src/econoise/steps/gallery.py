"""Step: rebuild the manual's gallery from a preset's figures."""

import re
from pathlib import Path

from PIL import Image

from econoise import project_code
from econoise.atomic import atomic, write_text
from econoise.studies.paper import paper_files, read_paper

_SHRINK = 2.2


def reduce_picture(source: Path, target: Path) -> None:
    with Image.open(source) as image, atomic(target) as temporary:
        size = (round(image.width / _SHRINK), round(image.height / _SHRINK))
        image.convert("RGB").resize(size, Image.Resampling.LANCZOS).save(temporary, "PNG", optimize=True)


def main(label: str, docs: str) -> None:
    command = "econoise reproduce --project . gallery" if project_code.folder() else "./run snakemake gallery"
    lines = ["# Gallery", "", f"Every figure of the `{label}` preset, reduced. `{command}` rebuilds this page."]
    for name in paper_files():
        paper = read_paper(name)
        lines += ["", f"## {name}", "", " ".join(f"{text}." for text in (paper.title, paper.citation) if text)]
        for figure in paper.figures:
            source, small = Path("figures", label, name, f"{figure}.png"), f"gallery/{name}-{figure}.png"
            reduce_picture(source, Path(docs, small))
            caption = (
                source.with_suffix(".txt").read_text(encoding="utf-8").strip().replace("*", r"\*").replace("_", r"\_")
            )
            title = re.sub(r"^fig0*(?=\d)", "Fig. ", figure)
            lines += ["", f"![{name} {figure}]({small})", "", f"**{title}.** {caption}"]
    write_text(Path(docs, "gallery.md"), "\n".join(lines) + "\n")
