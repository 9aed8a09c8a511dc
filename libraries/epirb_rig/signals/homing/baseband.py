"""A capture tuned to its strongest signal, filtered as its noise demands, and split into times on the air."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from epirb_rig.signals.model import Capture, Iq, Reals
from epirb_rig.signals.spans import joined, runs

BLOCK_S = 1e-3

_HALF_WIDTH_HZ = 25e3
_SURVEY_BIN_HZ = 200.0
_GUARD_S = 2e-3
_WANTED_SNR = 250.0
_BLUR_S = (16e-6, 60e-6)  # Any less adds only noise, and any more flattens the pulses of a 1600 Hz tone.
_SHORTEST_GAP_S = 12e-3  # Longer than the trough of any tone above 80 Hz.
_SHORTEST_S = 10e-3


@dataclass(frozen=True)
class Baseband:
    wide: Iq
    """Flat, for sums of power."""
    smooth: Iq
    """Through a Gaussian filter, which does not ring, for the envelope."""
    rate_hz: float
    offset_hz: float
    """The frequency in the capture that is 0 Hz here."""
    blur_s: float
    """The filter's standard deviation in time."""
    smooth_width_hz: float
    wide_width_hz: float
    """The noise bandwidths of the two."""
    noise_bound: float
    """Noise density from the spectrum's floor, which the sidebands of a strong homer lift."""

    @property
    def smooth_noise_bound(self) -> float:
        return self.noise_bound * self.smooth_width_hz

    @property
    def block(self) -> int:
        return max(round(BLOCK_S * self.rate_hz), 1)


def tune(capture: Capture) -> Baseband | None:
    """None when there is nothing to tune to."""
    length = fft.next_fast_len(max(round(capture.rate_hz / _SURVEY_BIN_HZ), 16))
    samples = capture.samples
    if len(samples) < 2 * length or not samples.any():
        return None
    size = fft.next_fast_len(len(samples) + round(_GUARD_S * capture.rate_hz))
    step_hz = capture.rate_hz / size
    spectrum = fft.fft(samples, size, norm="forward")

    group = max(size // length, 1)
    lines = fft.fftshift(spectrum.real**2 + spectrum.imag**2)[: size // group * group].reshape(-1, group)
    density = lines.mean(axis=1, dtype=np.float64) * size / (len(samples) * step_hz)
    offsets = (np.arange(len(density)) * group + (group - 1) / 2 - size // 2) * step_hz
    usable = np.abs(offsets) <= capture.usable_hz
    # Summed over the first sidebands, so that a homer outweighs a narrow spur, and one with no carrier is still found.
    bell = np.hanning(min(21, len(density)))
    lump = np.convolve(density, bell, "same")
    shift = round(offsets[(lump * usable).argmax()] / step_hz)
    near = density[usable & (np.abs(offsets - shift * step_hz) <= _HALF_WIDTH_HZ)]
    # The lower quartile of a mean of so many exponential variables, by Wilson and Hilferty.
    noise = float(np.quantile(near, 0.25)) / (1 - 1 / (9 * group) - 0.674 / math.sqrt(9 * group)) ** 3

    kept = fft.next_fast_len(round(2 * _HALF_WIDTH_HZ / step_hz))
    bins = np.arange(kept)
    bins[(kept + 1) // 2 :] -= kept
    band = spectrum.take(bins + shift, mode="wrap")
    inside = np.abs(bins + shift) <= size / 2
    band *= inside
    count = len(samples) * kept // size
    wide = fft.ifft(band, norm="forward")[:count]

    block = round(BLOCK_S * kept * step_hz)
    peak = 1.5 * max(
        float(block_means(wide.real**2 + wide.imag**2, 4 * block).max()) - noise * inside.sum() * step_hz, 0
    )
    blur_s = float(np.clip(0.282 * noise * _WANTED_SNR / (peak + 1e-30), *_BLUR_S))
    # A narrow capture ends abruptly, and would ring.
    blur_s = max(blur_s, min(0.35 / max(capture.usable_hz - abs(shift * step_hz), 1.0), _BLUR_S[1]))
    response = np.exp(-2 * (np.pi * blur_s * step_hz * bins.astype(np.float32)) ** 2) * inside
    smooth = fft.ifft(band * response, norm="forward")[:count]
    widths = float(response @ response) * step_hz, float(inside.sum()) * step_hz
    return Baseband(wide, smooth, kept * step_hz, shift * step_hz, blur_s, *widths, noise)


def block_means(values: Reals, size: int) -> Reals:
    means: Reals = values[: len(values) // size * size].reshape(-1, size).mean(axis=1)
    return means


def stretches(baseband: Baseband, envelope: Reals) -> list[slice]:
    """Samples that hold each time on the air, with a few milliseconds to spare at each end."""
    block = baseband.block
    power = np.convolve(block_means(envelope * envelope, block), np.full(4, 0.25), "same")
    noise = baseband.smooth_noise_bound
    sigma = noise / math.sqrt(4 * BLOCK_S * baseband.smooth_width_hz)
    gap = round(_SHORTEST_GAP_S / BLOCK_S)
    top = float(power.max())
    # What stays on between stretches, far below them, is a spur or leakage.
    lull = float(np.convolve(power, np.full(gap, 1 / gap), "valid").min())
    leakage = 3 * lull if lull < top / 20 else 0.0
    up = power > max(noise + 4 * sigma, top / 1000, leakage)
    found = []
    # The mean over four blocks has eaten up to three from each gap.
    for first, last in joined(runs(up), gap - 4).tolist():
        at_start, at_end = first <= 3, last + 3 >= len(power)
        # A homer that barely clears the threshold would fall to pieces, and seem to be switching.
        clear = np.median(power[first:last]) > noise + 10 * sigma
        if clear and ((last - first) * BLOCK_S >= _SHORTEST_S or at_start or at_end):
            found.append(slice(max(first - 3, 0) * block, len(envelope) if at_end else (last + 3) * block))
    return found
