"""The operations that make sound. The package's own docstring describes the keywords that they share."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import from_bytes, samples
from ._keywords import CONTROLS, given, refuse_unknown
from ._loaded import Head, Preset, Room
from ._types import File, Floats, FocusMethod, Interpolation, Pair, Parameter, Table


def _run(operation: Callable[..., Floats], arguments: dict[str, Any]) -> Floats:
    sound = samples(arguments["sound"], arguments["channels"])
    keywords = given(operation, arguments, len(sound))
    result, channels = _native.render(operation.__name__, sound.tobytes(), sound.shape[1], keywords)
    return from_bytes(result, -1, channels)


def expand(
    sound: ArrayLike,
    rate: float,
    *,
    factor: Parameter = 2,
    sector: Parameter = 60,
    centre: Parameter = 0,
    follow: Parameter = True,
    azimuths: ArrayLike | None = None,
    studio: bool = False,
    denoise: Parameter = 0,
    dereverb: Parameter = 0,
    band: float = 1000,
    warp: Table | None = None,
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
    yaw: Parameter = 0,
    mix: Parameter = 100,
    gain: Parameter = 0,
    tail: bool = False,
    automation: File | None = None,
) -> Floats:
    """Spreads the sources of a recording apart, and returns [frames, 2]. `help(earspan)` has the shared keywords.

    Args:
        factor: How many times farther apart the sources are heard, from 0.5 to 4.
        sector: The full width of the directions to spread, from 10 to 180.
        centre: The direction that stays put, from -60 to 60.
        follow: Move the sources alone, at all frequencies, and leave the room. False gives the paper's linear filters.
        azimuths: Where the sources are, the target first, in place of finding them. For stimuli with noise.
        studio: Learn each talker's response in the room, for whatever is steered.
        denoise: How far all that is not a near voice is lowered, from 0 to 30 dB. It implies `studio`.
        dereverb: How far what arrives over 50 ms after its direct sound is lowered, from 0 to 20 dB. So does this.
        band: The fixed filters move delays below this, from 500 to 2000 Hz.
        warp: Rows of (from, to) or (from, to, weight), or their table's path, in place of factor, sector and centre.
        heard_as: Whose cues the output has: "head", "stereo", or a listener's own head. By default, as recorded.
        yaw: How far the listener has turned, from -180 to 180.
    """
    return _run(expand, locals())


def expand_components(parts: Sequence[ArrayLike], rate: float, **keywords: Any) -> list[Floats]:
    """Steers by the sum of the parts, and returns each part through those same filters, as [frames, 2].

    The results add up to `expand` of the sum, so a target's ratio to its maskers is known at the ears.

    Args:
        parts: Sounds of one shape, such as a target and its maskers.
        keywords: Those of `expand`.
    """
    refuse_unknown("expand_components()", keywords, expand.__kwdefaults__ or ())
    sounds = [samples(part, keywords.get("channels"), f"parts[{index}]") for index, part in enumerate(parts)]
    if len({sound.shape for sound in sounds}) != 1:
        raise ValueError(f"parts must be sounds of one shape, and have {[sound.shape for sound in sounds]}")
    # Floats are added as the caller would add them, so that the mixture has the same samples.
    arrays = [np.asarray(part) for part in parts]
    are_floats = all(array.dtype.kind == "f" and np.isfinite(array).all() for array in arrays)
    mixture = samples(sum(arrays), keywords.get("channels")) if are_floats else np.nan_to_num(sounds).sum(axis=0)
    arguments = given(expand, keywords | {"rate": rate}, len(mixture))
    results = _native.expand_components([it.tobytes() for it in (mixture, *sounds)], mixture.shape[1], arguments)
    return [from_bytes(result, -1, 2) for result in results]


def focus(
    sound: ArrayLike,
    rate: float,
    *,
    azimuth: Parameter = 0,
    width: Parameter = 30,
    depth: Parameter = 30,
    move_to: Parameter | None = None,
    lock: Parameter = False,
    remove: Parameter = False,
    studio: bool = False,
    denoise: Parameter = 0,
    dereverb: Parameter = 0,
    method: FocusMethod = "steered",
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
    yaw: Parameter = 0,
    mix: Parameter = 100,
    gain: Parameter = 0,
    tail: bool = False,
    automation: File | None = None,
) -> Floats:
    """Keeps the source in one direction, and returns [frames, 2]. `help(earspan)` has the shared keywords.

    Args:
        azimuth: The direction to keep, from -90 to 90. Front and back count as one.
        width: The full width of the directions to keep, from 5 to 120.
        depth: How far the rest is lowered, from 0 to 40 dB.
        move_to: Where to carry the focused source, from -90 to 90.
        lock: Hold on to the talker in the focus, through movement and pauses.
        remove: Lower what is in the focus, and keep the rest.
        studio: Learn each talker's response in the room; far cleaner for people who stay in their seats.
        denoise: How far all that is not a near voice is lowered, from 0 to 30 dB. It implies `studio`.
        dereverb: How far what arrives over 50 ms after its direct sound is lowered, from 0 to 20 dB. So does this.
        method: How to part the sources; "two-source" is for steady tones.
        heard_as: Whose cues the output has: "head", "stereo", or a listener's own head. By default, as recorded.
        yaw: How far the listener has turned, from -180 to 180.
    """
    return _run(focus, locals())


def place(
    sound: ArrayLike,
    rate: float,
    *,
    azimuth: Parameter = 0,
    elevation: Parameter = 0,
    distance: Parameter = 1.5,
    room: Room | File | None = None,
    interpolation: Interpolation = "aligned",
    raw: bool = False,
    head: Head | File | None = None,
    stereo: bool = False,
    pair: Pair | None = None,
    mid_side: bool = False,
    channels: Sequence[int] | None = None,
    invert: Sequence[int] | None = None,
    offset: Parameter | None = None,
    drift: float | None = None,
    yaw: Parameter = 0,
    pitch: Parameter = 0,
    roll: Parameter = 0,
    mix: Parameter = 100,
    gain: Parameter = 0,
    tail: bool = False,
    automation: File | None = None,
) -> Floats:
    """Puts the mean of the channels around the head, and returns [frames, 2]. `help(earspan)` has the shared keywords.

    Args:
        azimuth: The source's direction, from -180 to 180. Over time, it may go round any number of times.
        elevation: Its height, from -90 to 90.
        distance: How far away it is in a room, from 0.5 to 10 m.
        room: A `Room`, or what one is made from.
        interpolation: How responses between measured directions are made.
        raw: Keep the measured colour and level, with no diffuse-field equalisation.
        yaw: How far the listener has turned, from -180 to 180.
        pitch: How far the listener looks up, from -90 to 90.
        roll: How far the listener's right ear has dropped, from -180 to 180.
    """
    return _run(place, locals())


def render(
    sound: ArrayLike,
    rate: float,
    preset: Preset | File | None = None,
    *,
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
    tail: bool = False,
    automation: File | None = None,
    **controls: Parameter,
) -> Floats:
    """Runs the plugin's whole chain, and returns [frames, 2]. `help(earspan)` has the shared keywords.

    Args:
        preset: A `Preset`, or its path or its text. It says what was recorded, and has the mixer's seats. By default,
            a new instance.
        controls: Values in place of the preset's: `gain`, and any of the plugin's parameters by its id, such as `mix`,
            `yaw`, `denoise` or `seat_1_level`. A mono sound that is only cleaned comes back as [frames, 1].
    """
    refuse_unknown("render()", controls, CONTROLS["render"])
    arguments = {**locals(), **controls}
    del arguments["controls"]
    return _run(render, arguments)
