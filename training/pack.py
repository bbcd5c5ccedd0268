"""Packs the public sets of speech, noise and heads into the folder that train.py reads. README.md has their layout.

Sound becomes mono Opus at 16 kHz, in files of about ten minutes. A JSON file lists the lengths of the clips in each.
"""

import argparse
import json
import subprocess
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import soundfile
from dimensions import RATE_HZ
from hrtfs import pack_heads
from numpy.typing import NDArray
from scipy import signal

Sound = NDArray[np.float32]

KEMAR = Path(__file__).parents[1] / "assets/data/kemar.sofa"
SOUND_SUFFIXES = (".flac", ".ogg", ".wav")
FILES_PER_SPEAKER = 12
OPUS_FILE_SECONDS = 600


def files_under(folder: Path, suffixes: tuple[str, ...] = SOUND_SUFFIXES) -> list[Path]:
    paths = sorted(path for path in folder.rglob("*") if path.suffix.lower() in suffixes)
    if not paths:
        raise SystemExit(f"{folder} holds no {' or '.join(suffixes)} files. training/README.md has the layout.")
    return paths


def files_by_speaker(folder: Path) -> list[list[Path]]:
    """The first few files in each of the folder's own folders."""
    speakers: dict[str, list[Path]] = {}
    for path in files_under(folder):
        speakers.setdefault(path.relative_to(folder).parts[0], []).append(path)
    return [paths[:FILES_PER_SPEAKER] for paths in speakers.values()]


def read_mono(path: Path) -> Sound:
    """The first two minutes of the first channel."""
    sound, rate_hz = soundfile.read(path, always_2d=True, dtype="float32")
    resampled: Sound = signal.resample_poly(sound[: 120 * rate_hz, 0], RATE_HZ, rate_hz)
    return resampled


def without_silence(sound: Sound) -> Sound:
    """Keeps the frames of 20 ms that lie within 120 ms of one that is less than 30 dB below the loudest."""
    size = RATE_HZ // 50
    frames = sound[: len(sound) // size * size].reshape(-1, size)
    power = (frames**2).mean(1)
    is_kept = np.convolve(power > power.max() * 1e-3, np.ones(13), "same") > 0
    return frames[is_kept].ravel()


def read_clip(paths: list[Path], max_seconds: int) -> Sound:
    """The files one after another, at -24 dBFS RMS or as near to that as their peak allows."""
    sound = np.concatenate([without_silence(read_mono(path)) for path in paths])
    gain = np.float32(min(0.06 / sound.std(), 0.95 / abs(sound).max()))
    return sound[: max_seconds * RATE_HZ] * gain


def grouped_into_files(clips: Iterable[Sound]) -> Iterator[list[Sound]]:
    group: list[Sound] = []
    for clip in clips:
        group.append(clip)
        if sum(map(len, group)) > OPUS_FILE_SECONDS * RATE_HZ:
            yield group
            group = []
    if group:
        yield group


def pack_sound(clips: Iterable[Sound], folder: Path, name: str, kilobits: int) -> None:
    encode = f"ffmpeg -v error -y -f f32le -ar {RATE_HZ} -i - -b:a {kilobits}k -frame_duration 60 -compression_level 4"
    lengths = []
    for number, group in enumerate(grouped_into_files(clips)):
        samples = np.concatenate(group).astype("<f4").tobytes()
        subprocess.run([*encode.split(), folder / f"{name}-{number}.opus"], input=samples, check=True)
        lengths.append([len(clip) for clip in group])
    (folder / f"{name}.json").write_text(json.dumps(lengths))


def pack(sources: Path, folder: Path) -> None:
    speakers = [(paths, 120) for paths in files_by_speaker(sources / "librispeech")]
    speakers += [(paths, 15) for paths in files_by_speaker(sources / "speechocean762")]
    noises = files_under(sources / "blanket")
    noises += [path for number, path in enumerate(files_under(sources / "esc10"), 1) if number % 3]
    subjects = files_under(sources / "cipic", (".mat",))

    folder.mkdir(parents=True, exist_ok=True)
    pack_heads(KEMAR, subjects, folder / "heads.npz")
    pack_sound((read_clip(paths, max_seconds) for paths, max_seconds in speakers), folder, "speech", kilobits=19)
    pack_sound((read_clip([path], max_seconds=60) for path in noises), folder, "noise", kilobits=18)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", type=Path, help="the folder that holds the public sets")
    parser.add_argument("pack", type=Path, help="the folder to write")
    arguments = parser.parse_args()
    pack(arguments.sources, arguments.pack)


if __name__ == "__main__":
    main()
