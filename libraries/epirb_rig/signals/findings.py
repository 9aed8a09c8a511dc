"""What the measurements of one transmission add up to, while they are being made."""

import math
from dataclasses import dataclass, field

from epirb_rig.signals.model import Measurement, Trace


@dataclass
class Findings:
    measurements: dict[str, Measurement] = field(default_factory=dict)
    unmeasured: dict[str, str] = field(default_factory=dict)
    traces: dict[str, Trace] = field(default_factory=dict)

    def omit(self, reason: str, *names: str) -> None:
        self.unmeasured.update(dict.fromkeys(names, reason))

    def add_power(self, name: str, power: Measurement | None) -> None:
        """`power` is as `Capture.power` gives it."""
        if power:
            self.measurements[name] = power
        else:
            self.omit("the receiver's level is not calibrated", name)


def between(low: float, high: float) -> Measurement:
    return Measurement(float(low + high) / 2, abs(float(high - low)) / 2)


def decibels_between(low: float, high: float, floor_db: float) -> Measurement:
    """Bounds on a power ratio. Where noise hides the lower one, the interval reaches down to `floor_db`."""
    floor = 10 ** (floor_db / 10)
    return between(10 * math.log10(max(low, floor)), 10 * math.log10(max(high, floor)))
