"""Turns what one test heard into entries of the record."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from epirb_rig.config.satellite import Satellite
from epirb_rig.errors import InputError, NotTestable
from epirb_rig.evidence.charts import series_plotter
from epirb_rig.evidence.record import Conditions, Entry
from epirb_rig.rig.hearing.timeline import Heard
from epirb_rig.rig.session import Rig
from epirb_rig.rig.trials.handling import Handling
from epirb_rig.signals.model import Reference
from epirb_rig.standards.behaviour import in_a_room
from epirb_rig.standards.catalogue import RULES, applies
from epirb_rig.standards.checks import Check, Finding
from epirb_rig.standards.clauses import standard_of
from epirb_rig.standards.rules import Neighbour, Provisional, Series, Thermal
from epirb_rig.standards.verdicts import Verdict


class Judging:
    def __init__(self, rig: Rig, handling: Handling) -> None:
        self._rig, self._handling = rig, handling
        self._also_clauses: tuple[str, ...] = ()
        self.forgotten: Counter[float | None] = Counter()
        """By the time of the activation, how many alerts have been judged and have left the timeline."""

    def bands(self, signal: str) -> tuple[str, ...]:
        if signal not in self._rig.beacon.bands:
            raise NotTestable(f"the beacon '{self._rig.beacon.name}' sends no {signal} signal")
        return self._rig.beacon.bands[signal]

    @property
    def satellite(self) -> Satellite:
        if self._rig.beacon.satellite is None:
            raise NotTestable(f"the beacon '{self._rig.beacon.name}' sends no 406 MHz signal")
        return self._rig.beacon.satellite

    def require(self, bands: Iterable[str]) -> None:
        for band in (each for each in bands if each not in self._rig.beacon.features):
            raise NotTestable(f"the beacon '{self._rig.beacon.name}' sends nothing on the band '{band}'")

    def heard(self, signal: str, since_s: float, until_s: float = float("inf")) -> list[Heard]:
        timeline = self._rig.timeline
        everything = (each for band in self.bands(signal) for each in timeline.heard(band, since_s, until_s))
        return sorted(everything, key=lambda each: each.start_s)

    def alerts(self, signal: str, since_s: float, until_s: float = float("inf")) -> list[Heard]:
        return [each for each in self.heard(signal, since_s, until_s) if RULES[signal].is_alert(each.transmission)]

    def in_hand(self, signal: str) -> list[Heard]:
        """What a check speaks of: every alert since the beacon or its conditions were last changed."""
        self._rig.watch()
        alerts = self.alerts(signal, self._handling.changed_s)
        if not alerts:
            noun = RULES[signal].noun
            raise InputError(f"there is no {noun} to judge yet. Put a step that waits for one before this one.")
        return alerts

    def judge(self, alerts: Iterable[Heard], only: Sequence[Check] | None = None) -> None:
        """Hold each against the standards. `only` goes by id, since limits may depend on the channel or the cold."""
        findings = ((finding, heard) for heard in alerts for finding in self._findings(heard))
        self.report_all(each for each in findings if only is None or any(each[0].check.id == one.id for one in only))

    def judge_each(self, signal: str, finding_of: Callable[[Heard], Finding]) -> None:
        self.report_all((finding_of(heard), heard) for heard in self.in_hand(signal))

    def report_all(self, findings: Iterable[tuple[Finding, Heard]]) -> None:
        """A check that no transmission on a band was long enough for is recorded as not tested."""
        settled: set[tuple[Check, str]] = set()
        provisional: dict[tuple[Check, str], tuple[Finding, Heard]] = {}
        for finding, heard in findings:
            if isinstance(finding, Provisional):
                provisional[finding.check, heard.channel.band] = Finding(**vars(finding)), heard
            else:
                settled.add((finding.check, heard.channel.band))
                self.report(finding, heard)
        for key, (finding, heard) in provisional.items():
            if key not in settled:
                self.report(finding, heard)

    def series_on(self, band: str, start_s: float, end_s: float) -> Series[Any]:
        """All that was on the air there in this time, beside what was on the beacon's other bands."""
        rig, timeline = self._rig, self._rig.timeline
        others = [each for bands in rig.beacon.bands.values() for each in bands if each != band]
        neighbours = {
            other: Neighbour(
                [each.transmission for each in timeline.on_air(other, start_s, end_s)],
                rig.listening.alignment_s(band, other),
            )
            for other in others
            if not timeline.deafness(other, start_s, end_s)
        }
        heard = timeline.on_air(band, start_s, end_s)
        reference = heard[0].reference if heard else Reference()
        return Series([each.transmission for each in heard], reference, span_s=(start_s, end_s), neighbours=neighbours)

    def judge_series(self, alerts: Sequence[Heard], activated_s: float | None, thermal: Thermal | None = None) -> None:
        """`activated_s` is given when these are all the alerts since then."""
        signal = alerts[0].transmission.signal
        transmissions, took_s = [each.transmission for each in alerts], self._handling.activation_took_s
        thermal, earlier = thermal or self._thermal(), self.forgotten[activated_s]
        series = Series(transmissions, alerts[0].reference, activated_s, took_s, thermal, earlier)
        plot_of = series_plotter(signal, series, self._rig.logbook.plot)
        for finding in RULES[signal].judge_series(series, self._rig.beacon):
            span_s = finding.span_s or (alerts[0].start_s, alerts[-1].end_s)
            self.report(finding.over(*span_s), bands=self.bands(signal), plot=plot_of(finding))

    def report(
        self, finding: Finding, heard: Heard | None = None, bands: Iterable[str] = (), plot: str = ""
    ) -> Verdict:
        """Record a finding, or void it if the receiver was in doubt during `heard`, or on `bands` during its span."""
        check, timeline = finding.check, self._rig.timeline
        if not applies(check, self._rig.beacon):
            return Verdict.NOT_TESTED
        doubts = [timeline.deafness(band, *finding.span_s, check.clocked) for band in bands if finding.span_s]
        if heard:
            doubts.append(timeline.outage(heard.channel.band, heard.start_s, heard.end_s, check.clocked))
        if any(doubts):
            finding = check.void(next(filter(None, doubts)))
        conditions = heard.conditions if heard else self._rig.conditions
        also_clauses: tuple[str, ...] = ()
        if not self._required_in(conditions, check):
            finding = replace(finding, check=check.unofficial())
        elif check.clauses:
            ordeal = self._handling.ordeal
            brought_in = self._also_clauses + (ordeal.clauses if ordeal else ())
            # A dim light in the cold says nothing about M.693, which asks for no light.
            asked_by = set(map(standard_of, check.clauses))
            also_clauses = tuple(each for each in brought_in if standard_of(each) in asked_by)
        at_s = self._rig.clock.now()
        self._rig.logbook.note(Entry(finding, "", conditions, also_clauses, at_s, plot=plot), heard)
        return finding.verdict

    def report_missing(self, finding: Finding, bands: Iterable[str]) -> Verdict:
        """Record that a signal did not come. A receiver whose cable is off would say the same."""
        controls = self._rig.bench.controls
        if controls.wired("transmit_indicator") and controls.sense("transmit_indicator"):
            finding = finding.noting("Its transmit indicator is lit, so check the receiver's cable as well.")
        return self.report(finding, bands=bands)

    @contextmanager
    def in_aid_of(self, check: Check) -> Iterator[None]:
        """Whatever is found meanwhile also counts for this check's clauses."""
        self._also_clauses = check.clauses
        try:
            yield
        finally:
            self._also_clauses = ()

    def _findings(self, heard: Heard) -> list[Finding]:
        rules = RULES[heard.transmission.signal]
        judge = rules.judge if in_a_room(heard.conditions.celsius) else rules.judge_in_extremes
        return judge(heard.transmission, self._rig.beacon, heard.reference)

    def _thermal(self) -> Thermal:
        """Without a chamber, the room is taken to be steady."""
        climate = self._rig.bench.climate
        return Thermal([(self._rig.clock.now() - climate.soaked_s if climate else -math.inf, math.inf)])

    def _required_in(self, conditions: Conditions, check: Check) -> bool:
        """Beyond what the standards ask, a failure says nothing about their clauses."""
        fed = conditions.volts is None or conditions.volts >= self._rig.beacon.supply.lowest
        extremes, satellite = self._handling.extremes, self._rig.beacon.satellite
        if satellite and "MSC.471 B.1" in check.clauses:
            extremes = replace(extremes, cold=satellite.coldest_celsius, hot=satellite.hottest_celsius)
        return fed and extremes.cover(conditions.celsius, conditions.stowed_at_celsius)
