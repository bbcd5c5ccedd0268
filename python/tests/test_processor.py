"""Blocks against whole takes."""

import earspan
import numpy as np
import pytest
from sounds import RATE, level_db, noise


@pytest.mark.parametrize(
    ("operation", "keywords"),
    [
        (earspan.expand, dict(factor=3, channels=[2, 1], invert=[1, 2])),
        (earspan.focus, dict(azimuth=30, move_to=0, studio=True)),
        (earspan.place, dict(azimuth=50, room="booth", channels=[1])),
        (earspan.render, dict(preset="setting,value\nfollow,on\n", gain=-3)),
    ],
)
def test_blocks_give_the_functions_sound_later(scene, operation, keywords):
    sound, processor = scene[:RATE], earspan.Processor(operation, RATE, inputs=2, **keywords)
    padded = np.concatenate([sound, np.zeros((processor.tail, 2))])
    wanted = operation(sound, RATE, tail=True, **keywords)
    for cuts in ([0, 1, 100, 100, 9000], range(256, len(padded), 256)):
        played = np.concatenate([processor.process(block) for block in np.split(padded, cuts)])
        # Its tail allows for every value of its controls, and so may end in more silence.
        heard, rest = np.split(played[processor.latency :], [len(wanted)])
        np.testing.assert_array_equal(heard, wanted)
        np.testing.assert_allclose(rest, 0, atol=1e-7)
        processor.reset()


def test_a_control_moves_the_sound_and_a_wrong_call_changes_nothing():
    processor = earspan.Processor(earspan.place, RATE, azimuth=60)
    assert np.diff(level_db(processor.process(noise(0.5)))) < -6
    processor.set(azimuth=-60)
    with pytest.raises(ValueError, match="gain"):
        processor.set(azimuth=60, gain=99)
    with pytest.raises(TypeError, match="room"):
        processor.set(room="hall")
    with pytest.raises(ValueError, match="inputs=1"):
        processor.process(np.zeros((64, 2)))
    assert np.diff(level_db(processor.process(noise(0.5))[RATE // 4 :])) > 6


def test_too_few_channels_are_refused_and_not_bypassed():
    with pytest.raises(ValueError, match="mono"):
        earspan.Processor(earspan.expand, RATE, inputs=1)
    with pytest.raises(TypeError, match="factor"):
        earspan.Processor(earspan.expand, RATE, factor=[1, 2])
