import numpy as np
import pytest
from matplotlib.colors import to_rgb
from PIL import Image

from econoise.kit.experiments import SPECIES
from econoise.kit.plates import COLOURS
from econoise.plots import fields, output, overview
from tests.made_up import result, table


def walker(dimensions, others=0):
    """A sits still, and B takes a step along the last axis at each time. Of the empty sites only the last has a row."""
    place = ["layer", "row", "column"][-dimensions:]
    rows = {"time": [0, 0, 1, 1, 2, 2, 2], **{name: [2] * 6 + [4] for name in place}, "column": [0, 1, 0, 2, 0, 3, 4]}
    rows |= {"A": [1, 0] * 3 + [0], "B": [0, 1] * 3 + [0]} | {f"S{i}": [0] * 7 for i in range(others)}
    return result(snapshots=table(rows, ["time", "layer", "row", "column", SPECIES]))


@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_each_species_is_drawn_at_its_site_and_the_movie_moves(dimensions, tmp_path):
    with output.style():
        last = overview.figure(walker(dimensions)).figure.axes[-1]
        output.save_movie(fields.movie(walker(dimensions)), tmp_path / "movie.gif")
    image = np.asarray((last.images or last.collections)[0].get_array())
    assert image.shape == (3 if dimensions == 1 else 5, 5, 3)
    white = (1, 1, 1)
    assert image[2] == pytest.approx(np.array([to_rgb(COLOURS[0]), white, white, to_rgb(COLOURS[1]), white]), abs=1e-6)
    with Image.open(tmp_path / "movie.gif") as movie:
        assert (movie.n_frames, movie.info["comment"]) == (3, b"econoise")


def test_any_number_of_species_have_colours_of_their_own():
    figure, caption = overview.figure(walker(2, others=38))
    assert len({tuple(handle.get_color()) for handle in figure.legends[0].legend_handles}) == 24
    assert "first 24 of 40 species are named" in caption
