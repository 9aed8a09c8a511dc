"""The chamber: its ramps, and how long it has held its temperature."""

import math
from dataclasses import dataclass

from epirb_hardware.clock import Clock
from epirb_hardware.drivers.chamber import check_ramp
from epirb_hardware.drivers.person import PersonChamber
from epirb_hardware.errors import RigFault, UnsafeRequest
from epirb_hardware.roles import Chamber
from epirb_rig.config import bench_file
from epirb_rig.quantities import spoken

STEP_K = 0.1
"""A controller with no ramp of its own is led in steps of this size."""
_LAG_S = 120.0
"""How far the air may trail a ramp, beyond the chamber's tolerance."""


@dataclass(frozen=True)
class Ramp:
    start_s: float
    from_celsius: float
    to_celsius: float
    k_per_s: float

    @property
    def end_s(self) -> float:
        return self.start_s + abs(self.to_celsius - self.from_celsius) / self.k_per_s

    def at(self, now_s: float) -> float:
        if now_s >= self.end_s:
            return self.to_celsius
        gone_k = (now_s - self.start_s) * self.k_per_s
        return self.from_celsius + math.copysign(gone_k, self.to_celsius - self.from_celsius)


class Climate:
    def __init__(self, chamber: Chamber, settings: bench_file.Chamber, clock: Clock) -> None:
        self._chamber, self.settings, self._clock = chamber, settings, clock
        self.set_point: float = settings.room
        """During a ramp, where it ends."""
        self.celsius: float | None = None
        self.ramp: Ramp | None = None
        """The one under way."""
        self._led_to: float | None = None
        self._due_s: float | None = None
        self._within_since_s: float | None = None
        self._stable_since_s: float | None = None

    @property
    def stable(self) -> bool:
        return self._stable_since_s is not None

    @property
    def soaked_s(self) -> float:
        """A soak counts from when the chamber is stable."""
        return 0.0 if self._stable_since_s is None else self._clock.now() - self._stable_since_s

    @property
    def longest_unwatched_s(self) -> float:
        return max(STEP_K / self.ramp.k_per_s, 1.0) if self.ramp else math.inf

    def head_for(self, celsius: float, ramp_k_per_min: float | None = None) -> None:
        if celsius not in self.settings.allowed:
            raise UnsafeRequest(f"{celsius:g} °C was asked for; this bench allows {self.settings.allowed}.")
        check_ramp(ramp_k_per_min)
        self.ramp = self._led_to = None
        if ramp_k_per_min:
            start = self.set_point if self.stable else self._chamber.temperature()
            self.ramp = Ramp(self._clock.now(), start, celsius, ramp_k_per_min / 60)
        if celsius != self.set_point:
            self._within_since_s = self._stable_since_s = None
        self.set_point = celsius
        self._due_s = (self.ramp.end_s if self.ramp else self._clock.now()) + self.settings.arrives_within
        if self.ramp and not getattr(self._chamber, "ramps", True):
            self._lead_to(self.ramp.from_celsius)
        else:
            self._chamber.set_temperature(celsius, ramp_k_per_min)

    def rest(self) -> None:
        try:
            self.head_for(self.settings.room)
        finally:
            # Nothing depends on it until a test asks.
            self._due_s = None

    def watch(self) -> float | None:
        """The air's temperature, if a test depends on it."""
        if self._due_s is None:
            return None
        if alarms := self._chamber.alarms():
            raise RigFault(f"the chamber is in alarm ({', '.join(alarms)}). Clear that on its panel.")
        if self.ramp:
            self._follow(self.ramp)
        else:
            self._hold(self._due_s)
        return self.celsius

    def _follow(self, ramp: Ramp) -> None:
        now_s = self._clock.now()
        wanted = ramp.at(now_s)
        if now_s >= ramp.end_s:
            self.ramp = None
        # A person reads the chamber only once it is steady.
        if isinstance(self._chamber, PersonChamber):
            self.celsius = None
            return
        self.celsius = self._chamber.temperature()
        if abs(self.celsius - wanted) > 2 * self.settings.tolerance + _LAG_S * ramp.k_per_s:
            raise RigFault(
                f"the chamber is at {self.celsius:g} °C where its ramp should be at {wanted:.1f} °C. Check its door,"
                " and that it can change this fast."
            )
        if self._led_to is not None and (self.ramp is None or abs(wanted - self._led_to) >= STEP_K / 2):
            self._lead_to(wanted)

    def _lead_to(self, celsius: float) -> None:
        # A ramp may start from wherever the air happens to be.
        allowed = self.settings.allowed
        self._chamber.set_temperature(min(max(celsius, allowed.lowest), allowed.highest))
        self._led_to = celsius

    def _hold(self, due_s: float) -> None:
        self.celsius, now_s = self._chamber.temperature(), self._clock.now()
        error_k = abs(self.celsius - self.set_point)
        reading = f"{self.celsius:g} °C against a set point of {self.set_point:g} °C"
        if self.stable and error_k > 2 * self.settings.tolerance:
            self._within_since_s = self._stable_since_s = None
            raise RigFault(f"the chamber drifted to {reading}. Check its door, and its compressor and heater.")
        if error_k > self.settings.tolerance:
            self._within_since_s = None
        elif self._within_since_s is None:
            self._within_since_s = now_s
        if self.stable:
            return
        if self._within_since_s is not None and now_s - self._within_since_s >= self.settings.stable_after:
            self._stable_since_s = now_s
        elif now_s > due_s:
            raise RigFault(
                f"the chamber is at {reading} after {spoken(self.settings.arrives_within)}. Compare that with its"
                " panel; if it is just slow, raise arrives_within in the bench file."
            )
