"""Stores what the numpy reference says of a known sound, for the engine's test. Run it after new weights."""

from pathlib import Path

import numpy as np
import reference
from dimensions import ANGLES, BINS, FFT_SIZE, HOP, RATE_HZ
from scipy import signal

ROOT = Path(__file__).parents[1]
FRAMES = 60
KEPT_FRAMES = (0, 20, 55)


def main() -> None:
    """Two of the demo's voices reach omnis 17 cm apart, with the left one 4 samples early and 2 samples late."""
    first, second = (
        np.fromfile(ROOT / f"assets/data/{name}.s16", "<i2")[RATE_HZ:] / 32768 for name in ("reader", "cards")
    )
    times = HOP * np.arange(FRAMES)[:, None] + np.arange(FFT_SIZE)
    sound = np.stack([first[times + 4] + second[times], first[times] + second[times + 2]], -1)
    spectra = np.fft.rfft(sound * signal.windows.hann(FFT_SIZE, False)[:, None], axis=1)

    hertz, laterals = np.arange(BINS) * RATE_HZ / FFT_SIZE, np.radians(np.linspace(-90, 90, ANGLES))
    leads = 0.17 / 343 / 2 * np.sin(laterals)[:, None] * [1, -1]
    responses = np.exp(2j * np.pi * hertz[:, None, None] * leads)
    diffuse = np.einsum("a,fai,faj->fij", np.maximum(np.cos(laterals), 0.02), responses, responses.conj())

    angles, voice, early = reference.shares(spectra, responses, diffuse)
    shares = np.concatenate([angles[..., :-1], voice[..., None], early[..., None]], -1)
    shares[KEPT_FRAMES, :].mT.astype("<f2").tofile(ROOT / "dsp-core/src/analyse/network/reference.f16")


if __name__ == "__main__":
    main()
