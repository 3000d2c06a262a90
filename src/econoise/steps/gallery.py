"""Step: rebuild the manual's gallery from a preset's figures."""

from pathlib import Path

from PIL import Image

from econoise.atomic import atomic, write_text
from econoise.studies.project import PAPERS, read_paper

_SHRINK = 2.2


def main(label: str, docs: str) -> None:
    lines = [
        "# Gallery",
        "",
        f"Every figure of the `{label}` preset, reduced. `./run snakemake gallery` rebuilds this page.",
    ]
    for name in PAPERS:
        paper = read_paper(name)
        lines += ["", f"## {name}", "", f"{paper.title}. {paper.citation}."]
        for figure in paper.figures:
            source, small = Path("figures", label, name, f"{figure}.png"), f"gallery/{name}-{figure}.png"
            with Image.open(source) as image, atomic(Path(docs, small)) as temporary:
                size = (round(image.width / _SHRINK), round(image.height / _SHRINK))
                reduced = image.convert("RGB").resize(size, Image.Resampling.LANCZOS)
                reduced.save(temporary, "PNG", optimize=True)
            caption = (
                source.with_suffix(".txt").read_text(encoding="utf-8").strip().replace("*", r"\*").replace("_", r"\_")
            )
            lines += ["", f"![{name} {figure}]({small})", "", f"**Fig. {int(figure[3:])}.** {caption}"]
    write_text(Path(docs, "gallery.md"), "\n".join(lines) + "\n")
