"""Filters, cues and maps, and heads and rooms from arrays, against answers that follow from how the sound was made."""

import pickle

import earspan
import numpy as np
import pytest
from sounds import KEMAR, RATE, bursts, level_db, noise

AZIMUTHS = np.arange(-180, 180, 10)


def responses(taps):
    """Clicks that are 12 frames and 6 dB apart at 30° on the left."""
    sines = np.sin(np.radians(AZIMUTHS))
    clicks = np.zeros((len(AZIMUTHS), 2, taps))
    for ear, side in enumerate((1, -1)):
        clicks[range(len(AZIMUTHS)), ear, np.round(40 - 12 * side * sines).astype(int)] = 2 ** (side * sines)
    return clicks


def peak(image):
    row, column = np.unravel_index(image.values.argmax(), image.values.shape)
    return image.x[column], image.y[row]


def test_the_filters_are_what_expand_runs():
    sound, keywords = np.stack([noise(0.1, seed) for seed in range(3)], axis=1), dict(factor=3, spacing=0.1)
    filters = earspan.design(RATE, microphones=3, **keywords)
    ears = [sum(np.convolve(sound[:, input], filters.taps[input, ear]) for input in range(3)) for ear in range(2)]
    wanted = np.transpose(ears)[int(filters.delay) :][: len(sound)]
    np.testing.assert_allclose(earspan.expand(sound, RATE, follow=False, **keywords), wanted, atol=1e-5)


def test_cues_are_the_delay_and_the_level_difference_that_were_made():
    sound = bursts(3)
    cues = earspan.cues(np.stack([sound, 0.5 * np.roll(sound, 12)], axis=1), RATE)
    assert cues.frequencies[[0, -1]] == pytest.approx([80, 18000])
    assert cues.level_db == pytest.approx(6.02, abs=1)
    for delays, bands in (
        (cues.phase_delay_us, cues.frequencies < 1000),
        (cues.envelope_delay_us, cues.frequencies > 3000),
    ):
        assert delays[bands] == pytest.approx(250, abs=60)
    assert np.isnan([cues.phase_delay_us[-1], cues.envelope_delay_us[0]]).all()
    assert np.median(cues.onsets["level_db"]) == pytest.approx(6.02, abs=0.5)


def test_the_maps_peak_at_the_source():
    scene = earspan.locate(earspan.place(bursts(2), RATE, azimuth=130, elevation=30, raw=True), RATE, blur=True)
    [source] = scene
    assert peak(source.map) == pytest.approx((130, 30), abs=5)
    assert peak(earspan.Image(source.blur.x, source.blur.y, -source.blur.values)) == pytest.approx((130, 30), abs=5)
    assert peak(scene.image)[1] == pytest.approx(np.degrees(np.arcsin(np.sin(np.radians(130)) * 0.866)), abs=5)


def test_the_map_over_time_goes_with_a_source_that_moves():
    scene = earspan.locate(earspan.place(noise(4), RATE, azimuth=[-40, 40]), RATE, map=True)
    maps, azimuths = scene.maps[scene.maps["time"] > 0.5], scene[0].map.x
    found = azimuths[maps["values"].max(axis=1).argmax(axis=1)]
    assert len(maps) > 60 and np.median(abs(found - (20 * maps["time"] - 40))) < 5


def test_a_mix_has_a_map_of_pans():
    scene = earspan.locate(bursts(2)[:, None] * [0.75, 0.25], RATE, stereo=True)
    assert peak(scene.pan_map)[0] == pytest.approx(30, abs=2)


def test_a_head_from_arrays_is_played_and_recognised():
    head = earspan.Head.from_arrays(responses(128), RATE, AZIMUTHS, name="clicks")
    ears = earspan.place(bursts(1), RATE, azimuth=30, head=head, raw=True)
    np.testing.assert_allclose(0.5 * ears[:-12, 0], ears[12:, 1], atol=1e-4)
    assert earspan.locate(ears, RATE, head=head)[0].lateral == pytest.approx(30, abs=2)
    assert pickle.loads(pickle.dumps(head)) == head != earspan.Head() == earspan.Head(KEMAR)


def test_a_room_from_arrays_has_its_echo():
    measured = responses(9600)
    measured[:, :, 4800:] = 0.25 * measured[:, :, :4800]
    room = pickle.loads(pickle.dumps(earspan.Room.from_arrays(measured, RATE, AZIMUTHS)))
    ears = earspan.place([1.0], RATE, azimuth=30, room=room, raw=True, tail=True)
    direct, echo = (abs(part).max(axis=0) for part in np.split(ears, [4800]))
    assert echo / direct == pytest.approx(0.25, abs=1e-3) and direct[0] / direct[1] == pytest.approx(2, abs=1e-3)


@pytest.mark.parametrize("kind", [earspan.Head, earspan.Room])
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((np.zeros((36, 128)), RATE, AZIMUTHS), "responses"),
        ((responses(128), RATE, [0, 1]), "azimuth"),
        ((responses(128), np.nan, AZIMUTHS), "rate"),
        ((responses(128)[:, :, :0], RATE, AZIMUTHS), "0 samples"),
        ((responses(4800) * np.nan, RATE, AZIMUTHS), "not finite"),
    ],
)
def test_wrong_responses_are_refused(kind, arguments, words):
    with pytest.raises(ValueError, match=words):
        kind.from_arrays(*arguments)


def test_a_presets_seats_are_mixed(scene):
    preset = pickle.loads(pickle.dumps(earspan.Preset("setting,value\nexpand,off\nseat-1,30\nseat-2,-20\n")))
    muted = earspan.render(scene, RATE, preset, seat_1_mute=True)
    first, second = (slice(2 * RATE + start, 2 * RATE + start + RATE // 6) for start in (0, RATE // 4))
    assert (level_db(muted[first]) < level_db(scene[first]) - 10).all()
    assert level_db(muted[second]) == pytest.approx(level_db(scene[second]), abs=1.5)
