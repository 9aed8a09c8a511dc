"""The single audio periods of a wave."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from epirb_rig.signals.model import Reals

_STEADY = 0.12
_STEEPEST = 0.3
_STRAIGHT = 0.04


@dataclass(frozen=True)
class Pulses:
    """Period k runs from the middle of pulse k to the middle of the next."""

    rises_s: Reals
    falls_s: Reals

    @cached_property
    def middles_s(self) -> Reals:
        return (self.rises_s + self.falls_s) / 2

    @cached_property
    def times_s(self) -> Reals:
        return (self.middles_s[1:] + self.middles_s[:-1]) / 2

    @cached_property
    def tones_hz(self) -> Reals:
        tones: Reals = 1 / np.diff(self.middles_s)
        return tones

    @cached_property
    def regular(self) -> NDArray[np.bool_]:
        """Which periods lie in line with both their neighbours, as those of a tone do and those of noise seldom do."""
        steps = np.diff(np.log(self.tones_hz))
        larger = np.maximum(np.abs(steps[1:]), np.abs(steps[:-1]))
        regular = np.zeros(len(self.tones_hz), bool)
        regular[1:-1] = (larger < _STEADY) | ((larger < _STEEPEST) & (np.abs(np.diff(steps)) < _STRAIGHT))
        return regular

    @property
    def regular_s(self) -> float:
        return float((1 / self.tones_hz[self.regular]).sum())

    def between(self, start_s: float, end_s: float) -> "Pulses":
        inside = (self.middles_s >= start_s) & (self.middles_s <= end_s)
        return Pulses(self.rises_s[inside], self.falls_s[inside])


def find_pulses(wave: Reals, hysteresis: float, rate_hz: float) -> Pulses:
    """Whole excursions above zero. One counts only if the wave passes the hysteresis on both sides of it."""
    before = np.flatnonzero((wave[:-1] > 0) != (wave[1:] > 0))
    if len(before) < 2:
        return Pulses(np.zeros(0), np.zeros(0))
    crossings = (before + wave[before].astype(float) / (wave[before] - wave[before + 1])) / rate_hz
    starts = np.append(0, before + 1)
    clear = np.flatnonzero(np.maximum.reduceat(np.abs(wave), starts) > hysteresis)
    high = wave[starts[clear]] > 0
    turns = np.flatnonzero(high[1:] != high[:-1])
    # Noise may cross several times on one edge: take the middle of the first and the last.
    edges = (crossings[clear[turns]] + crossings[clear[turns + 1] - 1]) / 2
    if len(turns) and high[turns[0]]:
        edges = edges[1:]
    whole = len(edges) // 2 * 2
    return Pulses(edges[0:whole:2], edges[1:whole:2])


def running_median(values: Reals, width: int) -> Reals:
    medians: Reals = np.sort(sliding_window_view(np.pad(values, width // 2, "edge"), width))[:, width // 2]
    return medians


def robust_sigma(errors: Reals) -> float:
    return 1.483 * float(np.median(np.abs(errors)))
