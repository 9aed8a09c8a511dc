"""The times of 406 MHz bursts, and the statistics of their intervals."""

import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from epirb_rig.signals.model import Measurement, Transmission, clocked
from epirb_rig.signals.sgb.message import LOST
from epirb_rig.standards.checks import Check, Finding
from epirb_rig.standards.rules import Series
from epirb_rig.standards.satellite.common import is_strong, valid_frame
from epirb_rig.standards.verdicts import Verdict

_START_S = 0.002
_SWITCH_S = 0.05
"""For a relay's travel, and for placing samples on the bench's clock."""
_BY_RELAY = "If a person worked the control, a relay would time it more closely."
_ON_THE_LIMIT = "The value lies on the limit."


@dataclass(frozen=True)
class Interval:
    """From the start of one burst to the start of the next."""

    number: int
    earlier: Transmission[Any]
    later: Transmission[Any]
    length: Measurement

    @property
    def lost_samples(self) -> bool:
        return LOST in self.earlier.measurements or LOST in self.later.measurements

    def judge(self, check: Check) -> Finding:
        finding = check.measured(self.length, f"interval {self.number}", _ON_THE_LIMIT)
        room_for_another = check.low is not None and self.length.value > 2 * check.low
        if self.lost_samples:
            finding = check.void("samples were lost during a burst")
        elif (
            finding.verdict is Verdict.FAIL
            and room_for_another
            and not (is_strong(self.earlier) and is_strong(self.later))
        ):
            finding = check.unsettled(f"a weak burst may have been missed in the {self.length.value:.1f} s between two")
        return finding.over(self.earlier.start_s, self.later.end_s)


def intervals(series: Series[Any]) -> list[Interval]:
    return [
        Interval(number, earlier, later, clocked(later.start_s - earlier.start_s, series.reference, _START_S))
        for number, (earlier, later) in enumerate(pairwise(series.transmissions), series.earlier + 1)
    ]


def by_sender(series: Series[Any]) -> list[Series[Any]]:
    """A recording may hold several beacons. What the rig set off itself is one."""
    if series.activated_s is not None:
        return [series]
    senders: dict[str | None, list[Transmission[Any]]] = defaultdict(list)
    for burst in series.transmissions:
        frame = valid_frame(burst)
        senders[frame.hex_id if frame else None].append(burst)
    senders.pop(None, None)
    if len(senders) == 1:
        return [series]
    return [replace(series, transmissions=bursts) for bursts in senders.values()]


def judge_delay(check: Check, since_s: float, took_s: float, at_s: float) -> Finding:
    """From a control that was worked at some time within `took_s` of `since_s`."""
    delay = Measurement(at_s - since_s - took_s / 2, took_s / 2 + _SWITCH_S)
    return check.measured(delay, cure=_BY_RELAY).over(since_s, at_s)


def judge_first_burst(check: Check, series: Series[Any]) -> Iterator[Finding]:
    if series.activated_s is None:
        yield check.not_tested("the time of the activation is not known")
    elif not series.earlier:
        yield judge_delay(check, series.activated_s, series.activation_took_s, series.transmissions[0].start_s)


def judge_statistic(check: Check, name: str, run: Sequence[Interval]) -> Finding:
    lengths_s, uncertainty_s = [each.length.value for each in run], max(each.length.uncertainty for each in run)
    values = {
        "mean": statistics.fmean(lengths_s),
        "deviation": statistics.stdev(lengths_s),
        "shortest": min(lengths_s),
        "longest": max(lengths_s),
        "spread": max(lengths_s) - min(lengths_s),
    }
    value = Measurement(values[name], uncertainty_s * (2 if name == "spread" else 1))
    finding = check.measured(value, f"intervals {run[0].number} to {run[-1].number}", _ON_THE_LIMIT)
    if any(each.lost_samples for each in run):
        finding = check.void("samples were lost during a burst")
    return finding.over(run[0].earlier.start_s, run[-1].later.end_s)


def too_few(series: Series[Any], checks: Sequence[Check], why: str) -> Iterator[Finding]:
    """For a recording. In a run, another test may show these checks, and one that none shows holds its clause back."""
    if series.activated_s is None:
        yield from (check.not_tested(why) for check in checks)
