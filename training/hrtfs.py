"""Reduces measured heads to an interaural time difference (ITD) and two short spectra for each direction of one grid.

With the delay taken out, a head can be interpolated between directions, and scaled in size.
"""

from pathlib import Path

import h5py
import numpy as np
from dimensions import HEAD_BINS, HEAD_LATERALS_DEG, POLARS_DEG, RATE_HZ
from numpy.typing import NDArray
from scipy.io import loadmat

Real = NDArray[np.float64]
Complex = NDArray[np.complex128]

MEASURED_RATE_HZ = 44100
# The ITD is fitted on a grid this much finer than the stored one, between about 400 and 1500 Hz.
OVERSAMPLING = 4
FINE_HZ = np.linspace(0, RATE_HZ / 2, OVERSAMPLING * (HEAD_BINS - 1) + 1)
ITD_BAND = slice(13, 48)
# Below 500 Hz, measured heads hold mostly noise.
BASS_BINS = 4


def read_sofa(path: Path) -> Real:
    """The impulse responses nearest to the grid's directions, as [lateral, polar, ear, tap]."""
    lateral, polar = np.radians(np.meshgrid(HEAD_LATERALS_DEG, POLARS_DEG, indexing="ij"))
    grid = np.stack([np.cos(lateral) * np.cos(polar), np.sin(lateral), np.cos(lateral) * np.sin(polar)], -1)
    with h5py.File(path) as file:
        azimuth, elevation = np.radians(file["SourcePosition"][:, :2].T)
        responses: Real = file["Data.IR"][:]
    measured = np.stack([np.cos(azimuth) * np.cos(elevation), np.sin(azimuth) * np.cos(elevation), np.sin(elevation)])
    nearest: NDArray[np.intp] = (grid @ measured).argmax(-1)
    return responses[nearest]


def read_cipic(path: Path) -> Real:
    """The same from CIPIC, whose lateral angles count to the right, and whose polar ones go up from -45 degrees."""
    subject = loadmat(path)
    responses: Real = np.stack([subject["hrir_l"], subject["hrir_r"]], 2)[::-1]
    return responses[:, np.round((np.array(POLARS_DEG) + 45) / 5.625).astype(int)]


def fit_itd(cross_spectra: Complex) -> Real:
    """By how many seconds the left ear leads: the peak of the cross-correlation with phase transform (GCC-PHAT)."""
    lags_s = np.linspace(-1e-3, 1e-3, 801)
    steering = np.exp(-2j * np.pi * np.outer(FINE_HZ[ITD_BAND], lags_s))
    peaks: NDArray[np.intp] = ((cross_spectra / abs(cross_spectra))[..., ITD_BAND] @ steering).real.argmax(-1)
    return lags_s[peaks]


def decompose(responses: Real) -> tuple[Real, Complex]:
    """The ITDs [lateral, polar], and the spectra [lateral, polar, ear, bin] that are left without them."""
    spectra = responses @ np.exp(-2j * np.pi * np.outer(np.arange(responses.shape[-1]), FINE_HZ) / MEASURED_RATE_HZ)
    cross_spectra = spectra[..., 0, :] * spectra[..., 1, :].conj()
    itd_s = fit_itd(cross_spectra)
    residual_phase = np.angle(cross_spectra * np.exp(-2j * np.pi * itd_s[..., None] * FINE_HZ))[..., ::OVERSAMPLING]

    # A partial diffuse-field equalisation removes most of the colour that all directions share.
    magnitudes = abs(spectra[..., ::OVERSAMPLING])
    magnitudes /= np.sqrt((magnitudes**2).mean(axis=(0, 1, 2), keepdims=True)) ** 0.7

    # In the bass, the differences between ears and directions fade out towards 0 Hz.
    fade, edge = np.arange(BASS_BINS) / BASS_BINS, magnitudes[..., BASS_BINS, None]
    magnitudes[..., :BASS_BINS] = edge**fade * edge.mean() ** (1 - fade)
    residual_phase[..., :BASS_BINS] = residual_phase[..., BASS_BINS, None] * fade

    # The far ear takes the residual phase, and the mean gain below 2.5 kHz becomes 1.
    far_ear_sign = np.stack([itd_s < 0, -1.0 * (itd_s >= 0)], -1)[..., None]
    return itd_s, magnitudes / magnitudes[..., :20].mean() * np.exp(1j * far_ear_sign * residual_phase[..., None, :])


def pack_heads(kemar: Path, cipic_subjects: list[Path], target: Path) -> None:
    """KEMAR comes first, since the scenes take head 0 for the built-in one."""
    heads = [decompose(responses) for responses in (read_sofa(kemar), *map(read_cipic, cipic_subjects))]
    itd_s, spectra = map(np.array, zip(*heads))
    real_and_imaginary = np.stack([spectra.real, spectra.imag], -1)
    np.savez_compressed(target, delays=itd_s.astype("f4"), spectra=real_and_imaginary.astype("f2"))
