"""Checks that hold for every kind of beacon: activation, environment and endurance."""

from dataclasses import dataclass

from epirb_rig.standards.checks import Check

PATIENCE_S = 300.0
"""The standards set no time for the first alert. Five minutes is also the least silence that proves anything."""
SHORTEST_SOAK_S = 3600.0
ENDURANCE_H = 48.0


def in_a_room(celsius: float | None) -> bool:
    """The standards' normal conditions. A bench with no chamber does not know its temperature."""
    return celsius is None or 15 <= celsius <= 35


_GUARDED = ("A.805 A.2.3.2", "MSC.471 A.2.3.1")
_BY_HAND = ("A.805 A.2.3.5", "MSC.471 A.2.3.4")
_INDICATED = ("A.805 A.2.3.6", "MSC.471 A.2.3.5")
_TESTABLE = ("A.805 A.2.3.9", "MSC.471 A.2.3.8")
_OPERATING = ("A.805 A.2.5.1", "M.693 1.3", "MSC.471 A.2.5.1")
_STOWAGE = ("A.805 A.2.5.4", "M.693 1.6", "MSC.471 A.2.5.4")


def _alert(check_id: str, title: str, clauses: tuple[str, ...], only_for: str = "") -> Check:
    return Check(check_id, f"Time to the alert {title}", clauses, "s", high=PATIENCE_S, only_for=only_for)


STOWED = Check("activation.stowed", "Silence in the bracket", _GUARDED, by_silence=True)
SPLASH = Check("activation.splash", "Silence when wet in the bracket", _GUARDED, by_silence=True)
LIFTED = Check("activation.lifted", "Silence when lifted out dry", (*_GUARDED, "MSC.471 A.3.4"), by_silence=True)
MANUAL_OFF = Check("activation.manual-off", "Silence after switching off", _BY_HAND, by_silence=True)
SELF_TEST = Check("activation.self-test", "No alert from a self-test", _TESTABLE, by_silence=True)
SILENCE = Check("suite.silence", "Silence", basis="suite", by_silence=True)

AFLOAT = _alert("activation.afloat", "when afloat", ("A.805 A.2.3.4", "MSC.471 A.2.3.3"))
MANUAL = _alert("activation.manual", "when switched on", _BY_HAND)
MANUAL_IN_BRACKET = _alert(
    "activation.manual-in-bracket", "when switched on in the bracket", ("A.805 A.2.6.1", "MSC.471 A.2.6.1", *_BY_HAND)
)
ALERT = Check("suite.alert", "Time to the alert", unit="s", high=PATIENCE_S, basis="suite")

INDICATOR = Check("activation.indicator", "Transmit indicator when active", _INDICATED)
INDICATOR_OFF = Check("activation.indicator-off", "Transmit indicator at rest", _INDICATED)
SELF_TEST_SHOWN = Check("activation.self-test-shown", "Self-test indication", _TESTABLE)

COLD = _alert("environment.cold", "in the cold", _OPERATING)
HOT = _alert("environment.hot", "in the heat", _OPERATING)
STOWED_COLD = _alert("environment.stowed-cold", "after cold stowage", _STOWAGE)
STOWED_HOT = _alert("environment.stowed-hot", "after hot stowage", _STOWAGE)

ENDURANCE = Check("endurance", "Time on the air", ("A.805 A.2.4", "M.693 1.2", "MSC.471 A.2.4"), "h", low=ENDURANCE_H)
CARRIES_ON = Check("activation.carries-on", "Alerts go on", ("A.805 A.2.3.4", "MSC.471 A.2.3.3"))

CHECKS = (
    *(STOWED, SPLASH, LIFTED, AFLOAT, CARRIES_ON, MANUAL, MANUAL_IN_BRACKET, MANUAL_OFF),
    *(INDICATOR, INDICATOR_OFF, SELF_TEST, SELF_TEST_SHOWN),
    *(COLD, HOT, STOWED_COLD, STOWED_HOT, ENDURANCE),
)


@dataclass(frozen=True)
class Extremes:
    """The temperatures at which a beacon's standards want it tested, in °C."""

    cold: float = -20
    hot: float = 55
    stowed_cold: float = -30
    stowed_hot: float = 65

    @classmethod
    def of(cls, standards: tuple[str, ...]) -> "Extremes":
        return cls(stowed_hot=70) if "MSC.471" in standards else cls()

    def ordeal(self, soaked_at: float | None, stowed_at: float | None) -> Check | None:
        """The check that an alert in these conditions answers. Harsher ones than the standard's are a suite's own."""
        by_soak = {self.cold: COLD, self.hot: HOT}
        by_stowage = {self.stowed_cold: STOWED_COLD, self.stowed_hot: STOWED_HOT}
        if stowed_at is not None:
            return by_stowage.get(stowed_at)
        return None if soaked_at is None else by_soak.get(soaked_at)

    def cover(self, celsius: float | None, stowed_at: float | None) -> bool:
        """Whether the standards ask the beacon to work in these conditions."""
        operating = celsius is None or self.cold <= celsius <= self.hot
        return operating and (stowed_at is None or self.stowed_cold <= stowed_at <= self.stowed_hot)
