"""What parts a whole take among its sources."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._analysis import sources_of
from ._arrays import from_bytes, samples
from ._keywords import given
from ._loaded import Head, Preset
from ._results import Balanced, Stems, Turn
from ._types import File, Pair, Parameter, Table


def split(
    sound: ArrayLike,
    rate: float,
    *,
    sources: int | None = None,
    azimuths: ArrayLike | None = None,
    denoise: float = 0,
    dereverb: float = 0,
    mono: bool = False,
    head: Head | File | None = None,
    stereo: bool = False,
    pair: Pair | None = None,
    mid_side: bool = False,
    spacing: float | None = None,
    close_mics: float | None = None,
    mics: Table | None = None,
    channels: Sequence[int] | None = None,
    invert: Sequence[int] | None = None,
    offset: Parameter | None = None,
    drift: float | None = None,
) -> Stems:
    """Gives a stem for each source of a recording, still in its room. `help(earspan)` has the shared keywords.

    Args:
        sources: How many there are. By default they are counted.
        azimuths: Where they are, in place of finding them.
        denoise: How far all that is not a near voice is lowered in the stems, from 0 to 30 dB. It goes to the rest.
        dereverb: The same for what arrives over 50 ms after its direct sound, from 0 to 20 dB.
        mono: Give each source as one channel, with its ears aligned first.
    """
    keywords = given(split, locals())
    take = samples(sound, channels)
    found = _native.split(take.tobytes(), take.shape[1], keywords)
    sounds, rest = np.split(everything := from_bytes(found["sounds"], -1), [len(everything) - take.size])
    return Stems(
        sounds=tuple(sounds.reshape(len(found["sources"]), len(take), 1 if mono else take.shape[1])),
        rest=rest.reshape(take.shape),
        sources=sources_of(found),
        turns=tuple(Turn(*turn) for turn in found["turns"]),
        recognised=found["recognised"],
        voices=tuple(found["voices"]),
    )


def balance(
    sound: ArrayLike,
    rate: float,
    *,
    loudness: float = -16,
    denoise: float = 12,
    dereverb: float = 0,
    positions: ArrayLike | None = None,
    sources: int | None = None,
    azimuths: ArrayLike | None = None,
    head: Head | File | None = None,
    stereo: bool = False,
    pair: Pair | None = None,
    mid_side: bool = False,
    spacing: float | None = None,
    close_mics: float | None = None,
    mics: Table | None = None,
    channels: Sequence[int] | None = None,
    invert: Sequence[int] | None = None,
    offset: Parameter | None = None,
    drift: float | None = None,
    heard_as: Head | File | None = None,
) -> Balanced:
    """Makes the people of a take equally loud, and lowers the noise. `help(earspan)` has the shared keywords.

    Args:
        loudness: The integrated loudness by BS.1770, from -40 to -9 LUFS. True peaks stay under -1 dBTP.
        denoise: How far all that is not a near voice is lowered, from 0 to 30 dB.
        dereverb: How far what arrives over 50 ms after its direct sound is lowered, from 0 to 20 dB.
        positions: Where each person is heard, from the leftmost to the rightmost. By default, where they sat.
        sources: How many people there are. By default they are counted.
        azimuths: Where they are, in place of finding them.
        heard_as: Whose cues the output has: "head", "stereo", or a listener's own head. By default, as recorded.
    """
    keywords = given(balance, locals())
    take = samples(sound, channels)
    found = _native.balance(take.tobytes(), take.shape[1], keywords)
    return Balanced(
        sound=from_bytes(found["sound"], len(take), found["channels"]),
        sources=sources_of(found),
        turns=tuple(Turn(*turn) for turn in found["turns"]),
        recognised=found["recognised"],
        gains_db=tuple(found["gains_db"]),
        positions=tuple(found["positions"]),
        gain_db=found["gain_db"],
        limited_db=found["limited_db"],
        loudness_lufs=found["loudness_lufs"],
        preset=Preset(found["preset"]),
    )
