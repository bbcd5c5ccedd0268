"""Runs the examples of the researchers' guide as they stand there."""

import csv
import re

import matplotlib
import numpy as np
import pytest
import soundfile
from sounds import ROOT

FIGURE, SWEEP = re.findall(r"```python\n(.*?)```", (ROOT / "docs/researchers.md").read_text("utf-8"), re.S)


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_figure_shows_a_cone_of_confusion(tmp_path):
    matplotlib.use("agg")
    exec(FIGURE, names := {})
    blur = names["blur"]
    horizon = blur.values[abs(blur.y).argmin()]
    front, behind, opposite = (horizon[abs(blur.x - azimuth).argmin()] for azimuth in (40, 140, -40))
    assert front < 8 and behind < 0.5 * opposite
    assert (tmp_path / "blur.png").exists()


def test_the_sweep_lists_what_it_made(tmp_path):
    exec(SWEEP, {})
    rows = list(csv.DictReader((tmp_path / "manifest.csv").read_text().splitlines()))
    assert len(rows) == 18 and {row["file"] for row in rows} == {path.name for path in tmp_path.glob("*.wav")}
    assert soundfile.info(rows[0]["file"]).channels == 2
    itds = np.array([float(row["itd_us"]) for row in rows]).reshape(2, 3, 3)
    assert itds / itds[..., :1] == pytest.approx(np.broadcast_to([1, 1.5, 2], itds.shape), rel=0.15)
