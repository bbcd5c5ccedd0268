"""What the papers compute: sources, interaural cues and the lattice's filters."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import from_bytes, samples
from ._keywords import given
from ._loaded import Head
from ._results import ONSET, TRACK_ROW, Cues, Filters, Image, Scene, Source
from ._types import CueKinds, File, LocateMethod, Pair, Parameter, Table


def sources_of(found: dict[str, Any]) -> tuple[Source, ...]:
    def over_sphere(data: bytearray | None) -> Image | None:
        x, y = np.array(found["azimuths"]), np.array(found["elevations"])
        return None if data is None else Image(x, y, from_bytes(data, len(y), len(x)))

    return tuple(Source(**it | {name: over_sphere(it[name]) for name in ("map", "blur")}) for it in found["sources"])


def locate(
    sound: ArrayLike,
    rate: float,
    *,
    sources: int | None = None,
    method: LocateMethod = "likelihood",
    cues: CueKinds = "all",
    below: float | None = None,
    track: bool = False,
    map: bool = False,
    blur: bool = False,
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
) -> Scene:
    """Finds where the sources of a recording are. `help(earspan)` has the shared keywords.

    Args:
        sources: How many there are, from 1 to 16. By default they are counted.
        method: How to find them. Only "likelihood" gives elevation, and only on a head.
        cues: The interaural differences that the likelihood uses.
        below: Find sources below this alone, from 500 to 7000 Hz.
        track: Also give `Scene.track`.
        map: Also give `Scene.maps`, which take up to 0.5 MB for each source and second.
        blur: Also give each `Source.blur`.
    """
    keywords = given(locate, locals())
    take = samples(sound, channels)
    found = _native.locate(take.tobytes(), take.shape[1], keywords)

    grid = len(found["elevations"]), len(found["azimuths"])
    maps = np.empty(len(found["mapped"]), [("time", "f8"), ("source", "i8"), ("values", "f4", grid)])
    maps[["time", "source"]] = np.array(found["mapped"], [("time", "f8"), ("source", "i8")])
    maps["values"] = from_bytes(found["maps"], len(maps), *grid)
    laterals, pans = np.array(found["laterals"]), found["pan_map"]
    columns = from_bytes(found["image"], -1, len(laterals))
    frequencies = np.array(found["pan_frequencies"])
    return Scene(
        sources=sources_of(found),
        recording=found["recording"],
        recognised=found["recognised"],
        faulty_microphones=tuple(found["faulty_microphones"]),
        image=Image((np.arange(len(columns)) + 0.5) * found["column_seconds"], laterals, columns.T),
        pan_map=None if pans is None else Image(laterals, frequencies, from_bytes(pans, -1, len(laterals))),
        track=np.array(found["track"] if track else [], TRACK_ROW),
        maps=maps,
    )


def cues(sound: ArrayLike, rate: float, *, channels: Sequence[int] | None = None) -> Cues:
    """Measures the interaural differences of two ears in each band, with the front end of Martin's model.

    They are those of all onsets in the sound, so they describe a source if it is alone.
    """
    ears = samples(sound, channels)
    if ears.shape[1] != 2:
        raise ValueError(f"sound must have two ears, and has {ears.shape[1]}; pick two, as in channels=[1, 2]")
    found = _native.cues(ears.tobytes(), {} if rate is None else {"rate": rate})
    frequencies = np.array(found["frequencies"])
    level_db, phase, envelope = np.array(found["means"])[:, : len(frequencies)]
    return Cues(frequencies, level_db, 1e6 * phase, 1e6 * envelope, np.array(found["onsets"], ONSET))


def design(
    rate: float | None = None,
    *,
    factor: float = 2,
    sector: float = 60,
    centre: float = 0,
    band: float = 1000,
    warp: Table | None = None,
    head: Head | File | None = None,
    stereo: bool = False,
    pair: Pair | None = None,
    mid_side: bool = False,
    spacing: float | None = None,
    close_mics: float | None = None,
    mics: Table | None = None,
    microphones: int | None = None,
    heard_as: Head | File | None = None,
    paper: bool = False,
    order: int | None = None,
    threshold: float | None = None,
) -> Filters:
    """Gives the lattice of fixed filters that `expand` runs with the same keywords.

    Args:
        rate: By default 48 kHz, or the paper's 20 kHz for its design.
        microphones: How many a line with a `spacing` has, if not two.
        paper: Design as published, for the band alone. With no other keyword, it is the paper's example. Its gain
            above the band is huge: raise `threshold` before anybody listens.
        order: One less than the taps of the paper's design, up to 128. By default 32.
        threshold: Singular values up to this count as zero in the paper's design.
    """
    found = _native.design(given(design, locals()))
    return Filters(**found | {"taps": np.array(found["taps"])})
