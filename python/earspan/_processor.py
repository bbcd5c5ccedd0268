"""An operation on a stream of blocks."""

import operator
from collections.abc import Callable
from typing import Any, final

from numpy.typing import ArrayLike

from . import _native
from ._arrays import MOST_COLUMNS, columns, from_bytes, samples
from ._keywords import CONTROLS, given, refuse_unknown
from ._sound import expand, focus, place, render
from ._types import Floats


@final
class Processor:
    """Runs `expand`, `focus`, `place` or `render` a block at a time, for a sound card or an experiment's own loop.

        processor = earspan.Processor(earspan.place, 48000, room="classroom")
        processor.set(azimuth=40)
        ears = processor.process(block)

    The output is the function's, `latency` frames later, however it is cut into blocks. It gives no hints, and
    recognises nothing: unless keywords say otherwise, the sound is a head's.

    Args:
        inputs: How many channels each block has. By default 1 for `place`, and else 2.
        keywords: The function's own, but for `tail`, `automation`, `offset` and `drift`.
            Parameters are single numbers.
    """

    def __init__(
        self, operation: Callable[..., Floats], rate: float, *, inputs: int | None = None, **keywords: Any
    ) -> None:
        if operation not in (expand, focus, place, render):
            raise TypeError(f"operation must be earspan.expand, focus, place or render, not {operation!r}")
        name = operation.__name__
        known = {*(operation.__kwdefaults__ or ()), *CONTROLS[name]} - {"tail", "automation", "offset", "drift"}
        refuse_unknown(f"a Processor of {name}", keywords, known | {"preset"} if operation is render else known)
        if inputs is None:
            inputs = 1 if operation is place else 2
        if inputs not in range(1, MOST_COLUMNS + 1):
            raise ValueError(f"inputs is {inputs!r}; choose a whole number from 1 to {MOST_COLUMNS}")
        self._name, self._inputs, channels = name, operator.index(inputs), keywords.get("channels")
        self._columns = None if channels is None else columns(channels, inputs)
        used = inputs if self._columns is None else len(self._columns)
        self._has_sounded = False
        self._handle = _native.Processor(name, used, given(operation, keywords | {"rate": rate}))

    @property
    def latency(self) -> int:
        """How many frames the output is late."""
        return self._handle.latency

    @property
    def tail(self) -> int:
        """For how many frames the output can go on after the input has stopped, the latency included."""
        return self._handle.tail

    def set(self, **parameters: float) -> None:
        """Moves parameters, from any thread. They get there in 20 ms, or at once before the first frame."""
        refuse_unknown(f"set() of a Processor of {self._name}", parameters, CONTROLS[self._name])
        self._handle.set(parameters)

    def process(self, block: ArrayLike) -> Floats:
        """Takes the next [frames, inputs], and returns as many frames of both ears."""
        # A block may well be quiet, so only values of 16 bits are refused, and only at the start of the sound.
        sound = samples(block, name="block", narrow_peak=0 if self._has_sounded else 2**15)
        self._has_sounded = self._has_sounded or bool(sound.any())
        if sound.shape[1] != self._inputs:
            raise ValueError(f"block has {sound.shape[1]} channels, and the processor has inputs={self._inputs}")
        used = sound if self._columns is None else sound[:, self._columns]
        return from_bytes(self._handle.process(used.tobytes()), -1, 2)

    def reset(self) -> None:
        """Forgets all sound and all that it has learned. The parameters stay."""
        self._handle.reset()
