"""Frequency stability over runs of 18 successive bursts (C/S T.001, 2.3.1)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from epirb_rig.signals.fgb.mask import BAND_CENTRE_HZ
from epirb_rig.signals.model import Measurement, Reals, Reference

RUN = 18
# At 95 %, the RMS of 18 errors stays below 1.3 sigma, which is 0.65 U.
_RMS_OF_ERRORS = 0.65


@dataclass(frozen=True)
class Series:
    """One figure for each run, with its uncertainty."""

    values: Reals
    uncertainties: Reals

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, run: int) -> Measurement:
        return Measurement(float(self.values[run]), float(self.uncertainties[run]))


@dataclass(frozen=True)
class Stability:
    """Run i is bursts i to i + 17. Fewer than 18 bursts make no run."""

    first_s: Reals
    last_s: Reals
    short_term_ppb: Series
    slope_ppb_per_min: Series
    residual_ppb: Series


def stability(
    times_s: Sequence[float], s2_hz: Sequence[Measurement], s3_hz: Sequence[Measurement], reference: Reference
) -> Stability:
    """Every run of 18, sliding by one burst. The frequencies are each burst's `s2_hz` and `s3_hz`."""
    if not len(times_s) == len(s2_hz) == len(s3_hz):
        raise ValueError("Each burst needs a time, an S2 frequency and an S3 frequency.")
    times = _runs(times_s)
    f2, u2 = _runs([each.value for each in s2_hz]), _runs([each.uncertainty for each in s2_hz])
    f3, u3 = _runs([each.value for each in s3_hz]), _runs([each.uncertainty for each in s3_hz])
    ppb = 1e9 / BAND_CENTRE_HZ
    wander = reference.wander_ppb

    short_term = _rms(f2 - f3) / np.sqrt(2) * ppb
    short_term_noise = _RMS_OF_ERRORS * _rms(np.hypot(u2, u3)) / np.sqrt(2) * ppb

    minutes = (times - times.mean(axis=1, keepdims=True)) / 60
    weights = minutes / np.sum(minutes**2, axis=1, keepdims=True)
    centred = f2 - f2.mean(axis=1, keepdims=True)
    slope = np.sum(weights * centred, axis=1)
    slope_noise = np.sqrt(np.sum((weights * u2) ** 2, axis=1)) * ppb
    # Wander is not independent from burst to burst, so take the most that it can tilt the line.
    slope_wander = wander * np.sum(np.abs(weights), axis=1)
    residual = _rms(centred - slope[:, None] * minutes) * ppb

    return Stability(
        first_s=times[:, 0],
        last_s=times[:, -1],
        short_term_ppb=Series(short_term, np.hypot(short_term_noise, wander)),
        slope_ppb_per_min=Series(slope * ppb, np.hypot(slope_noise, slope_wander)),
        residual_ppb=Series(residual, np.hypot(_RMS_OF_ERRORS * _rms(u2) * ppb, wander)),
    )


def _runs(values: Sequence[float]) -> Reals:
    return sliding_window_view(np.asarray(values, np.float64), RUN) if len(values) >= RUN else np.empty((0, RUN))


def _rms(runs: Reals) -> Reals:
    result: Reals = np.sqrt(np.mean(runs**2, axis=1))
    return result
