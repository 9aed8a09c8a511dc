"""Power against time: a burst's edges, its level, and the ramps of M.1371 Annex 2."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from epirb_rig.signals.ais.filters import smoothed
from epirb_rig.signals.ais.hdlc import BIT_RATE, RAMP_BITS
from epirb_rig.signals.ais.modulation import SETTLED_S, Fit
from epirb_rig.signals.findings import Findings, between, decibels_between
from epirb_rig.signals.model import Iq, Measurement, Reals, Trace

RAMP_NAMES = ("power_at_bit_6_db", "power_lowest_db", "power_highest_db", "settling_power_error")
OFF_NAMES = ("power_before_slot_db", "power_after_ramp_db")

_OFF = 10 ** (-50 / 20)  # The amplitude at which a transmitter counts as off.
_FILTER_S = 20e-6  # How far the channel filter may move an edge.
_FILTER_RIPPLE = 0.01
_RIPPLE_LAG = 11  # Samples after which the channel's noise has forgotten itself.


@dataclass(frozen=True)
class Edge:
    half_s: float
    """Where the amplitude passes one half."""
    off_s: Measurement | None
    """Where the power passes -50 dB, unless noise hides the foot of the ramp."""


@dataclass(frozen=True)
class Envelope:
    amplitude: Reals
    """As a share of the steady amplitude."""
    rate_hz: float
    power: float
    """The steady power, without the noise."""
    noise: float
    """Noise power in the channel, as a share of the steady power."""
    start_s: float
    end_s: float
    """The stretch that is surely at full power."""

    @classmethod
    def of(cls, samples: Iq, rate_hz: float, start_s: float, end_s: float) -> "Envelope":
        amplitude = np.abs(samples)
        steady = amplitude[max(round(start_s * rate_hz), 0) : round(end_s * rate_hz)].astype(float)
        # Noise is read from the fast part of the ripple, which a slow change of level does not reach.
        ripple = steady[_RIPPLE_LAG:] - steady[:-_RIPPLE_LAG]
        total = max(steady @ steady / len(steady), 1e-30)
        share = max(ripple @ ripple / len(ripple) / total, 1e-9)
        # Strong noise spreads the magnitude by less than its power suggests.
        noise = total * min(share * (1 + 0.9 * share), 0.5)
        power = total - noise
        return cls(amplitude / math.sqrt(power), rate_hz, power, noise / power, start_s, end_s)

    def edge(self, outward: int) -> Edge | None:
        """The rising edge for -1 and the falling one for +1, or None when the samples end first."""
        inside = round((self.end_s if outward > 0 else self.start_s) * self.rate_hz)
        inside = min(max(inside, 0), len(self.amplitude) - 1)
        beyond = self.amplitude[inside::outward]
        # A dip of noise is not the edge.
        low = _first(smoothed(beyond, 5) < 0.5) if len(beyond) >= 5 else None
        if low is None:
            return None
        half = _first_under(beyond, 0.5, low) or 0.0
        level = max(0.1, 2 * math.sqrt(self.noise))
        foot = _first_under(beyond, level, int(half)) if level < 0.35 else None
        half_s = (inside + outward * half) / self.rate_hz
        if foot is None:
            return Edge(half_s, None)
        # Under the noise the ramp may do anything from stopping dead to dying away exponentially.
        fall_s = max(foot - half, 0) / self.rate_hz
        doubt_s = _FILTER_S + fall_s * 2 * math.sqrt(self.noise) / (0.5 - level)
        tail_s = fall_s * math.log(level / _OFF) / math.log(0.5 / level)
        return Edge(
            half_s, between(half_s + outward * (fall_s - doubt_s), half_s + outward * (fall_s + tail_s + doubt_s))
        )


def _first_under(values: Reals, level: float, begin: int) -> float | None:
    under = _first(values[begin:] < level)
    if under is None:
        return None
    at = begin + under
    before, after = values.item(max(at - 1, 0)), values.item(at)
    return at if before < level else at - (level - after) / (before - after)


def _first(flags: NDArray[np.bool_]) -> int | None:
    at = flags.tobytes().find(1)
    return None if at < 0 else at


def measure_ramps(envelope: Envelope, fit: Fit, findings: Findings) -> None:
    """Power relative to the steady power, as means over two bits. Bits count from the start of the slot."""
    width = round(2 * envelope.rate_hz / BIT_RATE)
    power = smoothed(envelope.amplitude**2, width) - envelope.noise
    # Two bits hold some five independent samples of the channel's noise.
    sigma = math.sqrt((2 + envelope.noise) * envelope.noise / 4.5)

    def index(bit: float) -> int:
        return max(round((fit.slot_start_s + bit * fit.bit_s) * envelope.rate_hz), 0)

    end = index(RAMP_BITS + len(fit.levels)) - width + 1
    # A level that settles slowly would otherwise pull the steady power towards itself.
    later = power[(index(0) + end) // 2 : end]
    power *= len(later) / later.sum()
    shown = slice(index(-8), end + 8 * width, width // 2)
    times = (np.arange(len(power))[shown] + width / 2) / envelope.rate_hz - fit.slot_start_s
    findings.traces["power"] = Trace(times, 10 * np.log10(np.maximum(power[shown], 1e-6)))
    if index(0) == 0:
        findings.omit("the capture began after the slot did", *RAMP_NAMES)
        return

    def in_decibels(low: float, high: float) -> Measurement:
        return decibels_between(low - _FILTER_RIPPLE, high + _FILTER_RIPPLE, -60)

    # The extreme of a few hundred noisy values overstates the truth by up to 3.5 σ, and may understate it by 2 σ.
    peak = index(0) + int(power[index(0) : end].argmax())
    lowest, highest = power[index(RAMP_BITS) : end].min(), power[peak]
    at_bit_6 = power[max(index(6) - width // 2, 0)]
    error = np.abs(power[index(SETTLED_S / fit.bit_s) : end] - 1).max()
    # A mean over two bits lags a level that is still moving, and blunts a brief peak.
    blunted = max(highest - power[min(peak + width, end - 1)] - 2 * sigma, 0)
    moving = max(abs(power[index(RAMP_BITS)] - power[index(RAMP_BITS + 1)]) - 3 * sigma, 0)
    findings.measurements |= {
        "power_at_bit_6_db": in_decibels(at_bit_6 - 2 * sigma, at_bit_6 + 2 * sigma),
        "power_lowest_db": in_decibels(lowest - 2 * sigma - moving, lowest + 3.5 * sigma),
        "power_highest_db": in_decibels(highest - 3.5 * sigma, highest + 2 * sigma + max(moving, blunted)),
        "settling_power_error": between(
            error - 3.7 * sigma - _FILTER_RIPPLE, error + 2 * sigma + moving + _FILTER_RIPPLE
        ),
    }


def measure_off_power(
    samples: Iq, rate_hz: float, offset_hz: float, start_s: float, steady: float, noise_density: float
) -> Measurement | str:
    """Power in the two bits from `start_s`, or why it cannot be told. No filter may smear the burst into them."""
    first, count = math.ceil(start_s * rate_hz), int(2 * rate_hz / BIT_RATE)
    if first < 0 or first + count > len(samples):
        return "the capture does not reach that far"
    lines = _three_bins(count, round(offset_hz * count / rate_hz)).dot(samples[first : first + count])
    seen = math.sqrt(np.vdot(lines, lines).real / steady)
    noise = math.sqrt(3 * noise_density * 3 * rate_hz / count / steady)
    if seen < 2 * noise and seen + noise > _OFF:
        return f"the receiver's noise, at {20 * math.log10(noise):.0f} dB, hides it; give the receiver more signal"
    return decibels_between(0.9 * max(seen - noise, 0) ** 2, 1.1 * (seen + noise) ** 2, -100)


@lru_cache(maxsize=8)
def _three_bins(count: int, middle: int) -> NDArray[np.complex128]:
    """Rows of a DFT."""
    turns = np.outer(middle + np.arange(-1, 2), np.arange(count)) / count
    return np.asarray(np.exp(-2j * np.pi * turns) / count, np.complex128)
