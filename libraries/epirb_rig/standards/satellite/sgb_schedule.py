"""When a second-generation beacon transmits, and how long it says that it has done so: C/S T.018, 2.2.1 and 3.3."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from epirb_rig.signals.sgb.message import Frame
from epirb_rig.signals.sgb.rotating import TWO_WAY
from epirb_rig.standards.checks import Check, Finding
from epirb_rig.standards.rules import Series
from epirb_rig.standards.satellite.common import B1, blame, valid_frame
from epirb_rig.standards.satellite.schedule import Interval, intervals, judge_first_burst, judge_statistic, too_few
from epirb_rig.standards.verdicts import margin

_TWO_WAY_MIDDLE = 119
_MOST_HOURS = 63
_HOUR_SLACK_S = 130.0
"""A message may have been put together as early as the burst before it."""


@dataclass(frozen=True)
class Phase:
    interval: Check
    count: int
    """How many intervals it has, or how many its statistics are taken over."""
    statistics: dict[str, Check] = field(default_factory=dict)

    @classmethod
    def random(cls, name: str, shortest_s: float, longest_s: float, count: int) -> "Phase":
        def check(key: str, title: str, low: float, high: float | None) -> Check:
            return Check(f"406-sgb.{name}{key}", f"{title} in the {name} phase", B1, "s", low, high)

        statistics = {
            "deviation": check(".deviation", "Standard deviation of the intervals", 2.5, None),
            "shortest": check(".shortest", "Shortest interval", shortest_s, shortest_s + 0.2),
            "longest": check(".longest", "Longest interval", longest_s - 0.2, longest_s),
        }
        return cls(check("", "Interval", shortest_s, longest_s), count, statistics)


FIRST_BURST = Check("406-sgb.first-burst", "Delay of the first burst", B1, "s", high=8)
HOURS = Check("406-sgb.hours", "Hours since activation in the message", B1)
INITIAL = Phase(Check("406-sgb.initial", "Interval in the initial phase", B1, "s", 4.8, 5), 5)
MIDDLE = Phase.random("middle", 25, 35, 59)
LATE = Phase.random("late", 115, 125, 50)
PHASES = (INITIAL, MIDDLE, LATE)
BURSTS = 1 + sum(phase.count for phase in PHASES)
CHECKS = (FIRST_BURST, HOURS, *(check for phase in PHASES for check in (phase.interval, *phase.statistics.values())))


def next_due_s(alerts: int) -> float:
    phase = INITIAL if alerts <= INITIAL.count else MIDDLE if alerts <= INITIAL.count + MIDDLE.count else LATE
    return (phase.interval.high if alerts else FIRST_BURST.high) or 0.0


def phases(series: Series[Frame]) -> list[tuple[Phase, list[Interval]]]:
    """The intervals of each phase. In a recording that may have missed the start, each goes to the nearest."""
    found = intervals(series)
    if series.activated_s is None:
        return [(phase, [each for each in found if _nearest(each) is phase]) for phase in PHASES]
    late_from = INITIAL.count + (_TWO_WAY_MIDDLE if _is_two_way(series) else MIDDLE.count)
    middle, late = (max(each - series.earlier, 0) for each in (INITIAL.count, late_from))
    return [(INITIAL, found[:middle]), (MIDDLE, found[middle:late]), (LATE, found[late:])]


def judge(series: Series[Frame]) -> Iterator[Finding]:
    yield from judge_first_burst(FIRST_BURST, series)
    two_way = _is_two_way(series)
    for phase, found in phases(series):
        yield from (each.judge(phase.interval) for each in found)
        if series.activated_s is None or series.earlier or len(found) < phase.count:
            yield from too_few(
                series, [*phase.statistics.values()], f"it takes {BURSTS} bursts from a known activation"
            )
        elif two_way:
            yield from (each.observed(True, "None is set for a two-way beacon") for each in phase.statistics.values())
        else:
            yield from (judge_statistic(check, name, found[: phase.count]) for name, check in phase.statistics.items())
    if series.activated_s is not None:
        yield from _hours(series, series.activated_s)


def _nearest(interval: Interval) -> Phase:
    return max(PHASES, key=lambda phase: margin(interval.length.value, phase.interval.low, phase.interval.high))


def _is_two_way(series: Series[Frame]) -> bool:
    frames = map(valid_frame, series.transmissions[:2])
    return any(frame and frame.rotating_field == TWO_WAY and frame.details["return_link"] for frame in frames)


def _hours(series: Series[Frame], activated_s: float) -> Iterator[Finding]:
    """A count that stays at 0 is right for the first hour, so only a later one can pass."""
    for burst in series.transmissions:
        frame = valid_frame(burst)
        if frame is None or (said := frame.details.get("hours_active")) is None:
            continue
        active_s = burst.start_s - activated_s
        slack_s = _HOUR_SLACK_S + series.activation_took_s + 1e-3 * active_s
        fewest, most = (min(max(active_s + each, 0) // 3600, _MOST_HOURS) for each in (-slack_s, slack_s))
        seen = f"it says {said} h after {active_s / 3600:.2f} h"
        wrong = "" if fewest <= said <= most else seen
        if wrong or fewest:
            yield blame(HOURS, frame, wrong, seen.capitalize()).over(burst.start_s, burst.end_s)
