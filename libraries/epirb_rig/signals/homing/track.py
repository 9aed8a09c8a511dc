"""The tone's frequency against time, and how long it takes to repeat."""

import math
from dataclasses import dataclass

import numpy as np

from epirb_rig.signals.homing.pulses import Pulses, running_median
from epirb_rig.signals.model import Measurement, Reals
from epirb_rig.signals.spans import runs

FEWEST_PERIODS = 12
GRID_S = 1e-3

_SHORTEST_S = 32e-3
_OVERLAP_S = 60e-3  # The least of a sweep that must be heard twice.
_BLANK_S = 8e-3  # Smoothing spreads a jump this far.


@dataclass(frozen=True)
class Passage:
    """The tone's way across the middle half of its range."""

    start_s: float
    end_s: float
    sign: int
    """+1 upward, -1 downward."""


@dataclass(frozen=True)
class Track:
    times_s: Reals
    tones_hz: Reals
    """Of the single periods that can be believed."""
    grid_s: Reals
    grid_hz: Reals
    """The same, smoothed and evenly spaced."""
    noise_hz: float
    """Of one period."""

    @property
    def length_s(self) -> float:
        return float(self.times_s[-1] - self.times_s[0])

    @property
    def span_hz(self) -> float:
        return float(np.ptp(self.grid_hz))

    def passages(self) -> list[Passage]:
        height = (self.grid_hz - self.grid_hz.min()) / self.span_hz - 0.5
        outer = np.flatnonzero(np.abs(height) > 0.25)
        turns = np.flatnonzero(np.diff(height[outer] > 0))
        return [
            Passage(float(self.grid_s[start]), float(self.grid_s[end]), 1 if height[end] > 0 else -1)
            for start, end in zip(outer[turns], outer[turns + 1], strict=True)
        ]


def follow_tone(pulses: Pulses) -> Track | None:
    """None when too little of a tone was heard."""
    times, tones = pulses.times_s[pulses.regular], pulses.tones_hz[pulses.regular]
    if len(times) < FEWEST_PERIODS:
        return None
    # Lost or split pulses can look regular for a few periods, an octave away.
    usual = running_median(np.pad(tones, 4, "reflect"), 7)
    believed = np.minimum(np.abs(np.log2(tones / usual[:-8])), np.abs(np.log2(tones / usual[8:]))) < 0.6
    times, tones = times[believed], tones[believed]
    if len(times) < FEWEST_PERIODS or times[-1] - times[0] < _SHORTEST_S:
        return None
    # Neighbouring periods share a pulse, so their errors cancel in a short mean. The median keeps flybacks sharp.
    smooth = running_median(np.convolve(np.pad(tones, 1, "edge"), np.full(3, 1 / 3), "valid"), 5)
    grid_s = np.arange(times[0], times[-1], GRID_S)
    noise_hz = float(np.quantile(np.abs(np.diff(tones, 2)), 0.9)) / 1.645 / math.sqrt(10)
    return Track(times, tones, grid_s, np.interp(grid_s, times, smooth), noise_hz)


def repeat_time(track: Track, jumps: list[Passage]) -> Measurement | None:
    """The shift that lays the track on itself, by least squares. The jumps have no slope to go by, and stay out."""
    period_s = _rough_repeat_time(track)
    if period_s is None:
        return None
    smooth = np.convolve(track.grid_hz, np.full(5, 0.2), "same")
    smooth[:6] = smooth[-6:] = np.nan
    for jump in jumps:
        smooth[slice(*np.searchsorted(track.grid_s, (jump.start_s - _BLANK_S, jump.end_s + _BLANK_S)))] = np.nan
    slope = np.full(len(smooth), np.nan)
    slope[4:-4] = (smooth[8:] - smooth[:-8]) / (8 * GRID_S)
    for _ in range(4):
        errors = np.interp(track.grid_s + period_s, track.grid_s, smooth, right=np.nan) - smooth
        both = np.isfinite(errors * slope)
        weight = float(slope[both] @ slope[both])
        if both.sum() < 20 or weight == 0:
            return None
        period_s -= float(errors[both] @ slope[both]) / weight
    # Smoothing leaves one independent error in about six steps of the grid.
    return Measurement.of(period_s, 2 * float(errors[both].std()) * math.sqrt(6 / weight), 50e-6)


def _rough_repeat_time(track: Track) -> float | None:
    """The first deep dip in the mean square difference between the track and its shifted self."""
    tones = track.grid_hz[::2] - track.grid_hz.mean()
    shifts = np.arange(max(len(tones) - round(_OVERLAP_S / (2 * GRID_S)), 1))
    energies = np.append(0, np.cumsum(tones * tones))
    products = np.correlate(tones, tones, "full")[len(tones) - 1 + shifts]
    differences = energies[len(tones) - shifts] + energies[-1] - energies[shifts] - 2 * products
    unlike = differences / (len(tones) - shifts) / (2 * tones.var())
    # Short shifts are alike only because the tone moves slowly.
    for first, last in runs((unlike < 0.3) & (np.maximum.accumulate(unlike) > 0.6)).tolist():
        best = first + int(unlike[first:last].argmin())
        if best < shifts[-1]:
            return float(best * 2 * GRID_S)
    return None
