"""When the power comes and goes: the burst's ends, its rise, and what leaks out before it."""

import math
from dataclasses import dataclass

import numpy as np

from epirb_rig.signals.cospas.stray import stray_power
from epirb_rig.signals.fgb.carrier import Carrier
from epirb_rig.signals.fgb.curve import Curve
from epirb_rig.signals.fgb.demodulator import Reading
from epirb_rig.signals.fgb.step import Step
from epirb_rig.signals.fgb.tracking import WORKING_RATE_HZ, Lock
from epirb_rig.signals.findings import between
from epirb_rig.signals.model import Capture, Measurement, Reals

STRONG_HZ = 10**4.8
"""The C/N0 from which the magnitude alone shows whether the power is on."""
_RAMP_RATE_HZ = 25e3
_RAMP_REACH_S = 0.03
_MOST_BLUR_S = 5e-3
_UNSEEN_RAMP_S = 5e-3
_CUT_S = 1e-3
_LEAK_S, _LEAK_GAP_S, _LEAK_RATE_HZ = 0.02, 1e-3, 2e3


@dataclass(frozen=True)
class Ramp:
    time_s: Measurement
    """Of 90 % power."""
    step: Step | None


def find_ends(
    samples: Curve, lock: Lock, carrier: Carrier, reading: Reading | None
) -> tuple[float | None, float | None]:
    """The half-amplitude points. None is an end that lies beyond the samples."""
    amplitude = math.sqrt(carrier.power)
    on_s = float(carrier.times_s[0]), float(carrier.times_s[-1])
    baseband = lock.baseband
    if reading and carrier.cn0_hz < STRONG_HZ:
        # Outside the message, the burst is plain carrier, in phase with the lock.
        return _ends(baseband.having(baseband.values.real / amplitude), reading.start_s, reading.end_s)
    ends = _ends(baseband.having(np.abs(baseband.values) / amplitude), *on_s)
    if None in ends:
        baseband = samples.tuned(lock.offset_hz, WORKING_RATE_HZ)
        ends = _ends(baseband.having(np.abs(baseband.values) / amplitude), *on_s)
    return ends


def ramp_at(samples: Curve, offset_hz: float, carrier: Carrier, time_s: float, direction: int) -> Ramp:
    """The rise (+1) or the fall (−1) whose half-amplitude point is at `time_s`. A fall's step runs backwards."""
    near = samples.between(time_s - _RAMP_REACH_S, time_s + _RAMP_REACH_S).tuned(offset_hz, _RAMP_RATE_HZ)
    noise = near.rate_hz / carrier.cn0_hz
    power = np.abs(near.values[::direction]) ** 2 / carrier.power - noise
    progress = Curve(power, near.rate_hz, min(direction * near.start_s, direction * near.end_s))
    step = Step.of(progress, math.sqrt(noise * (2 + noise)), (0.1, 0.9), 1 / samples.rate_hz, _MOST_BLUR_S)
    if step is None:
        # The 90 % point is no further from the half-amplitude point than the length of the slowest lawful rise.
        return Ramp(Measurement.of(time_s, _UNSEEN_RAMP_S, 16 / carrier.cn0_hz), None)
    passed = step.time(0.9)
    return Ramp(Measurement(direction * passed.value, passed.uncertainty + step.smear_s / 2), step)


def leakage(capture: Capture, offset_hz: float, carrier: Carrier, rise: Step) -> Measurement | None:
    """The carrier just before the rise, as a share of the burst's power. None if no live samples reach back so far."""
    samples, end_s = Curve(capture.samples, capture.rate_hz), rise.time(0.1).value - _LEAK_GAP_S
    before = samples.between(end_s - _LEAK_S, end_s)
    if end_s - _LEAK_S < samples.start_s or not before.values.any():
        return None
    values = before.tuned(offset_hz, _LEAK_RATE_HZ).values / math.sqrt(carrier.power)
    # The noise is this stretch's own, since the burst's also counts its spurs.
    seen, noise = float(abs(values.mean())), 2 * float(values.std(ddof=1)) / math.sqrt(len(values))
    stray = stray_power(before.values, capture) / carrier.power
    return between(max(seen - noise, 0) ** 2, max((seen + noise) ** 2, stray))


def _ends(level: Curve, first_on_s: float, last_on_s: float) -> tuple[float | None, float | None]:
    excess = np.minimum(level.values, 3) - 0.5
    first, last = level.index(first_on_s), level.index(last_on_s)
    start_s = level.start_s + (first - _run(excess[:first][::-1], level.rate_hz) - 0.5) / level.rate_hz
    end_s = level.start_s + (last + _run(excess[last:], level.rate_hz) - 0.5) / level.rate_hz
    return start_s if start_s > level.start_s + _CUT_S else None, end_s if end_s < level.end_s - _CUT_S else None


def _run(excess: Reals, rate_hz: float) -> int:
    """How many values the power stays on for. After 20 ms of silence, what comes is another burst."""
    sums = np.concatenate(([0], np.cumsum(excess, dtype=np.float64)))
    silent = np.flatnonzero(np.maximum.accumulate(sums) - sums > 0.5 * 0.02 * rate_hz)
    return int(sums[: silent[0] if len(silent) else None].argmax())
