"""Cuts narrow channels out of a wide stream. This is the hot loop.

Each filter stage is a few float32 matrix products that compute only the outputs that are kept. The taps are turned to
the channel's frequency, so the only mixing left to do is at the output rate. The first stage sees every sample, so it
does no more than null what would alias; the second makes the channel flat and gives it its edges.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

# NumPy 1.26's own BLAS takes a recent processor for an ancient one, and is then seven times slower.
from scipy.linalg.blas import cgemm, cgemv

from epirb_rig.signals.model import Iq

Interleaved = NDArray[Any]
"""I then Q, as signed integers or float32."""

Taps = NDArray[Any]

ALIAS_REJECTION_DB = 76.0
_CACHE_VALUES = 192 * 1024  # converted samples stay in the processor's cache until they are multiplied
_NULLS = 4
_LEAST_COARSE = _LEAST_FINE = 3  # Below these, the nulls are too shallow.


@dataclass(frozen=True)
class Passband:
    offset_hz: float
    flat_hz: float
    """Half the width to leave untouched."""
    rate_hz: float
    """The lowest output rate that will do: at least 2.5 times `flat_hz`."""


@dataclass(frozen=True)
class Outlet:
    """What comes out for one passband."""

    rate_hz: float
    flat_hz: float
    delay_s: float
    """When the first output sample stands, counted from the first input sample."""


def _centred(length: int) -> Taps:
    return np.arange(length) - (length - 1) / 2


def _comb(decimation: int, flat: float) -> Taps:
    """Moving averages in cascade, their nulls spread over each alias of ±`flat` cycles a sample as Chebyshev would."""
    nulls = flat * np.cos(np.pi * (np.arange(_NULLS) + 0.5) / _NULLS)
    taps = reduce(np.convolve, np.exp(2j * np.pi * np.outer(nulls, _centred(decimation)))).real
    return np.asarray(taps / taps.sum())


@cache
def _gauss_points() -> tuple[Taps, Taps]:
    points, weights = np.polynomial.legendre.leggauss(96)  # type: ignore[no-untyped-call, unused-ignore]
    return points, weights


def _low_pass(rate_hz: float, pass_hz: float, stop_hz: float, droop: Callable[[Taps], Taps]) -> Taps:
    """Kaiser's design, with the inverse of an earlier filter's droop as its passband."""
    length = math.ceil((ALIAS_REJECTION_DB - 7.95) / (2.285 * 2 * math.pi * (stop_hz - pass_hz) / rate_hz)) + 1
    # The wanted response is smooth, so a few of Gauss's points integrate it exactly enough.
    points, weights = _gauss_points()
    hz = points * (pass_hz + stop_hz) / 2
    taps = np.exp(-2j * np.pi / rate_hz * np.outer(_centred(length), hz)) @ (weights / droop(hz))
    taps *= np.kaiser(length, 0.1102 * (ALIAS_REJECTION_DB - 8.7))
    return np.asarray(taps / taps.sum() / droop(np.zeros(1)))


class _Filter:
    """Filters around a frequency and decimates, without shifting.

    With a filter N output periods long, the inputs of every Nth output lie end to end. So each of these N phases is one
    matrix, as the samples stand, times the taps. A long filter takes all its phases at once, from two such matrices.
    """

    def __init__(self, taps: Taps, decimation: int, cycles_per_sample: float) -> None:
        self.decimation, self._phases = decimation, math.ceil(len(taps) / decimation)
        self.length = self._phases * decimation
        turns = np.exp(-2j * np.pi * cycles_per_sample * np.arange(self.length))
        self._taps = (np.pad(taps, (0, self.length - len(taps))) * turns).astype(np.complex64)
        delayed = [np.pad(self._taps, (at, self.length - at)) for at in range(0, self.length, decimation)]
        self._halves = [np.asfortranarray(half) for half in np.hsplit(np.array(delayed), 2)]
        self.next = 0
        """Where the next output's inputs begin."""

    def outputs_from(self, samples: int) -> int:
        return max((samples - self.next) // self.decimation - self._phases + 1, 0)

    def run(self, samples: Iq, count: int, output: Iq) -> None:
        """Adds `count` outputs to the start of `output`. There must be two lengths of samples to spare."""
        phases, length, first = self._phases, self.length, self.next
        self.next += count * self.decimation
        if phases > _NULLS and count:
            rows = samples[first : first + (count // phases + 2) * length].reshape(-1, length).T
            early = cgemm(1, self._halves[0], rows[:, :-1])
            output[:count] = cgemm(1, self._halves[1], rows[:, 1:], 1, early, overwrite_c=True).T.ravel()[:count]
            return
        for phase in range(min(phases, count)):
            at = first + phase * self.decimation
            rows = samples[at : at + (count - phase + phases - 1) // phases * length].reshape(-1, length).T
            cgemv(1, rows, self._taps, 1, output, offy=phase, incy=phases, trans=1, overwrite_y=True)


class _Stage:
    """Filters that share one conversion of their input."""

    def __init__(self, filters: Sequence[_Filter]) -> None:
        self._filters = filters
        self._scratch = np.zeros(_CACHE_VALUES + 6 * max(each.length for each in filters), np.float32)
        self._held = 0

    def feed(self, values: Interleaved) -> list[Iq]:
        outputs = [np.zeros(each.outputs_from((self._held + len(values)) // 2), np.complex64) for each in self._filters]
        done, samples = [0] * len(outputs), self._scratch.view(np.complex64)
        for at in range(0, len(values), _CACHE_VALUES):
            new = values[at : at + _CACHE_VALUES]
            filled = self._held + len(new)
            self._scratch[self._held : filled] = new
            for index, each in enumerate(self._filters):
                count = each.outputs_from(filled // 2)
                each.run(samples, count, outputs[index][done[index] :])
                done[index] += count
            used = min(each.next for each in self._filters)
            for each in self._filters:
                each.next -= used
            self._held = filled - 2 * used
            self._scratch[: self._held] = self._scratch[2 * used : filled]
        return outputs


class _Mixer:
    """Shifts a frequency to zero, keeping its phase from one call to the next."""

    def __init__(self, cycles_per_sample: float) -> None:
        self._step, self._cycles = cycles_per_sample % 1, 0.0
        self._ramp = np.empty(0, np.complex64)

    def feed(self, samples: Iq) -> Iq:
        if not self._step:
            return samples
        if len(samples) > len(self._ramp):
            self._ramp = np.exp(-2j * np.pi * self._step * np.arange(len(samples) + 64)).astype(np.complex64)
        shifted = samples * self._ramp[: len(samples)]
        shifted *= np.complex64(np.exp(-2j * np.pi * self._cycles))
        self._cycles = (self._cycles + self._step * len(samples)) % 1
        return shifted


class _Trunk:
    """The first stage's share for passbands that overlap, as the two of AIS do."""

    def __init__(self, rate_hz: float, bands: Sequence[Passband]) -> None:
        low_hz = min(band.offset_hz - band.flat_hz for band in bands)
        high_hz = max(band.offset_hz + band.flat_hz for band in bands)
        self._input_hz, self._offset_hz, flat_hz = rate_hz, (low_hz + high_hz) / 2, (high_hz - low_hz) / 2
        coarse = int(rate_hz / max(2.5 * flat_hz, *(band.rate_hz for band in bands)) / _LEAST_FINE)
        self.decimation = coarse if coarse >= _LEAST_COARSE else 1
        self._comb = _comb(coarse, flat_hz / rate_hz) if self.decimation > 1 else np.ones(1)
        self.filter = _Filter(self._comb, self.decimation, self._offset_hz / rate_hz)

    def branch(self, band: Passband, full_scale: float) -> tuple[_Stage, _Mixer, Outlet]:
        def droop(hz: Taps) -> Taps:
            cycles = (hz + band.offset_hz - self._offset_hz) / self._input_hz
            return np.asarray(np.cos(2 * np.pi * np.outer(cycles, _centred(len(self._comb)))) @ self._comb)

        middle_hz = self._input_hz / self.decimation
        fine = max(int(middle_hz / band.rate_hz + 1e-9), 1)
        out_hz, taps = middle_hz / fine, np.ones(1)
        if fine > 1:
            taps = _low_pass(middle_hz, band.flat_hz, out_hz - band.flat_hz, droop)
        comb_s = (len(self._comb) - 1) / 2 / self._input_hz
        # Off the trunk's centre, the comb's delay turns the phase.
        taps = taps * np.exp(-2j * np.pi * (band.offset_hz - self._offset_hz) * comb_s)
        delay_s = comb_s + (len(taps) - 1) / 2 / middle_hz
        outlet = Outlet(out_hz, min(band.flat_hz, self._input_hz / 2 - abs(band.offset_hz)), delay_s)
        second = _Stage([_Filter(taps / full_scale, fine, band.offset_hz / middle_hz)])
        return second, _Mixer(band.offset_hz / out_hz), outlet


def _overlapping(passbands: Sequence[Passband]) -> list[list[Passband]]:
    groups: list[list[Passband]] = []
    for band in sorted(passbands, key=lambda each: each.offset_hz):
        if not groups or band.offset_hz - groups[-1][0].offset_hz > band.flat_hz:
            groups.append([])
        groups[-1].append(band)
    return groups


class Channeliser:
    """One gapless stream in, one stream for each passband out, centred and with full scale at 1."""

    def __init__(self, rate_hz: float, passbands: Sequence[Passband], full_scale: float) -> None:
        trunks: dict[Passband, _Trunk] = {}
        for group in _overlapping(passbands):
            trunks |= dict.fromkeys(group, _Trunk(rate_hz, group))
        self._trunks = [trunks[band] for band in passbands]
        self._decimating = [each for each in dict.fromkeys(self._trunks) if each.decimation > 1]
        self._first = _Stage([each.filter for each in self._decimating]) if self._decimating else None
        self._branches = [trunks[band].branch(band, full_scale) for band in passbands]
        self.outlets = [outlet for _, _, outlet in self._branches]

    def feed(self, values: Interleaved) -> list[Iq]:
        middles = dict(zip(self._decimating, self._first.feed(values), strict=True)) if self._first else {}
        return [
            mixer.feed(second.feed(middles[trunk].view(np.float32) if trunk in middles else values)[0])
            for trunk, (second, mixer, _) in zip(self._trunks, self._branches, strict=True)
        ]
