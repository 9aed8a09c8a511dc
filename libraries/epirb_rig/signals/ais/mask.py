"""A burst's mean spectrum against the shape of the emission mask in M.1371 Annex 9."""

import math

import numpy as np

from epirb_rig.signals.ais.filters import overlapping, smoothed
from epirb_rig.signals.ais.search import Background, frame_length, mean_spectrum
from epirb_rig.signals.findings import Findings, decibels_between
from epirb_rig.signals.model import Capture, Trace

NAMES = ("mask_near_excess_db", "mask_far_excess_db")
CORNERS_HZ = (10e3, 25e3, 62.5e3)
CORNERS_DBC = (-20.0, -40.0, -40.0)

_LOG_CORNERS = np.multiply(CORNERS_DBC, np.log(10) / 10)
_SCALLOP = 1.09  # A line half-way between two bins reads this much low.
_METHOD = 1.05
_FLOOR_DB = -60.0


def measure_mask(
    capture: Capture,
    start_s: float,
    end_s: float,
    offset_hz: float,
    power: float,
    quiet: Background | None,
    findings: Findings,
) -> None:
    """The burst lies between the two times in the capture."""
    length = frame_length(capture.rate_hz)
    first, last = max(round(start_s * capture.rate_hz) - length // 2, 0), round(end_s * capture.rate_hz) + length // 2
    frames = overlapping(capture.samples[first:last], length, length // 2)
    # The frames at the ends are only partly filled by the burst.
    filled = min((end_s - start_s) * capture.rate_hz / (len(frames) * (length // 2)), 1.0)
    seen = mean_spectrum(frames) / (power * filled)
    if quiet:
        background = quiet.spectrum / (power * filled)
        # Smoothing steadies the noise, and the maximum keeps the receiver's own spurs.
        noise = smoothed(np.concatenate((background[-8:], background, background[:8])), 17)
        noise = np.where(background > 3 * noise, background, noise)
        sigma = np.sqrt(
            noise * (noise + 2 * np.maximum(seen - noise, 0)) / (0.9 * len(frames)) + noise**2 / (4 * quiet.frames)
        )
        # Noise finds the worst of a hundred bins in every one of a run's many bursts: hence 5 σ below.
        low, high = seen - noise - 5 * sigma, np.minimum(seen - noise + 2 * sigma, seen + sigma)
    else:
        low, high = np.zeros(len(seen)), seen

    step_hz, half = capture.rate_hz / len(seen), len(seen) // 2
    lowest = math.ceil(max(offset_hz - CORNERS_HZ[-1], -capture.view_hz) / step_hz)
    highest = math.floor(min(offset_hz + CORNERS_HZ[-1], capture.view_hz) / step_hz)
    bins = np.arange(max(lowest, -half), min(highest + 1, len(seen) - half))
    offsets = bins * step_hz - offset_hz
    apart = np.abs(offsets)
    mask = np.exp(np.interp(apart, CORNERS_HZ, _LOG_CORNERS))
    low, high = low[bins] / mask, high[bins] / mask
    findings.traces["spectrum"] = Trace(offsets, 10 * np.log10(seen[bins] + 1e-12))
    for name, inner_hz, outer_hz in zip(NAMES, CORNERS_HZ, CORNERS_HZ[1:], strict=False):
        if abs(offset_hz) + outer_hz > capture.view_hz:
            findings.omit(f"the capture does not reach {outer_hz / 1e3:g} kHz each side of the carrier", name)
            continue
        inside = (apart >= inner_hz) & (apart <= outer_hz)
        least, most = low[inside].max(), high[inside].max()
        findings.measurements[name] = decibels_between(least / _METHOD, most * _SCALLOP * _METHOD, _FLOOR_DB)
