"""What the analyses return. These types are made by Earspan alone, and may gain fields."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._loaded import Preset
from ._types import Floats

TRACK_ROW = np.dtype(
    [("time", "f8"), ("source", "i8")]
    + [(name, "f4") for name in ("azimuth", "elevation", "confidence", "lateral", "lateral_sd")]
    + [("front_back_known", "?")]
)
ONSET = np.dtype(
    [("time", "f8"), ("band", "i8"), ("level_db", "f4"), ("phase_delay_us", "f4"), ("envelope_delay_us", "f4")]
)


@dataclass(frozen=True, eq=False)
class Image:
    """Values over two axes, as `pcolormesh(image.x, image.y, image.values)` takes them."""

    x: NDArray[np.float64]
    """The middle of each column."""
    y: NDArray[np.float64]
    """The middle of each row."""
    values: Floats
    """By [row, column]."""


@dataclass(frozen=True)
class Source:
    """A source in a recording, with the fields of `earspan locate --json`."""

    lateral: float
    """The angle off the median plane, which front and back share. Use it in a room, or on an unknown head."""
    lateral_sd: float
    """Its standard deviation."""
    azimuth: float
    """Positive to the left."""
    front_back_known: bool
    """If not, the source may as well be at 180° less its azimuth."""
    elevation: float | None
    """None where the method or the microphones give none."""
    itd_us: float
    """How far the left ear leads below 1 kHz."""
    level_db: float
    """Its mean power over the recording, in dBFS."""
    heard_level_db: float
    """The same over the time that it is heard."""
    heard_seconds: float
    """For how long it is heard, with the pauses between its words."""
    steady: bool
    """Whether most of its sound stays the same for seconds, as a fan's does."""
    confidence: float
    """From 0 to 1: that it is there, and within 15° of this direction."""
    map: Image = field(repr=False, compare=False)
    """The natural logarithm of each direction's likelihood over the best one's, by azimuth (x) and elevation (y)."""
    blur: Image | None = field(repr=False, compare=False)
    """With `blur=True`, the perceptual distance d′ of each direction from it, on the same axes."""


@dataclass(frozen=True, eq=False)
class Scene(Sequence[Source]):
    """What `locate` found. It is also the sequence of its sources."""

    sources: tuple[Source, ...]
    """Strongest first."""
    recording: str
    """What it sounds like, whatever the keywords said: "head", "stereo", "spaced", "close", "mono" or "unknown"."""
    recognised: dict[str, Any] | None
    """The keywords that repeat what it was taken for. None if keywords said what was recorded."""
    faulty_microphones: tuple[int, ...]
    """Those of an array that are noisy or dead, counted from 1."""
    image: Image = field(repr=False)
    """The direction-time image, from 0 to about 1, by seconds (x) and lateral angle (y)."""
    pan_map: Image | None = field(repr=False)
    """For a mix or a coincident pair, from 0 to 1, by lateral angle (x) and hertz (y)."""
    track: NDArray[np.void] = field(repr=False)
    """With `track=True`, 20 rows a second for each source that is heard. The fields are `time`, `source`, `azimuth`,
    `elevation` (NaN if unknown), `confidence`, `lateral`, `lateral_sd` and `front_back_known`."""
    maps: NDArray[np.void] = field(repr=False)
    """With `map=True`, up to 31 rows a second for each source that is heard. The fields are `time`, `source` as in the
    track, and `values`: its likelihood from the last half second, as in `Source.map`."""

    @overload
    def __getitem__(self, index: int) -> Source: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Source, ...]: ...
    def __getitem__(self, index: int | slice) -> Source | tuple[Source, ...]:
        return self.sources[index]

    def __iter__(self) -> Iterator[Source]:
        return iter(self.sources)

    def __len__(self) -> int:
        return len(self.sources)


@dataclass(frozen=True)
class Turn:
    """A time in which one source is heard."""

    source: int
    """Its index in `Stems.sounds` and `Stems.sources`."""
    start: float
    """In seconds."""
    end: float
    """In seconds."""


@dataclass(frozen=True, eq=False)
class Stems:
    """What `split` gives. Unless they are mono, the sounds and the rest add up to the channels that were used."""

    sounds: tuple[Floats, ...] = field(repr=False)
    """From left to right, each by [frame, channel]."""
    rest: Floats = field(repr=False)
    """What belongs to no source."""
    sources: tuple[Source, ...]
    """In the order of the sounds."""
    turns: tuple[Turn, ...]
    """Who is heard when, in order of their start."""
    recognised: dict[str, Any] | None
    """As `Scene.recognised`."""
    voices: tuple[bool, ...]
    """Whether each source is a voice."""


@dataclass(frozen=True, eq=False)
class Balanced:
    """What `balance` gives. It is also the array of its sound, for whatever takes one."""

    sound: Floats = field(repr=False)
    """By [frame, channel]."""
    sources: tuple[Source, ...]
    """The people, from left to right."""
    turns: tuple[Turn, ...] = field(repr=False)
    """Who is heard when, in order of their start."""
    gains_db: tuple[float, ...]
    """What each was given, against the loudest."""
    positions: tuple[float, ...]
    """The lateral angle at which each is heard."""
    gain_db: float
    """What the whole was then given."""
    limited_db: float
    """The most that the limiter took."""
    loudness_lufs: float
    """As measured on the result."""
    recognised: dict[str, Any] | None
    """As `Scene.recognised`."""
    preset: Preset = field(repr=False)
    """The same for the plugin, but lower by `limited_db`, since that has no limiter."""

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[np.generic]:
        return np.array(self.sound, dtype) if copy else np.asarray(self.sound, dtype)


@dataclass(frozen=True, eq=False)
class Cues:
    """Interaural differences by band, positive where the left ear is louder or leads, and NaN where there are none."""

    frequencies: NDArray[np.float64]
    """The bands' centres in hertz: 24 from 80 Hz to 18 kHz, as far as the rate has room."""
    level_db: NDArray[np.float64]
    """The mean level difference."""
    phase_delay_us: NDArray[np.float64]
    """The mean delay of the waveform in the low bands, within half a period."""
    envelope_delay_us: NDArray[np.float64]
    """The mean delay of the envelope in the high bands."""
    onsets: NDArray[np.void] = field(repr=False)
    """A row for each onset, with the fields `time`, `band`, `level_db`, `phase_delay_us` and `envelope_delay_us`."""


@dataclass(frozen=True, eq=False)
class Filters:
    """Expand's lattice. An ear is the sum over the inputs of each one convolved with its taps."""

    taps: NDArray[np.float64] = field(repr=False)
    """By [input, ear, tap]."""
    rate: int
    """The sample rate."""
    delay: float
    """How many samples late the output is."""
    error_db: float
    """The design's error within the band."""
    optimum_db: float
    """The least error that any fixed lattice can have."""
    peak_gain_db: float
    """The largest gain at any frequency."""
    rank: int | None
    """The rank that the paper's design was solved with."""
