"""The package against the command: the same names, defaults, ranges and results."""

import inspect
import json
import re
import typing

import earspan
import numpy as np
import pytest
from earspan import _native, _types
from sounds import KEMAR, RATE, noise

# These choose files, their formats and the look of pictures. The image and the turns are always given.
OF_FILES = set("help sound_track join bits overwrite fixed json image contrast coordinates labels save_preset".split())

pytestmark = pytest.mark.filterwarnings("ignore::earspan.EarspanWarning")


@pytest.mark.parametrize("name", ["expand", "focus", "place", "render", "locate", "split", "balance", "design"])
def test_keywords_are_the_flags_with_their_defaults_and_ranges(command, name):
    function = getattr(earspan, name)
    parts = re.split(r"^ {2,6}(?:-\w, )?--([a-z-]+)", command.run(name, "--help"), flags=re.M)
    flags = {flag.replace("-", "_"): " ".join(text.split()) for flag, text in zip(parts[1::2], parts[2::2])}
    parameters = inspect.signature(function).parameters
    if name == "render":
        assert flags.keys() - OF_FILES <= {*parameters, *(row[0] for row in _native.controls(name))}
        return
    assert flags.keys() - OF_FILES == parameters.keys() - {"sound"} - ({"rate"} if name != "design" else set())
    for flag in flags.keys() - OF_FILES:
        default = parameters[flag].default
        if default not in (None, False, True) or type(default) is int:
            assert f"[default: {default}]" in flags[flag], flag
        documented = re.search(rf"^ +{flag}: .*?from (\S+) to ([-\d.]*\d)", function.__doc__, re.M)
        if documented and flag != "sources":
            assert "({} to {})".format(*documented.groups()) in flags[flag], flag


@pytest.mark.parametrize("name", ["expand", "focus", "place"])
def test_controls_have_the_default_and_the_range_of_the_table(name):
    function, sound = getattr(earspan, name), np.zeros((10, 2))
    for keyword, low, default, high in _native.controls(name):
        assert function.__kwdefaults__[keyword] == (None if keyword == "move_to" else default)
        for wrong in (low - 0.01, high + 0.01, np.nan, np.inf, [0, np.nan]):
            with pytest.raises(ValueError, match=keyword):
                function(sound, RATE, **{keyword: wrong})


def test_the_types_list_the_choices():
    for name, choices in _native.choices():
        assert list(typing.get_args(getattr(_types, name))) == choices


@pytest.mark.parametrize(
    ("name", "keywords", "flags"),
    [
        ("expand", dict(factor=3, sector=40, centre=10, band=800), "--factor 3 --sector 40 --centre 10 --band 800"),
        ("expand", dict(follow=True, yaw=20, mix=70, gain=-3), "--follow --yaw 20 --mix 70 --gain -3"),
        ("expand", dict(pair="xy", heard_as="head", tail=True), "--pair xy --heard-as head --tail"),
        ("expand", dict(spacing=0.2, channels=[2, 1], invert=[1]), "--spacing 0.2 --channels 2,1 --invert 1"),
        ("expand", dict(mid_side=True), "--mid-side"),
        ("expand", dict(warp=[(-30, -50), (30, 60, 2)]), "--warp warp.csv"),
        ("expand", dict(mics=[(0, 0.1), (0, -0.1, "cardioid", -40)]), "--mics mics.csv"),
        ("focus", dict(azimuth=30, move_to=0, lock=True, studio=True), "--azimuth 30 --move-to 0 --lock --studio"),
        ("focus", dict(method="two-source", remove=True, depth=9), "--method two-source --remove --depth 9"),
        ("focus", dict(azimuth=[(0.5, -20), (2, 30)]), "--automation moves.csv"),
        ("focus", dict(automation="moves.csv"), "--automation moves.csv"),
        ("place", dict(room="booth", distance=3, tail=True), "--room booth --distance 3 --tail"),
        ("place", dict(elevation=30, pitch=5, roll=9, invert=[2]), "--elevation 30 --pitch 5 --roll 9 --invert 2"),
        ("place", dict(head=KEMAR, raw=True, interpolation="minimum-phase"), "--raw --interpolation minimum-phase"),
        ("render", dict(pair="ortf", yaw=10), "--pair ortf --yaw 10"),
        ("render", dict(preset="preset.csv", yaw=10, gain=2), "--preset preset.csv --yaw 10 --gain 2"),
    ],
)
def test_sound_is_the_commands_to_the_bit(command, scene, name, keywords, flags):
    tables = {
        "warp": "from,to,weight\n-30,-50,1\n30,60,2\n",
        "mics": "x,y,pattern,aim\n0,0.1,omni,0\n0,-0.1,cardioid,-40\n",
        "moves": "time,azimuth\n0.5,-20\n2,30\n",
        "preset": "setting,value\nfactor,3\nfocus,on\n",
    }
    for table, text in tables.items():
        (command.folder / f"{table}.csv").write_text(text)
    wanted = command.render(name, scene, flags)
    # The second call runs in the engine that the first has left.
    for _ in range(2):
        np.testing.assert_array_equal(getattr(earspan, name)(scene, RATE, **keywords), wanted)


def test_locate_and_its_track_are_the_commands(command, scene):
    wanted = json.loads(command.on("locate", scene, "--json", "--track", "track.csv"))
    found = earspan.locate(scene, RATE, track=True)
    assert (found.recording, len(found)) == (wanted["recording"], 2)
    for source, fields in zip(found, wanted["sources"], strict=True):
        assert {name: getattr(source, name) for name in fields} == pytest.approx(fields, abs=0.006)
    track = np.genfromtxt("track.csv", delimiter=",", names=True)
    for column in ("time", "source", "azimuth", "lateral", "confidence"):
        np.testing.assert_allclose(found.track[column], track[column], atol=0.06)


def test_a_take_is_recognised_as_by_the_command_and_its_keywords_repeat_that(command):
    turn = np.arange(6 * RATE) // RATE % 2
    close = np.column_stack([noise(6) * np.where(turn, 0.2, 1), noise(6) * np.where(turn, 1, 0.2)])
    close[:, 1] = np.where(turn, np.roll(close[:, 1], 960 - 140), np.roll(close[:, 1], 960 + 140))
    found = earspan.locate(close, RATE)
    assert (found.recording, found.recognised) == ("close", {"close_mics": 1.0, "offset": 20})
    wanted = command.render("focus", close, "--azimuth 40")
    np.testing.assert_array_equal(earspan.focus(close, RATE, azimuth=40), wanted)
    np.testing.assert_array_equal(earspan.focus(close, RATE, azimuth=40, **found.recognised), wanted)
    wanted = command.render("render", close, "--offset 1,-2@3 --drift 50")
    np.testing.assert_array_equal(earspan.render(close, RATE, offset=[(0, 1), (3, -2)], drift=50), wanted)


def test_balance_is_the_commands(command, scene):
    command.on("balance", scene, "out.wav", "--loudness", "-20", "--positions", "40,-40", "--azimuths", "30,-20")
    balanced = earspan.balance(scene, RATE, loudness=-20, positions=[40, -40], azimuths=[30, -20])
    assert np.array_equal(balanced, command.read("out.wav")) and balanced.positions == (40, -40)
    assert abs(balanced.loudness_lufs + 20) < 0.1 and "\nstudio,on" in str(balanced.preset)


def test_mono_stems_and_a_cleaned_mono_take_have_one_channel(scene):
    stems = earspan.split(scene, RATE, azimuths=[30, -20], mono=True, denoise=6)
    assert [stem.shape for stem in (*stems.sounds, stems.rest)] == [(len(scene), 1)] * 2 + [scene.shape]
    assert earspan.render(scene[:, 0], RATE, denoise=20).shape == (len(scene), 1)


def test_split_is_the_commands(command, scene):
    command.on("split", scene, "stems", "--azimuths", "30,-20")
    stems = earspan.split(scene, RATE, azimuths=np.array([30, -20]))
    for sound, name in zip([*stems.sounds, stems.rest], ["1", "2", "rest"], strict=True):
        np.testing.assert_array_equal(sound, command.read(f"stems/in-{name}.wav"))
    assert {turn.source for turn in stems.turns} == {0, 1}


def test_the_papers_filters_are_the_commands(command):
    command.run("design", ".", "--paper", "--threshold", "0.01")
    wanted = np.loadtxt("filters.csv", delimiter=",", skiprows=1)[:, 1:].T.reshape(2, 2, -1)
    np.testing.assert_array_equal(earspan.design(paper=True, threshold=0.01).taps, wanted)


def test_a_value_for_each_frame_is_a_table(command):
    sound, last = noise(1), (RATE - 1) / RATE
    (command.folder / "circle.csv").write_text(f"time,azimuth\n0,0\n{last},720\n")
    wanted = command.render("place", sound, "--automation circle.csv")
    np.testing.assert_array_equal(earspan.place(sound, RATE, azimuth=[0, 720]), wanted)
    np.testing.assert_allclose(earspan.place(sound, RATE, azimuth=np.linspace(0, 720, RATE)), wanted, atol=1e-4)
