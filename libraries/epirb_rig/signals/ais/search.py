"""Where in time and frequency a capture holds something as wide and as long as an AIS burst."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from epirb_rig.signals.model import Capture, Iq, Reals

RESOLUTION_HZ = 1e3
"""The noise bandwidth of every spectrum here."""

_BAND_HZ = 10e3
_FRAMES, _MOST_QUIET_FRAMES = 4, 24
_RISE = 2.5
_APART_HZ = 15e3
_SPLATTER = 30.0  # Something this much weaker than a burst at the same time may be that burst's spur or image.
_DYNAMIC_RANGE = 1e-6


@dataclass(frozen=True)
class Sighting:
    """Times count from the capture's first sample, and reach a few milliseconds beyond a strong burst."""

    start_s: float
    end_s: float
    offset_hz: float
    power: float

    def outshines(self, other: "Sighting") -> bool:
        return self.power > _SPLATTER * other.power and self.start_s < other.end_s and other.start_s < self.end_s


@dataclass(frozen=True)
class Background:
    """The receiver's own noise and spurs."""

    spectrum: Reals
    frames: int


@dataclass(frozen=True)
class Survey:
    sightings: list[Sighting]
    frames: Iq
    """The capture, cut into rows."""
    frame_s: float
    noise: float = 0.0
    """The floor, on the scale of a sighting's power."""

    def background(self, near_s: float) -> Background | None:
        """From the rows nearest in time that hold no burst, if there are enough."""
        busy = np.zeros(len(self.frames), bool)
        for each in self.sightings:
            busy[round(each.start_s / self.frame_s) : round(each.end_s / self.frame_s)] = True
        (rows,) = (~busy).nonzero()
        if len(rows) > _MOST_QUIET_FRAMES:
            rows = rows[np.abs(rows + 0.5 - near_s / self.frame_s).argsort()[:_MOST_QUIET_FRAMES]]
        return Background(mean_spectrum(self.frames[rows]), len(rows)) if len(rows) >= _FRAMES else None


def frame_length(rate_hz: float) -> int:
    return round(1.5 * rate_hz / RESOLUTION_HZ)


def mean_spectrum(frames: Iq) -> Reals:
    """Power in the resolution bandwidth, in FFT order, with two bins to the window's own spacing."""
    count, length = frames.shape
    padded = np.zeros((count, fft.next_fast_len(2 * length)), np.complex64)
    np.multiply(frames, _window(length), out=padded[:, :length])
    parts = fft.fft(padded, overwrite_x=True).view(np.float32)
    squares = np.einsum("ij,ij->j", parts, parts)
    power: Reals = (squares[::2] + squares[1::2]) / count
    return power


@lru_cache(maxsize=8)
def _window(length: int) -> Iq:
    return np.asarray(np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2 * (2 / length), np.complex64)


@lru_cache(maxsize=8)
def _centring_window(length: int) -> Iq:
    """It also moves 0 Hz to the middle of the spectrum."""
    return np.asarray(_window(length) * np.exp(2j * np.pi * (length // 2) / length * np.arange(length)), np.complex64)


def survey(capture: Capture) -> Survey:
    length = frame_length(capture.rate_hz)
    frames = capture.samples[: len(capture.samples) // length * length].reshape(-1, length)
    frame_s = length / capture.rate_hz
    if len(frames) < _FRAMES or not frames.any():
        return Survey([], frames, frame_s)
    lines = fft.fft(frames * _centring_window(length), overwrite_x=True)
    power = lines.real**2 + lines.imag**2
    offsets = (np.arange(length) - length // 2) / frame_s
    bands = _band_powers(power, round(_BAND_HZ * frame_s / 2))
    # Each frequency has its own floor, which takes care of spurs and of coloured noise.
    floor = _ranked(bands, len(bands) // 25)
    usable = np.sort(floor[np.abs(offsets) <= capture.usable_hz])
    # A burst that fills the capture is its own floor, and only other frequencies show the noise.
    highest = bands.max()
    if floor.max() > max(_RISE * usable[0], highest / 3):
        floor = np.full_like(floor, usable[0])
    sightings = _sightings(bands, _RISE * floor + _DYNAMIC_RANGE * highest, offsets, frame_s)
    return Survey(sightings, frames, frame_s, float(usable[len(usable) // 2]))


def _band_powers(power: Reals, reach: int) -> Reals:
    """Power over a few frames, in a band around each frequency, weighted to peak at the middle of a burst."""
    rows, columns = len(power) - _FRAMES + 1, power.shape[1]
    padded = np.zeros((rows + 1, columns + 2 * reach), np.float32)
    padded[:-1, reach:-reach] = sum((power[first : first + rows] for first in range(1, _FRAMES)), power[:rows])
    flat, weights = padded.ravel()[:-columns], _band_weights(reach)
    # In two halves, because NumPy is several times quicker with eleven weights or fewer.
    sums = np.correlate(flat[: -reach - 1], weights[:reach]) + np.correlate(flat[reach:], weights[reach:])
    return np.ascontiguousarray(sums.reshape(rows, -1)[:, :columns], np.float32)


@lru_cache(maxsize=8)
def _band_weights(reach: int) -> Reals:
    return (1 - (np.arange(-reach, reach + 1, dtype=np.float32) / (reach + 1)) ** 2) / _FRAMES


def _ranked(rows: Reals, rank: int) -> Reals:
    """Each column's value with `rank` lower ones. Striking out a few minima is far quicker than sorting."""
    columns, each = rows.T.copy(), np.arange(rows.shape[1])
    if rank > 8:
        return np.partition(columns, rank)[:, rank]
    for _ in range(rank):
        columns[each, columns.argmin(axis=1)] = np.inf
    ranked: Reals = columns[each, columns.argmin(axis=1)]
    return ranked


def _sightings(bands: Reals, threshold: Reals, offsets: Reals, frame_s: float) -> list[Sighting]:
    """Take the strongest cell, follow it both ways in time, strike it out, and repeat."""
    above = bands > threshold
    lasting = above.sum(axis=0) >= _FRAMES
    left = np.where(above & lasting, bands, 0)
    strongest = left.max(axis=1)
    apart = round(_APART_HZ * frame_s)
    sightings = []
    while strongest[row := int(strongest.argmax())] > 0:
        column = int(left[row].argmax())
        marks = above[:, column].tobytes() + b"\0"
        first, last = marks.rfind(0, 0, row) + 1, marks.find(0, row)
        low, high = max(column - apart, 0), column + apart + 1
        # Otherwise it is a flicker of noise, the rim of an earlier sighting, or the skirt of a stronger neighbour.
        if np.count_nonzero(left[first:last, column]) >= _FRAMES:
            profile = bands[first:last, low:high].sum(axis=0)
            peak = int(profile.argmax())
            if abs(low + peak - column) < apart / 2:
                span_s = first * frame_s, (last + _FRAMES - 1) * frame_s
                sightings.append(Sighting(*span_s, float(offsets[low + peak]), float(profile[peak]) / (last - first)))
        left[first:last, low:high] = 0
        strongest[first:last] = left[first:last].max(axis=1)
    return sightings
