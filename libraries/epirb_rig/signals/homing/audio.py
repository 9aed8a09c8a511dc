"""Stretches of a tone in an AM receiver's audio."""

import numpy as np
from scipy import fft

from epirb_rig.signals.homing.baseband import block_means
from epirb_rig.signals.homing.pulses import Pulses, find_pulses
from epirb_rig.signals.model import Audio, Reals, finite
from epirb_rig.signals.spans import joined, runs

_RATE_HZ = 16e3
_HUM_HZ = 200.0
_TOP_HZ = 2300.0
_LEVEL_S = 10e-3
_RUN_PERIODS = 5
_GAP_S = 20e-3
_SHORTEST_S = 0.1


def tone_stretches(audio: Audio) -> list[Pulses]:
    """The periods of each stretch that holds a tone.

    Receivers leave very different harmonics, and a strong one makes extra zero crossings. So the spectrum is tilted
    towards the fundamental by three amounts, and the one that gives the most regular periods is kept.
    """
    if len(audio.samples) < _SHORTEST_S * audio.rate_hz or audio.rate_hz < 2 * _HUM_HZ:
        return []
    samples = finite(audio.samples).astype(np.float64)
    size = fft.next_fast_len(len(samples) + round(_GAP_S * audio.rate_hz), real=True)
    kept = fft.next_fast_len(round(size * _RATE_HZ / audio.rate_hz), real=True)
    rate_hz = audio.rate_hz * kept / size
    spectrum = fft.rfft(samples - samples.mean(), size)[: kept // 2 + 1]
    frequencies = np.maximum(np.arange(len(spectrum)) * audio.rate_hz / size, 1.0)
    spectrum /= (1 + (_HUM_HZ / frequencies) ** 4) * (1 + (frequencies / _TOP_HZ) ** 8)
    tries = []
    for tilt in (0, 0.5, 1):
        wave = fft.irfft(spectrum / (1 + (frequencies / 400) ** 2) ** tilt, kept)[: len(samples) * kept // size]
        tries.append(find_pulses(_levelled(wave, rate_hz), 0.4, rate_hz))
    return _split(max(tries, key=lambda pulses: pulses.regular_s))


def _levelled(wave: Reals, rate_hz: float) -> Reals:
    block = round(_LEVEL_S * rate_hz)
    levels = np.sqrt(block_means(wave * wave, block))
    levels = np.maximum(levels, levels.max() / 300 + 1e-30)
    # The lesser of two neighbours, so that the quiet side of a flyback keeps its crossings.
    levels = np.minimum(levels, np.minimum(np.append(levels[1:], levels[-1]), np.append(levels[0], levels[:-1])) * 2)
    levelled: Reals = wave / np.interp(np.arange(len(wave)) / block - 0.5, np.arange(len(levels)), levels)
    return levelled


def _split(pulses: Pulses) -> list[Pulses]:
    steady = runs(pulses.regular)
    steady = steady[steady[:, 1] - steady[:, 0] >= _RUN_PERIODS]
    spans = joined(pulses.middles_s[steady + np.array([-1, 1])], _GAP_S)
    pieces = [pulses.between(start_s, end_s) for start_s, end_s in spans if end_s - start_s >= _SHORTEST_S]
    return [each for each in pieces if each.regular_s > 0.7 * np.ptp(each.middles_s)]
