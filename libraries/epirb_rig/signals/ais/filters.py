"""Zero-phase filtering and resampling, to some five samples a bit."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from epirb_rig.signals.model import Iq, Reals

WORKING_RATE_HZ = 48e3
_GUARD_S = 1e-3


@dataclass(frozen=True)
class Band:
    """The spectrum around one frequency, from which filtered copies at the working rate are drawn."""

    spectrum: Iq
    rate_hz: float
    count: int
    offset_hz: float
    """The frequency in the source that is now 0 Hz."""

    @classmethod
    def around(cls, samples: Iq, rate_hz: float, offset_hz: float) -> "Band":
        size = fft.next_fast_len(len(samples) + round(_GUARD_S * rate_hz), real=True)
        kept = fft.next_fast_len(round(size * WORKING_RATE_HZ / rate_hz))
        step_hz = rate_hz / size
        shift = round(offset_hz / step_hz)
        bins = np.arange(shift, shift + kept)
        bins[(kept + 1) // 2 :] -= kept
        spectrum = fft.fft(samples, size, norm="forward").take(bins, mode="wrap")
        if abs(shift) + kept / 2 > size / 2:
            spectrum[np.abs(bins) > size / 2] = 0
        return cls(spectrum, kept * step_hz, len(samples) * kept // size, shift * step_hz)

    def filtered(self, flat_hz: float, stop_hz: float) -> Iq:
        response = _response(len(self.spectrum), self.rate_hz, flat_hz, stop_hz)
        samples: Iq = fft.ifft(self.spectrum * response, norm="forward", overwrite_x=True)
        return samples[: self.count]


def taper(frequencies: Reals, flat_hz: float, stop_hz: float) -> Reals:
    """A low-pass response with a raised-cosine edge."""
    through = np.minimum(np.maximum((np.abs(frequencies) - flat_hz) / (stop_hz - flat_hz), 0), 1)
    response: Reals = 0.5 + 0.5 * np.cos(np.pi * through)
    return response


@lru_cache(maxsize=16)
def _response(size: int, rate_hz: float, flat_hz: float, stop_hz: float) -> Reals:
    """In FFT order. Bursts come in few lengths."""
    return taper(fft.fftfreq(size, 1 / rate_hz).astype(np.float32), flat_hz, stop_hz)


def low_passed(
    values: Reals, rate_hz: float, flat_hz: float, stop_hz: float, oversample: int = 1
) -> tuple[Reals, float]:
    """Real samples, filtered and brought near a multiple of the working rate, and their new rate."""
    size = fft.next_fast_len(len(values) + round(_GUARD_S * rate_hz), real=True)
    kept = fft.next_fast_len(round(oversample * size * WORKING_RATE_HZ / rate_hz), real=True)
    spectrum = fft.rfft(values, size, norm="forward")[: kept // 2 + 1]
    spectrum *= _response(size, rate_hz, flat_hz, stop_hz)[: len(spectrum)]
    return fft.irfft(spectrum, kept, norm="forward")[: len(values) * kept // size], rate_hz * kept / size


def discriminate(samples: Iq, rate_hz: float) -> Reals:
    """Frequency in Hz. Value k belongs half-way between samples k and k + 1."""
    turns = samples[1:] * samples[:-1].conj()
    frequency: Reals = np.arctan2(turns.imag, turns.real) * (rate_hz / (2 * np.pi))
    return frequency


def moving_mean(values: Reals, width: int) -> Reals:
    """The mean of each whole window along the last axis, so `width - 1` values fewer."""
    sums = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
    np.multiply(values, 1 / width, out=sums[..., 1:], dtype=np.float64)
    sums.cumsum(axis=-1, out=sums)
    means: Reals = sums[..., width:] - sums[..., :-width]
    return means


def smoothed(values: Reals, width: int, mode: Literal["valid", "same"] = "valid") -> Reals:
    """`moving_mean` for one row and a few samples, where it is quicker."""
    return np.correlate(values, _evenly(width), mode)


@lru_cache(maxsize=8)
def _evenly(width: int) -> Reals:
    return np.full(width, 1 / width)


def overlapping(values: NDArray[Any], length: int, hop: int) -> NDArray[Any]:
    """A row for every `hop` values, without a copy. NumPy's own takes ten times as long over its checks."""
    values = np.ascontiguousarray(values)
    rows = max((len(values) - length) // hop + 1, 0)
    return np.ndarray((rows, length), values.dtype, values, strides=(hop * values.itemsize, values.itemsize))
