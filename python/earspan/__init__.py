"""A zoom lens for binaural sound: spread, locate, focus and place sources.

    sound, rate = soundfile.read("take.wav")
    wider = earspan.expand(sound, rate, factor=3)
    angles = [source.lateral for source in earspan.locate(sound, rate)]

Sound is an array of [frames, channels], or of [frames] for mono, in any layout. Integers are scaled as a file's samples
are. Results are float32, with the samples that the command gives.

Keywords are the command's flags, with `_` for `-`. Angles are in degrees, positive to the left and up. These say what
was recorded. With none of the first seven it is worked out from the sound, and a warning says so unless it is a head:

    head        A `Head`, the path of a SOFA file, or "built-in".
    stereo      A pan-potted mix, or any coincident pair.
    pair        A stereo microphone technique.
    mid_side    A forward cardioid, then a figure of eight aimed left.
    spacing     Omnidirectional microphones on a line, so many metres apart, the first leftmost.
    close_mics  A microphone close to each of two people, who are so many metres apart.
    mics        Rows of (x, y), or (x, y, pattern, aim), in metres and degrees; or the path of such a table.
    channels    The channels to use, in this order, counted from 1.
    invert      The inputs whose polarity is flipped, counted from 1 after `channels`.
    offset      How many milliseconds late the second channel is; or rows of (seconds, milliseconds), one for each edit.
    drift       By how many millionths of the time that offset grows, where the channels had two clocks.

Whatever makes sound also takes:

    mix         The processed share of the output, from 0 to 100.
    gain        The output's gain, within ±24 dB.
    tail        Whether the filters and a room ring out past the input's end.
    automation  The path of a table of settings over time.

A `Parameter` may change over time. An array of values is spread evenly from the first frame to the last, and an array
of rows (seconds, value) is a table's column. Values run straight between those, and a switch holds from its row on.

A wrong call raises `ValueError` or `TypeError`, and a file that cannot be read `OSError`. A hint is an `EarspanWarning`.
"""

from . import _native
from ._analysis import cues, design, locate
from ._loaded import Head, Preset, Room
from ._processor import Processor
from ._results import Balanced, Cues, Filters, Image, Scene, Source, Stems, Turn
from ._sound import expand, expand_components, focus, place, render
from ._splitting import balance, split
from ._types import Parameter
from ._warnings import EarspanWarning

__version__: str = _native.VERSION

__all__ = [
    "Balanced",
    "Cues",
    "EarspanWarning",
    "Filters",
    "Head",
    "Image",
    "Parameter",
    "Preset",
    "Processor",
    "Room",
    "Scene",
    "Source",
    "Stems",
    "Turn",
    "balance",
    "cues",
    "design",
    "expand",
    "expand_components",
    "focus",
    "locate",
    "place",
    "render",
    "split",
]

# Pickles and messages then name the public module, and outlast a change of the private ones.
for _name in __all__:
    if _name != "Parameter":
        globals()[_name].__module__ = __name__
