"""Makes stimuli for a spatial release from masking experiment, and measures what each one holds.

Two noises stand either side of the front, at several separations, with and without Expand. The table that is printed
has the interaural delay of the left one as measured in the stimulus's own parts, which is the figure to report.

Usage: stimuli.py FOLDER    (with `earspan` on the path)
"""

import json
import random
import struct
import subprocess
import sys
import wave
from pathlib import Path

RATE = 48000
SEPARATIONS = (10, 20, 40)
FACTORS = (1, 2)


def earspan(*arguments: object) -> str:
    return subprocess.run(["earspan", *map(str, arguments)], check=True, stdout=subprocess.PIPE, text=True).stdout


def write(path: Path, channels: int, samples: list[int]) -> None:
    with wave.open(str(path), "wb") as file:
        file.setparams((channels, 2, RATE, 0, "NONE", ""))
        file.writeframes(struct.pack(f"<{len(samples)}h", *samples))


def read(path: Path) -> tuple[int, ...]:
    with wave.open(str(path)) as file:
        return struct.unpack(f"<{2 * file.getnframes()}h", file.readframes(file.getnframes()))


def noise(path: Path, seed: int) -> None:
    generator = random.Random(seed)
    write(path, 1, [round(generator.gauss(0, 1000)) for _ in range(RATE)])


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    left, right = folder / "left.wav", folder / "right.wav"
    print("stimulus,separation,factor,itd_us")
    for separation in SEPARATIONS:
        for factor in FACTORS:
            # Expand is linear, so each part can be processed and measured alone, and the two added afterwards.
            for seed, (part, side) in enumerate(((left, 1), (right, -1))):
                noise(part, seed)
                earspan("place", part, part, "--azimuth", side * separation / 2)
                earspan("expand", part, part, "--factor", factor, "--bits", 16)
            name = f"apart-{separation}-times-{factor}.wav"
            write(folder / name, 2, [a + b for a, b in zip(read(left), read(right), strict=True)])
            source = json.loads(earspan("locate", left, "--json", "--sources", 1))["sources"][0]
            print(name, separation, factor, source["itd_us"], sep=",")
    left.unlink()
    right.unlink()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
