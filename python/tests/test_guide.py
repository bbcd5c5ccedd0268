"""Runs the examples of the researchers' guide as they stand there."""

import csv
import re

import earspan
import matplotlib
import numpy as np
import pytest
import soundfile
from sounds import RATE, ROOT

MASKING, SWEEP, FIGURE = re.findall(r"```python\n(.*?)```", (ROOT / "docs/researchers.md").read_text("utf-8"), re.S)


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


def test_the_trials_are_those_of_expand_and_their_ratios_follow_the_gain():
    exec(MASKING, names := {})
    stimulus, ratios_db = names["trials"][-12]
    whole = earspan.expand(sum(names["parts"]), names["rate"], factor=3, azimuths=[0, 15, -15])
    assert abs(stimulus - whole).max() < 1e-4 * abs(whole).max()
    assert ratios_db - names["trials"][0][1] == pytest.approx([-12, -12], abs=1)
    delays = [
        earspan.locate(it, names["rate"], sources=1, below=1000)[0].itd_us for it in (names["heard"], *names["others"])
    ]
    assert abs(delays[0]) < 10 and delays[1] > 230 and delays[2] < -230


@pytest.mark.parametrize("keywords", [{}, {"follow": False, "tail": True}, {"studio": True, "denoise": 10, "yaw": 20}])
def test_components_add_up_and_a_silent_one_stays_silent(scene, keywords):
    parts = [np.where(np.arange(len(scene))[:, None] < len(scene) // 2, it, 0) for it in (scene, 0 * scene)]
    parts.append(scene - parts[0])
    results, whole = earspan.expand_components(parts, RATE, **keywords), earspan.expand(scene, RATE, **keywords)
    assert abs(sum(results) - whole).max() < 1e-4 * abs(whole).max() and not results[1].any()
    assert abs(results[0][-len(scene) // 3 :]).max() < 1e-6
    with pytest.raises(ValueError, match="one shape"):
        earspan.expand_components([scene, scene[1:]], RATE)


def test_the_sweep_lists_what_it_made(tmp_path):
    exec(SWEEP, {})
    rows = list(csv.DictReader((tmp_path / "manifest.csv").read_text().splitlines()))
    assert len(rows) == 18 and {row["file"] for row in rows} == {path.name for path in tmp_path.glob("*.wav")}
    assert soundfile.info(rows[0]["file"]).channels == 2
    itds = np.array([float(row["itd_us"]) for row in rows]).reshape(2, 3, 3)
    assert itds / itds[..., :1] == pytest.approx(np.broadcast_to([1, 1.5, 2], itds.shape), rel=0.15)
