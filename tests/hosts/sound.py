"""What the checks in hosts share: sound files, the command, and the measure of a difference."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from pedalboard.io import AudioFile

RATE = 48000
TIMEOUT_SECONDS = 45
Sound = NDArray[np.float32]


def read(path: Path) -> Sound:
    with AudioFile(str(path)) as file:
        return np.asarray(file.read(file.frames), np.float32)


def write(path: Path, sound: Sound) -> None:
    with AudioFile(str(path), "w", RATE, len(sound), bit_depth=32) as file:
        file.write(sound)


def through_command(program: str, arguments: list[str], sound: Sound) -> Sound:
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "in.wav"), Path(folder, "out.wav")
        write(source, sound)
        subprocess.run([program, *arguments, source, result], check=True, timeout=TIMEOUT_SECONDS)
        return read(result)


def error_db(played: Sound, wanted: Sound) -> float:
    return float(10 * np.log10(np.sum((played - wanted) ** 2) / np.sum(wanted**2) + 1e-30))
