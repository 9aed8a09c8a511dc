"""What one test does to the beacon, and what the standards therefore expect of it."""

from epirb_hardware.errors import UnsafeRequest
from epirb_rig.config.bench_file import Control
from epirb_rig.errors import NotTestable
from epirb_rig.rig.instruments.climate import Climate
from epirb_rig.rig.instruments.feed import Feed
from epirb_rig.rig.safety.interlocks import (
    check_temperature,
    check_voltage,
    highest_volts,
    missing_containment,
    overloads,
)
from epirb_rig.rig.session import Rig
from epirb_rig.standards import behaviour
from epirb_rig.standards.behaviour import SHORTEST_SOAK_S, Extremes
from epirb_rig.standards.checks import Check

BOOT_S = 1.0
BUTTON_S = 2.0


class Handling:
    """The beacon is powered only when a step needs it, and only once the chamber is where it should be."""

    def __init__(self, rig: Rig) -> None:
        self._rig, self._controls, self._settings = rig, rig.bench.controls, rig.setup.wiring.bench
        self.extremes = Extremes.of(rig.beacon.standards)
        self.changed_s = rig.clock.now()
        """When a control last moved, or the supply or temperature was last changed."""
        self.activated_s: float | None = None
        self.activation_took_s = 0.0
        self.quiet_from_s = rig.clock.now()
        self.self_tested_s: float | None = None
        self.pre_discharged = False
        """In this test, the pack has lost what it would by the day of its replacement."""
        self.undergone: Check | None = None
        """The recheck that is due after an ordeal at an operator's hands."""
        self._volts: float = rig.beacon.supply.nominal
        self._tempered = self._powered = self._switched_off = self._was_active = False

    @property
    def on_own_battery(self) -> bool:
        return self._controls.worked("own_battery") or not self._has_supply

    @property
    def released(self) -> bool:
        """A bench with no float switch has no bracket."""
        return self._controls.worked("float_switch") or not self._controls.has("float_switch")

    @property
    def afloat(self) -> bool:
        return self.released and self._controls.worked("water_contacts")

    @property
    def should_transmit(self) -> bool:
        return self._controls.worked("manual_switch") or self.afloat

    @property
    def soaked_at_celsius(self) -> float | None:
        climate = self._rig.bench.climate
        return climate.set_point if climate and climate.soaked_s >= SHORTEST_SOAK_S - 1e-3 else None

    @property
    def ordeal(self) -> Check | None:
        return self.extremes.ordeal(self.soaked_at_celsius, self._rig.stowed_at_celsius) or self.undergone

    @property
    def alert_check(self) -> Check:
        """With both ways of starting in use, an alert proves neither."""
        switched_on = self._controls.worked("manual_switch")
        if switched_on == self.afloat:
            return behaviour.ALERT
        if switched_on:
            return behaviour.MANUAL if self.released else behaviour.MANUAL_IN_BRACKET
        return behaviour.AFLOAT

    @property
    def silence_check(self) -> Check:
        if self.should_transmit:
            return behaviour.SILENCE
        if self._was_active:
            return behaviour.MANUAL_OFF if self._switched_off else behaviour.SILENCE
        if self.self_tested_s is not None:
            return behaviour.SELF_TEST
        if not self._controls.has("float_switch"):
            return behaviour.SILENCE
        if self.released:
            return behaviour.LIFTED
        return behaviour.SPLASH if self._controls.worked("water_contacts") else behaviour.STOWED

    def move(self, **positions: bool) -> None:
        """Work these controls, or put them back, in the order given."""
        controls: dict[Control, bool] = positions  # type: ignore[assignment]
        for name in controls:
            self._controls.require(name)
        self.power_up()
        if any(controls.values()):
            self._check_interlocks()
        for name, worked in controls.items():
            if self._controls.worked(name) != worked:
                self._move(name, worked)

    def float_free(self) -> None:
        self.move(**({"float_switch": True} if self._controls.has("float_switch") else {}), water_contacts=True)

    def activate(self) -> None:
        """In every way that the relays offer, so that one dead switch does not spoil tests of other things."""
        ways: list[Control] = ["manual_switch", "water_contacts"]
        offered = [each for each in ways if self._controls.wired(each)] or [*filter(self._controls.has, ways)][:1]
        if not offered:
            raise NotTestable("this bench has no 'manual_switch' or 'water_contacts' channel to start the beacon with")
        if "manual_switch" in offered:
            self.move(manual_switch=True)
        if "water_contacts" in offered:
            self.float_free()

    def deactivate(self) -> None:
        names: list[Control] = ["manual_switch", "water_contacts", "float_switch"]
        was_active = self.should_transmit
        self.move(**{name: False for name in names if self._controls.worked(name)})
        if was_active:
            self._rig.wait(self._rig.beacon.stops_within)

    def start_afresh(self) -> None:
        """Unpowered too, so that a beacon that ignores its switch carries nothing over."""
        self.deactivate()
        if not self.on_own_battery:
            self._supply().switch_off()
            self._powered = False

    def press_self_test(self) -> None:
        self.move(self_test=True)
        self.self_tested_s = pressed_s = self.changed_s
        self._rig.wait(BUTTON_S)
        self.move(self_test=False)
        self.changed_s = pressed_s

    def power_up(self) -> None:
        if not self._tempered and (climate := self._rig.bench.climate):
            self.bring_to(climate.settings.room)
        if self._powered:
            return
        if not self.on_own_battery:
            self._switch_on()
            self._rig.wait(BOOT_S)
        self._powered = True
        self.changed_s = self._rig.clock.now()

    def set_voltage(self, volts: float) -> None:
        self._supply()
        check_voltage(self._settings, self._rig.beacon, volts)
        self._volts = volts
        if self._powered:
            self._switch_on()
            self.changed_s = self._rig.clock.now()

    def use_own_battery(self) -> None:
        if self.on_own_battery:
            return
        self._controls.require("own_battery")
        if supply := self._rig.bench.supply:
            supply.switch_off()
        self._controls.set("own_battery", True)

    def cut_power(self, seconds: float) -> None:
        supply = self._supply()
        self.power_up()
        supply.switch_off()
        self._rig.wait(seconds)
        before_s = self._rig.clock.now()
        self._switch_on()
        self.changed_s = before_s
        if self.should_transmit:
            self.activated_s, self.activation_took_s = before_s, self._rig.clock.now() - before_s

    def head_for(self, celsius: float, ramp_k_per_min: float | None = None) -> Climate:
        climate, beacon = self._rig.bench.climate, self._rig.beacon
        if climate is None:
            raise NotTestable("this bench has no chamber")
        check_temperature(self._settings, beacon, celsius)
        climate.head_for(celsius, ramp_k_per_min)
        self._tempered = True
        self._rig.watch()
        return climate

    def bring_to(self, celsius: float) -> Climate:
        climate = self.head_for(celsius)
        with self._rig.progress.of(lambda: f"Bringing the chamber to {celsius:g} °C, now {climate.celsius:g} °C", None):
            while not self._rig.wait(240, lambda: climate.stable, stride_s=60):
                pass
        self.changed_s = self._rig.clock.now()
        return climate

    def soak(self, celsius: float, seconds: float) -> None:
        """Time already spent at this temperature counts."""
        left_s = seconds - self.bring_to(celsius).soaked_s
        if left_s > 0:
            with self._rig.progress.of(f"Soaking at {celsius:g} °C", left_s):
                self._rig.wait(left_s)
        self._rig.watch()
        self.changed_s = self._rig.clock.now()

    def stow(self, celsius: float, seconds: float) -> None:
        self.soak(celsius, seconds)
        if seconds >= SHORTEST_SOAK_S:
            self._rig.stowed_at_celsius = celsius
        self.bring_to(self.room_celsius)

    @property
    def room_celsius(self) -> float:
        if self._rig.bench.climate is None:
            raise NotTestable("this bench has no chamber")
        return self._rig.bench.climate.settings.room

    @property
    def _has_supply(self) -> bool:
        return "supply" in self._settings.abilities

    def _supply(self) -> Feed:
        if self._rig.bench.supply is None or self.on_own_battery:
            raise NotTestable("the beacon is not on a supply that the rig can set")
        return self._rig.bench.supply

    def _switch_on(self) -> None:
        beacon = self._rig.beacon
        self._supply().switch_on(self._volts, highest_volts(self._settings, beacon), beacon.supply.current_limit)

    def _check_interlocks(self) -> None:
        rig, bench = self._rig, self._settings
        if problems := missing_containment(bench) + overloads(bench, rig.beacon):
            raise UnsafeRequest(f"the beacon was not activated: {' '.join(problems)}")
        # Unheard, a wrong identity could not stop the run.
        rig.listening.turns(rig.beacon.bands[rig.beacon.alert_signal][:1])
        rig.check_lid()

    def _move(self, name: Control, worked: bool) -> None:
        rig, was_active, before_s = self._rig, self.should_transmit, self._rig.clock.now()
        self._controls.set(name, worked)
        # A person acts some time before confirming, and the beacon may answer in between.
        self.changed_s = before_s
        if self.should_transmit and not was_active:
            self.activated_s, self._was_active = before_s, True
            self.activation_took_s = rig.clock.now() - before_s
        elif was_active and not self.should_transmit:
            self.activated_s, self._switched_off = None, name == "manual_switch"
            self.quiet_from_s = rig.clock.now() + rig.beacon.stops_within
