"""Strong emissions that carry no spreading code, so that a beacon with a dead modulator is not taken for silent."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import fft

from epirb_rig.signals.model import Capture, Measurement, Transmission
from epirb_rig.signals.sgb.arrays import power_of
from epirb_rig.signals.spans import runs

_BINS, _BLOCK_S, _FEWEST_BLOCKS = 32, 0.02, 5
_HALF_BAND_HZ = 50e3
_CLEAR = 30.0
"""How far the strongest part of the band must stand above the quietest."""


def emissions(capture: Capture, signal: str, unmeasured: Mapping[str, str]) -> list[Transmission[Any]]:
    averages = max(round(_BLOCK_S * capture.rate_hz / _BINS), 1)
    blocks, block_s = len(capture.samples) // (averages * _BINS), averages * _BINS / capture.rate_hz
    frames = capture.samples[: blocks * averages * _BINS].reshape(blocks, averages, _BINS)
    # Less each block's mean, which is the receiver's DC offset.
    frames = (frames - frames.mean(axis=(1, 2), keepdims=True)) * np.hanning(_BINS).astype(np.float32)
    offsets_hz = np.abs(fft.fftfreq(_BINS, 1 / capture.rate_hz))
    spectra, usable = power_of(fft.fft(frames)).mean(axis=1), offsets_hz <= capture.usable_hz
    floors = np.quantile(spectra[:, usable], 0.25, axis=1) + 1e-30
    ratios = spectra[:, usable & (offsets_hz <= _HALF_BAND_HZ)].max(axis=1) / floors
    found = []
    for first, last in runs(ratios > _CLEAR).tolist():
        if last - first >= _FEWEST_BLOCKS:
            # The least that it can be: as if all of its power lay in one bin.
            strength = Measurement(10 * math.log10(np.median(ratios[first:last]) * capture.rate_hz / _BINS), 10.0)
            start_s, duration_s = capture.start_s + first * block_s, (last - first) * block_s
            cuts = {"cut_start": first == 0, "cut_end": last == blocks}
            found.append(
                Transmission[Any](signal, start_s, duration_s, (), {"cn0_dbhz": strength}, unmeasured, {}, **cuts)
            )
    return found
