"""The temperature gradient and the thermal shock of C/S T.001 and T.018, 4.2.2 and 4.2.3."""

import math
from dataclasses import dataclass, replace

from epirb_rig.config.satellite import Satellite
from epirb_rig.errors import NotTestable
from epirb_rig.quantities import spoken
from epirb_rig.rig.forecast import Forecast
from epirb_rig.rig.hearing.timeline import Heard
from epirb_rig.rig.safety.interlocks import check_temperature
from epirb_rig.rig.session import Rig
from epirb_rig.rig.trials.expecting import Expecting
from epirb_rig.rig.trials.handling import Handling
from epirb_rig.rig.trials.judging import Judging
from epirb_rig.standards import behaviour
from epirb_rig.standards.checks import Check
from epirb_rig.standards.rules import Thermal
from epirb_rig.standards.satellite import fgb_stability, sgb
from epirb_rig.standards.satellite.fgb_stability import WARM_UP_S

HOUR_S = 3600.0
SOAK_S = 2 * HOUR_S
_GLANCE_S, _STRETCH_S = 30.0, 600.0
_ARRIVED = 0.9
"""The share of a step after which the chamber counts as having made it."""


@dataclass(frozen=True)
class _Shock:
    check: Check
    step_k: float
    within_s: float


_SHOCKS = {
    # T.001 gives the step no time, so it must be over by the time that measuring starts.
    "406": _Shock(fgb_stability.SHOCK, 30, WARM_UP_S),
    "406-sgb": _Shock(sgb.SHOCK, 50, 60),
}


class ThermalTrial:
    """Every 406 MHz burst is judged as it comes."""

    def __init__(self, rig: Rig, handling: Handling, judging: Judging, expecting: Expecting, unit: Satellite) -> None:
        self._rig, self._handling, self._judging, self._expecting, self._unit = rig, handling, judging, expecting, unit
        self._alerts: list[Heard] = []

    def gradient(self) -> None:
        unit, clock = self._unit, self._rig.clock
        if "chamber" in self._rig.setup.wiring.bench.by_hand:
            raise NotTestable("the gradient takes a chamber that the rig can steer")
        ramp_s = 60 * (unit.hottest_celsius - unit.coldest_celsius) / _k_per_min(unit)
        self._start_at(unit.coldest_celsius, bound_for=unit.hottest_celsius)
        with self._rig.progress.of("Temperature gradient", WARM_UP_S + HOUR_S + 2 * (ramp_s + SOAK_S)):
            self._attend(WARM_UP_S + HOUR_S)
            steady_s = [(-math.inf, clock.now())]
            for celsius in (unit.hottest_celsius, unit.coldest_celsius):
                self._handling.head_for(celsius, _k_per_min(unit))
                self._attend(ramp_s + SOAK_S)
                steady_s.append((clock.now() - SOAK_S, clock.now()))
        self._finish(Thermal(steady_s, "gradient"))

    def shock(self, from_celsius: float, to_celsius: float) -> None:
        rig, unit, required = self._rig, self._unit, _SHOCKS[self._unit.signal]
        step_k = abs(to_celsius - from_celsius)
        self._start_at(from_celsius, bound_for=to_celsius)
        # The time that a person takes over the step counts too.
        start_s, climate = rig.clock.now(), self._handling.head_for(to_celsius)
        with rig.progress.of("Thermal shock", WARM_UP_S + SOAK_S):
            arrived = False
            while not arrived and (left_s := start_s + required.within_s - rig.clock.now()) > 1e-3:
                self._attend(min(_GLANCE_S, left_s))
                arrived = climate.celsius is not None and abs(climate.celsius - from_celsius) >= _ARRIVED * step_k
            self._attend(start_s + WARM_UP_S + SOAK_S - rig.clock.now())
        in_class = all(unit.coldest_celsius <= each <= unit.hottest_celsius for each in (from_celsius, to_celsius))
        prescribed = step_k == required.step_k and in_class
        if prescribed and not arrived:
            why = f"the chamber did not make the step within {spoken(required.within_s)}"
            self._judging.report(required.check.not_tested(f"{why}. Every burst was judged through the slower one"))
        self._finish(Thermal([], "shock" if prescribed and arrived else None))
        # The first generation has a limit of its own for the shock, which the series has just been held to.
        if prescribed and arrived and required.check is sgb.SHOCK:
            seen = f"The chamber made a step of {step_k:g} °C within {spoken(required.within_s)}"
            by_hand = "chamber" in rig.setup.wiring.bench.by_hand
            self._judging.report(replace(sgb.SHOCK.observed(True, seen), attested=by_hand))

    def _start_at(self, celsius: float, bound_for: float) -> None:
        # Refused now, rather than after hours of soaking.
        for each in (celsius, bound_for):
            check_temperature(self._rig.setup.wiring.bench, self._rig.beacon, each)
        self._handling.deactivate()
        self._handling.soak(celsius, SOAK_S)
        self._rig.listening.need(self._expecting.bands)
        self._handling.activate()

    def _attend(self, seconds: float) -> None:
        rig, expecting, alerts = self._rig, self._expecting, self._alerts
        end_s, activated_s = rig.clock.now() + seconds, expecting.activation_s()
        while (left_s := end_s - rig.clock.now()) > 1e-3:
            rig.wait(min(left_s, _STRETCH_S))
            rig.watch()
            new = self._judging.alerts(expecting.signal, alerts[-1].start_s + 1e-3 if alerts else activated_s)
            self._judging.judge(new)
            alerts += new
            since_s, patience_s = alerts[-1].end_s if alerts else activated_s, expecting.patience_s(len(alerts))
            if rig.clock.now() > since_s + patience_s + _GLANCE_S:
                seen = f"The beacon sent {len(alerts)} distress calls, then nothing for {spoken(patience_s)}"
                expecting.give_up(behaviour.CARRIES_ON.observed(False, seen).over(since_s, since_s + patience_s))

    def _finish(self, thermal: Thermal) -> None:
        expecting = self._expecting
        # Only a burst after the end shows that the beacon lasted.
        expecting.alerts(len(self._alerts) + 1)
        self._judging.judge_series(self._alerts, expecting.activation_s(), thermal)


def foresee_gradient(forecast: Forecast) -> None:
    if unit := forecast.beacon.satellite:
        forecast.soak(unit.coldest_celsius, SOAK_S)
        forecast.wait(WARM_UP_S + HOUR_S)
        for celsius in (unit.hottest_celsius, unit.coldest_celsius):
            forecast.bring_to(celsius, _k_per_min(unit))
            forecast.wait(SOAK_S)


def foresee_shock(forecast: Forecast, from_celsius: float, to_celsius: float) -> None:
    forecast.soak(from_celsius, SOAK_S)
    forecast.soak(to_celsius, SOAK_S)


def _k_per_min(unit: Satellite) -> float:
    return (7 if unit.temperature_class == "0" else 5) / 60
