"""What one test would ask of a real bench, worked out with no hardware: how long it takes, and whether it is safe."""

from collections.abc import Iterable

from epirb_rig.quantities import Duration, Temperature, Voltage
from epirb_rig.rig.safety.interlocks import check_temperature, check_voltage
from epirb_rig.rig.setup import Setup
from epirb_rig.standards.catalogue import RULES

CHAMBER_K_PER_MIN = 1.0
"""A small chamber with a load in it."""
USUAL_WAIT_S = 60.0
"""A step with a deadline ends when the beacon answers, which is seldom later than this."""


class Forecast:
    def __init__(self, setup: Setup) -> None:
        self.beacon, self._bench = setup.beacon, setup.wiring.bench
        self.seconds = 0.0
        self.room_celsius: float = self._bench.chamber.room if self._bench.chamber else 23.0
        self._celsius, self._soaked_s = self.room_celsius, 0.0

    def guess(self, values: Iterable[tuple[str, object]]) -> None:
        """Each value comes with the English word before it, which tells a setting or a wait from a limit."""
        for word, value in values:
            if isinstance(value, Temperature) and word in ("at", "to", "from"):
                self.bring_to(value)
            elif isinstance(value, Voltage) and word in ("at", "to", "on"):
                self.set_voltage(value)
            elif isinstance(value, Duration) and word in ("for", "over", "after", "within"):
                self.wait(min(value, USUAL_WAIT_S) if word == "within" else value)

    def wait(self, seconds: float) -> None:
        self.seconds += seconds
        self._soaked_s += seconds

    def alerts(self, count: int) -> None:
        self.wait(sum(map(RULES[self.beacon.alert_signal].next_due_s, range(count))))

    def bring_to(self, celsius: float, ramp_k_per_min: float = CHAMBER_K_PER_MIN) -> None:
        chamber = self._bench.chamber
        check_temperature(self._bench, self.beacon, celsius)
        if chamber and celsius != self._celsius:
            self.wait(60 * abs(celsius - self._celsius) / min(ramp_k_per_min, CHAMBER_K_PER_MIN) + chamber.stable_after)
            self._celsius, self._soaked_s = celsius, 0.0

    def soak(self, celsius: float, seconds: float) -> None:
        self.bring_to(celsius)
        self.wait(max(seconds - self._soaked_s, 0))

    def rest(self, seconds: float = 0.0) -> None:
        self.soak(self.room_celsius, seconds)

    def stow(self, celsius: float, seconds: float) -> None:
        self.soak(celsius, seconds)
        self.rest()

    def finish(self) -> None:
        """The next test waits for the chamber to come back."""
        if self.room_celsius in self.beacon.temperature:
            self.rest()

    def set_voltage(self, volts: float) -> None:
        check_voltage(self._bench, self.beacon, volts)
