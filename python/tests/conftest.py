"""The tests run on the installed package. EARSPAN names the command that it is compared with."""

import os
import subprocess
from pathlib import Path

import earspan
import numpy as np
import pytest
import soundfile
from sounds import RATE, ROOT, bursts


class Command:
    def __init__(self, folder):
        self.folder = folder
        self.program = Path(os.environ.get("EARSPAN", ROOT / "target/debug/earspan-tested")).absolute()

    def run(self, *arguments):
        arguments = [self.program, *map(str, arguments)]
        return subprocess.run(arguments, cwd=self.folder, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout

    def on(self, name, sound, *arguments):
        soundfile.write(self.folder / "in.wav", sound, RATE, "FLOAT")
        return self.run(name, "in.wav", *arguments)

    def read(self, name):
        return soundfile.read(self.folder / name, dtype="float32")[0]

    def render(self, name, sound, flags):
        self.on(name, sound, "out.wav", *flags.split())
        return self.read("out.wav")


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Command(tmp_path)


@pytest.fixture(scope="session")
def scene():
    """Three seconds of two sources that take turns, at 30° and at -20°."""
    first, second = bursts(3, seed=1), np.roll(bursts(3, seed=2), RATE // 4)
    return earspan.place(first, RATE, azimuth=30) + earspan.place(0.7 * second, RATE, azimuth=-20)
