"""Where and when a wide recording holds anything but noise.

It only has to say where to listen, so in a long recording it takes a short glance every few milliseconds.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from epirb_rig.signals.detector import noise_ceiling
from epirb_rig.signals.model import Reals

Reader = Callable[[Sequence[int], int], NDArray[Any]]
"""Gives so many samples from each of these indices, as rows of I and Q."""

APART_HZ = 15e3
"""Signals closer than this make one sighting."""
PAUSE_S = 1.2
"""So do bursts closer than this."""

_RESOLUTION_HZ = 2e3
_CELL_S = 0.025  # An AIS burst fills one cell or half of two.
_SHORTEST_S = 0.01
_CELLS = 12  # to a sheet, whose sum shows a weak burst of half a second
_BURST_BINS = 4
_SAMPLE_BUDGET = 16e6
_FLOOR_BINS = 128
_BASELINE_SHEETS = 16
_DYNAMIC_RANGE = 1e-5
_MOST_PEAKS = 32
_IMAGE = 10**-1.5


@dataclass(frozen=True)
class Sighting:
    offset_hz: float
    start_s: float
    end_s: float
    power: float
    """At its strongest, on a scale that only serves to compare sightings."""
    steady: bool = False
    """It is there for most of the recording."""


class _Spectrogram:
    """Power by cell and frequency, a sheet of cells at a time."""

    def __init__(self, read: Reader, count: int, rate_hz: float) -> None:
        self._read, self._count = read, count
        self.size = max(1 << round(math.log2(rate_hz / _RESOLUTION_HZ)), 32)
        self.bin_hz = rate_hz / self.size
        cell = max(min(round(_CELL_S * rate_hz), count), self.size)
        self.glances = min(max(round(cell * _SAMPLE_BUDGET / count / self.size), 2), cell // self.size)
        self._stride = cell // self.glances
        self._cells = count // (self._stride * self.glances)
        self.cell_s = self._stride * self.glances / rate_hz
        self.sheets = math.ceil(self._cells / _CELLS)
        # Alternating signs put 0 Hz in the middle of the spectrum.
        self._window = np.repeat(np.hanning(self.size) * (-1) ** np.arange(self.size), 2).astype(np.float32)
        spread = np.linspace(0, count - self.size, 64).astype(np.int64).tolist()
        offset = np.median(np.einsum("ijk->ik", read(spread, self.size).reshape(-1, self.size, 2), dtype=float), axis=0)
        self._dc = np.tile(offset / self.size, self.size).astype(np.float32)

    def sheet(self, index: int) -> tuple[int, Reals]:
        """Its first cell and its power. The last sheet reaches back so as to be full."""
        cells = min(_CELLS, self._cells)
        first = min(index * _CELLS, self._cells - cells)
        start, count = first * self.glances * self._stride, cells * self.glances
        if self._stride < 4 * self.size:
            rows = self._read([start], count * self._stride)
        else:
            rows = self._read(range(start, start + count * self._stride, self._stride), self.size)
        values = rows.reshape(count, -1)[:, : 2 * self.size].astype(np.float32)
        values -= self._dc
        values *= self._window
        parts = fft.fft(values.view(np.complex64), norm="forward", overwrite_x=True).view(np.float32)
        parts *= parts
        summed = parts.reshape(cells, self.glances, -1).sum(axis=1)
        return first, summed[:, ::2] + summed[:, 1::2]


def survey(read: Reader, count: int, rate_hz: float) -> list[Sighting]:
    if count < _SHORTEST_S * rate_hz:
        return []
    spectrogram = _Spectrogram(read, count, rate_hz)
    some = np.unique(np.linspace(0, spectrogram.sheets - 1, _BASELINE_SHEETS).round().astype(int)).tolist()
    sheets = [spectrogram.sheet(index)[1] for index in some]
    baseline = np.sort([each.mean(axis=0) for each in sheets], axis=0)[len(sheets) // 4]
    ceiling = noise_ceiling(spectrogram.glances * len(sheets[0])) * _floor(baseline)
    steady = [
        Sighting(offset_hz, 0.0, count / rate_hz, power, steady=True)
        for offset_hz, power in _peaks(baseline, ceiling, spectrogram.bin_hz)
    ]
    bursts = _joined(_glimpses(spectrogram, baseline))
    return steady + [each for each in bursts if not any(_is_image(each, other) for other in bursts)]


def _glimpses(spectrogram: _Spectrogram, baseline: Reals) -> Iterator[Sighting]:
    """What rises above the baseline: narrow and weak over a whole sheet, or wide and short in one cell."""
    glances, bin_hz, cell_s = spectrogram.glances, spectrogram.bin_hz, spectrogram.cell_s
    for index in range(spectrogram.sheets):
        first, cells = spectrogram.sheet(index)
        mean = cells.mean(axis=0)
        floor = np.maximum(_floor(mean), baseline)
        # The window makes neighbouring bins share half their noise.
        wide, ceiling = _widened(cells), noise_ceiling(glances * _BURST_BINS / 2) * _widened(floor)
        brief = []
        for row in np.flatnonzero((wide > ceiling).any(axis=1)).tolist():
            start_s = (first + row) * cell_s
            brief += [
                Sighting(hz, start_s, start_s + cell_s, power) for hz, power in _peaks(wide[row], ceiling, bin_hz)
            ]
        for offset_hz, power in _peaks(mean, noise_ceiling(glances * len(cells)) * floor, bin_hz):
            if all(abs(each.offset_hz - offset_hz) > APART_HZ for each in brief):
                yield Sighting(offset_hz, first * cell_s, (first + len(cells)) * cell_s, power)
        yield from brief


def _widened(power: Reals) -> Reals:
    total = power.copy()
    for shift in range(1, _BURST_BINS // 2 + 1):
        total[..., shift:] += power[..., :-shift]
        total[..., :-shift] += power[..., shift:]
    return total


def _floor(power: Reals) -> Reals:
    """The noise under each bin. The highest of three neighbouring medians keeps a filter's slope from standing out."""
    rows = power.reshape(-1, min(_FLOOR_BINS, len(power)))
    middle = rows.shape[1] // 2
    medians = np.pad(np.partition(rows, middle, axis=1)[:, middle], 1, mode="edge")
    return np.repeat(np.maximum.reduce([medians[:-2], medians[1:-1], medians[2:]]), rows.shape[1])


def _peaks(power: Reals, ceiling: Reals, bin_hz: float) -> Iterator[tuple[float, float]]:
    """The offset and height of each peak over the ceiling, strongest first."""
    left = np.where(power > np.maximum(ceiling, _DYNAMIC_RANGE * power.max()), power, 0)
    excess, reach = np.maximum(left - ceiling, 0), round(APART_HZ / bin_hz)
    for _ in range(_MOST_PEAKS):
        peak = int(left.argmax())
        if not left[peak]:
            return
        near = slice(max(peak - reach, 0), peak + reach + 1)
        if excess[near].max() <= 1.5 * excess[peak]:  # Otherwise it is the skirt of a stronger one.
            middle = near.start + np.average(np.arange(len(excess[near])), weights=excess[near])
            yield float((middle - len(power) // 2) * bin_hz), float(power[peak])
        left[near] = 0


def _joined(glimpses: Iterator[Sighting]) -> list[Sighting]:
    ended: list[Sighting] = []
    going: list[Sighting] = []
    for new in glimpses:
        ended += [each for each in going if each.end_s + PAUSE_S < new.start_s]
        going = [each for each in going if each.end_s + PAUSE_S >= new.start_s]
        old = next((each for each in going if abs(each.offset_hz - new.offset_hz) < APART_HZ), None)
        if old:
            going.remove(old)
            stronger = new if new.power > 2 * old.power else old
            new = replace(stronger, start_s=min(old.start_s, new.start_s), end_s=max(old.end_s, new.end_s))
        going.append(new)
    return sorted(ended + going, key=lambda each: each.start_s)


def _is_image(weak: Sighting, strong: Sighting) -> bool:
    """A spur or an image comes and goes with the signal that causes it."""
    slack_s = 2.5 * _CELL_S
    together = abs(weak.start_s - strong.start_s) < slack_s and abs(weak.end_s - strong.end_s) < slack_s
    return together and weak.power < _IMAGE * strong.power and strong.end_s - strong.start_s > 4 * slack_s
