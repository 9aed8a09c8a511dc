"""When the power comes and goes, and the noise beside the burst.

A level is crossed where the running sum of (power − level) peaks. That is the least-squares crossing of any monotonic
ramp, and needs no smoothing to blur a fast one. U takes in every place where noise could have put that peak.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from epirb_rig.signals.cospas.stray import stray_power
from epirb_rig.signals.findings import Findings, between
from epirb_rig.signals.model import Capture, Iq, Measurement, Reals, Trace, clocked
from epirb_rig.signals.sgb.arrays import power_of

NAMES = ("burst_s", "rise_s", "fall_s", "leakage_w")
_INSIDE_S, _BESIDE_S = 0.1, 0.1
_RAMP_S, _PLATEAU_S = 0.01, 0.05
_BLOCK_S = 100e-6
_LOG_ODDS = 5.0
_METHOD_S = 10e-6
_SAME_PLACE_S = 1e-3
_NOISE_BINS = 128
_LEAK_GAP_S, _SHORTEST_LEAK_S = 0.025, 0.02
_LEAK_REACH_HZ, _LEAK_STEP_S = 100.0, 0.5e-3


class Edge:
    """One end of a burst. Distances count outwards, in samples, from a moment inside the burst."""

    def __init__(self, outwards: Iq, rate_hz: float, on_end: float, code_end: float, signal_power: float) -> None:
        self._rate_hz = rate_hz
        # Only the last of what was surely on the air bears on the edge.
        self._skipped = skipped = max(round(on_end - _INSIDE_S * rate_hz), 0)
        outwards, on_end, code_end = outwards[skipped:], on_end - skipped, code_end - skipped
        inside = power_of(outwards[: round(on_end)])
        level, doubt = float(inside.mean()) - signal_power / 2, 2 * self._variance(inside) / signal_power
        reach, slack = code_end + _BESIDE_S * rate_hz, _SAME_PLACE_S * rate_hz
        while True:
            self._power = power_of(outwards[: round(reach)])
            self._half, self.seen = _crossing(self._power, level, doubt)
            agrees = abs(self._half.value - min(code_end, len(outwards))) < self._half.uncertainty + slack
            if agrees or self.seen or reach >= len(outwards):
                break
            reach *= 2  # a stuck transmitter goes on beyond its code
        end = min(code_end, len(outwards)) if agrees else self._half.value
        self.distance = skipped + end
        """To the end of the code, unless the power says otherwise."""
        self.cut = code_end > len(outwards) + slack if agrees else not self.seen
        beyond = outwards[round(end) :][: round(_BESIDE_S * rate_hz)]
        self.outside = beyond[round(_LEAK_GAP_S * rate_hz) :]
        self.quiet = beyond[min(len(beyond) // 2, round(_RAMP_S * rate_hz)) :]

    def ramp(self) -> tuple[Measurement, Measurement, Trace] | None:
        """The seconds to the 90 % and 10 % power points, and the share of full power around them."""
        ramp, plateau = round(_RAMP_S * self._rate_hz), round(_PLATEAU_S * self._rate_hz)
        first = max(round(self._half.value) - ramp - plateau, 0)
        power = self._power[first:][: 2 * (ramp + plateau)]
        if not self.seen or len(self.quiet) < 4 * _BLOCK_S * self._rate_hz:
            return None
        off = float(power_of(self.quiet).mean())
        full = float(power[:plateau].mean()) - off
        if full <= 0:
            return None
        shares = (power - off) / full
        on_variance, off_variance = self._variance(shares[:plateau]), self._variance(power_of(self.quiet) / full)
        high, high_seen = _crossing(shares, 0.9, on_variance / 0.2)
        low, low_seen = _crossing(shares, 0.1, (0.1 * on_variance + off_variance) / 0.2)
        if not (high_seen and low_seen):
            return None
        shown = np.arange(max(2 * high.value - low.value - ramp / 20, 0), min(low.value + ramp / 20, len(shares)))
        first += self._skipped
        trace = Trace((first + shown) / self._rate_hz, shares[shown.astype(int)])
        high, low = (
            Measurement.of((first + each.value) / self._rate_hz, each.uncertainty / self._rate_hz, _METHOD_S)
            for each in (high, low)
        )
        return high, low, trace

    def _variance(self, power: Reals) -> float:
        """What each sample adds to the variance of a running sum. Neighbours are not independent."""
        block = round(_BLOCK_S * self._rate_hz)
        return float(power[: len(power) // block * block].reshape(-1, block).sum(axis=1).var()) / block


def _crossing(power: Reals, level: float, doubt: float) -> tuple[Measurement, bool]:
    """Where `power` sinks through `level`, and whether that is surely within it.

    `doubt` is the power's variance over twice the way from `level` to the nearer plateau.
    """
    running = np.cumsum(power - level, dtype=float)
    peak = int(running.argmax())
    first, last = np.flatnonzero(running >= running[peak] - _LOG_ODDS * doubt)[[0, -1]].tolist()
    return Measurement(peak + 0.5, max(peak - first, last - peak) + 1), first > 0 and last < len(power) - 1


def _strongest_line(samples: Iq, near_hz: float, rate_hz: float) -> float:
    """Its amplitude."""
    step = round(_LEAK_STEP_S * rate_hz)
    rows = samples[: len(samples) // step * step].reshape(-1, step)
    turn = -2j * np.pi * near_hz / rate_hz
    means = rows @ np.exp(turn * np.arange(step)).astype(np.complex64) * np.exp(turn * step * np.arange(len(rows)))
    size = fft.next_fast_len(8 * len(rows))
    near = np.abs(fft.fftfreq(size, step / rate_hz)) <= _LEAK_REACH_HZ
    return float(np.abs(fft.fft(means, size)[near]).max()) / rows.size


@dataclass(frozen=True)
class Envelope:
    """Times count from the capture's first sample."""

    capture: Capture
    inside_s: float
    rising: Edge
    falling: Edge

    @classmethod
    def of(cls, capture: Capture, code_s: tuple[float, float], on_s: Reals, signal_power: float) -> "Envelope":
        """`code_s` is when the code starts and ends, and `on_s` holds times at which it was heard."""
        rate_hz = capture.rate_hz
        inside = round((on_s[0] + on_s[-1]) / 2 * rate_hz)
        on_end = inside - on_s[0] * rate_hz
        rising = Edge(capture.samples[inside::-1], rate_hz, on_end, inside - code_s[0] * rate_hz, signal_power)
        falling = Edge(capture.samples[inside:], rate_hz, on_end, code_s[1] * rate_hz - inside, signal_power)
        return cls(capture, inside / rate_hz, rising, falling)

    @property
    def span_s(self) -> tuple[float, float]:
        before_s, after_s = (edge.distance / self.capture.rate_hz for edge in (self.rising, self.falling))
        return max(self.inside_s - before_s, 0.0), self.inside_s + after_s

    def noise_density(self) -> Measurement | None:
        """Per hertz, without any lines. None when there is no noise beside the burst to go by."""
        quiet = [each.quiet[: len(each.quiet) // _NOISE_BINS * _NOISE_BINS] for each in (self.rising, self.falling)]
        blocks = np.concatenate(quiet).reshape(-1, _NOISE_BINS)
        blocks = blocks[blocks.any(axis=1)]
        if len(blocks) < 8:
            return None
        window = np.hanning(_NOISE_BINS).astype(np.float32)
        usable = np.abs(fft.fftfreq(_NOISE_BINS, 1 / self.capture.rate_hz)) <= self.capture.usable_hz
        bins = power_of(fft.fft(blocks * window)).mean(axis=0)[usable] / (window @ window * self.capture.rate_hz)
        plain = bins[bins <= np.median(bins) * (1 + 5 / math.sqrt(len(blocks)))]
        density = float(plain.mean())
        # The window leaves half of the bins independent.
        return Measurement(density, 2.3 * density * math.sqrt(2 / (len(blocks) * len(plain)))) if density else None

    def measure_leakage(self, offset_hz: float, dc: complex, density: Measurement | None, findings: Findings) -> None:
        """The strongest carrier near the burst's own, from 25 ms outside it.

        `dc` was taken out of the samples as the receiver's, yet a carrier that leaks at their centre looks the same.
        """
        rate_hz = self.capture.rate_hz
        # Going outwards from the start, time runs backwards.
        sides = [(self.rising.outside, -offset_hz), (self.falling.outside, offset_hz)]
        if density is None or any(len(samples) < _SHORTEST_LEAK_S * rate_hz for samples, _ in sides):
            findings.omit("the capture shows too little beside the burst", "leakage_w")
            return
        lows, highs = [], []
        for samples, hz in sides:
            seen = [_strongest_line(samples + each, hz, rate_hz) for each in {0, dc}]
            noise = math.sqrt(density.value * rate_hz / len(samples))
            # Noise picks the strongest of many lines, so it mostly adds.
            lows.append(max(min(seen) - 3 * noise, 0) ** 2)
            highs.append(max((max(seen) + 1.5 * noise) ** 2, stray_power(samples, self.capture)))
        full = self.capture.power(1.0)
        findings.add_power("leakage_w", full and between(max(lows), max(highs)).times(full))

    def measure(self, findings: Findings) -> None:
        lengths = []
        for name, edge, direction in (("rise", self.rising, -1), ("fall", self.falling, 1)):
            if ramp := edge.ramp():
                high, low, trace = ramp
                lengths.append(high)
                findings.measurements[f"{name}_s"] = Measurement.of(
                    low.value - high.value, low.uncertainty, high.uncertainty
                )
                findings.traces[name] = Trace(direction * (trace.x - high.value), trace.y)
            else:
                why = "noise hides" if edge.seen and len(edge.quiet) else "the capture does not show"
                findings.omit(f"{why} the {name} of the power", f"{name}_s", "burst_s")
        if len(lengths) == 2:
            findings.measurements["burst_s"] = clocked(
                sum(each.value for each in lengths), self.capture.reference, *(each.uncertainty for each in lengths)
            )
