"""Times a thousand stimuli of one second against their sound's processing alone.

That is the same sound through one `Processor` that is already made, in blocks of ten seconds: no design, no set-up and
no hints. Times are CPU times, and the stimuli's include their design.
"""

import time
from collections.abc import Callable
from typing import Any

import earspan
import numpy as np

RATE = 48000
CASES: list[tuple[Callable[..., Any], dict[str, Any]]] = [
    (earspan.expand, {"factor": 3}),
    (earspan.expand, {"follow": True}),
    (earspan.focus, {"azimuth": 30}),
    (earspan.focus, {"azimuth": 30, "studio": True}),
    (earspan.place, {"azimuth": 40}),
    (earspan.place, {"azimuth": 40, "room": "hall"}),
]


def seconds(count: int, work: Callable[..., Any], *arguments: Any, **keywords: Any) -> float:
    start = time.process_time()
    for _ in range(count):
        work(*arguments, **keywords)
    return time.process_time() - start


def main() -> None:
    noise = 0.05 * np.random.default_rng(1).standard_normal(RATE, np.float32)
    for operation, keywords in CASES:
        stimulus = noise if operation is earspan.place else earspan.place(noise, RATE, azimuth=20)
        calls = seconds(1000, operation, stimulus, RATE, **keywords)
        alone = seconds(100, earspan.Processor(operation, RATE, **keywords).process, np.concatenate([stimulus] * 10))
        print(f"{operation.__name__} {keywords}: {calls:.2f} s, alone {alone:.2f} s, ratio {calls / alone:.2f}")


if __name__ == "__main__":
    main()
