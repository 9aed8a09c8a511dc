"""Holds the positions that a beacon reports against the sky that the bench gives it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from epirb_rig.errors import InputError, NotTestable
from epirb_rig.evidence.charts import gnss as gnss_charts
from epirb_rig.quantities import spoken
from epirb_rig.rig.instruments.sky import Spell
from epirb_rig.rig.session import Rig
from epirb_rig.rig.trials.expecting import Expecting, TestCannotGoOn
from epirb_rig.rig.trials.handling import Handling
from epirb_rig.rig.trials.judging import Judging
from epirb_rig.standards import behaviour, gnss
from epirb_rig.standards.behaviour import PATIENCE_S
from epirb_rig.standards.checks import Check, Finding
from epirb_rig.standards.gnss import LONGEST_REST_S, MOVING_M_S, Fix, Report

_SETTLING_S = 70.0
"""A fix from before a change of the sky may be sent for the first time up to a burst later."""


@dataclass(frozen=True)
class _Stretch:
    """The latest unbroken listening to AIS in this activation."""

    start_s: float
    end_s: float
    reports: list[Report]
    fixes: list[Fix]


@dataclass(frozen=True)
class Navigating:
    rig: Rig
    handling: Handling
    judging: Judging
    expecting: Expecting

    def first_fix(self, within_s: float | None) -> None:
        """With None, in the time that the beacon's standard allows. If no position comes, the test ends."""
        signal, spell, activated_s = self.judging.satellite.signal, self._open_spell(), self.expecting.activation_s()
        check = gnss.first_fix_check(signal)
        check = check.between(None, check.high if within_s is None else within_s)
        if spell.from_s > activated_s:
            check = check.unofficial()
        since_s = heard_s = max(activated_s, spell.from_s)
        reports: list[Report] = []
        while not any(each.position for each in reports) and heard_s < since_s + (check.high or 0) + PATIENCE_S:
            heard = self.expecting.next_alert(heard_s, PATIENCE_S)
            if heard is None:
                silence = behaviour.ALERT.observed(False, f"No distress call was heard within {spoken(PATIENCE_S)}")
                self.expecting.give_up(silence.over(heard_s, heard_s + PATIENCE_S))
            else:
                reports, heard_s = reports + gnss.satellite_reports([heard.transmission]), heard.end_s
        self.judging.report(gnss.judge_first_fix(check, reports, since_s).over(since_s, heard_s), bands=["406"])
        if not any(each.position for each in reports):
            raise TestCannotGoOn

    def satellite_position(self) -> None:
        signal, spell, activated_s = self.judging.satellite.signal, self._open_spell(), self.expecting.activation_s()
        self.rig.watch()
        from_s = activated_s if spell.from_s <= activated_s else spell.from_s + LONGEST_REST_S
        alerts = self.judging.alerts(signal, from_s)
        if not alerts:
            raise InputError(
                "there is no 406 MHz position to judge yet. Listen first, for over 15 minutes if the sky was changed"
                " after the activation."
            )
        check = gnss.satellite_error_check(alerts[-1].transmission)
        reports = gnss.satellite_reports([each.transmission for each in alerts])
        errors = [(each.at_s, gnss.satellite_error(each, spell, activated_s)) for each in reports if each.position]
        plot = self.rig.logbook.plot(gnss_charts.satellite_errors(errors, activated_s, check))
        finding = gnss.judge_satellite_error(check, reports, spell, activated_s)
        self.judging.report(finding.over(alerts[-1].start_s, alerts[-1].end_s), bands=["406"], plot=plot)

    def no_position(self) -> None:
        spell, activated_s = self.rig.sky.spell, self.expecting.activation_s()
        if spell.open or spell.from_s > activated_s:
            raise InputError("the beacon may have had a fix. Block the sky before the beacon is activated.")
        alerts = self.judging.in_hand(self.judging.satellite.signal)
        claims = [(each, "406 MHz", gnss.satellite_reports([each.transmission])) for each in alerts]
        if ais := self.rig.beacon.ais:
            packets = self.judging.alerts("ais", activated_s)
            claims += [(each, "AIS", gnss.ais_reports([each.transmission], ais.stale_stamps)) for each in packets]
        if not any(reports for _, _, reports in claims[: len(alerts)]):
            self.judging.report(gnss.NO_FIX.not_tested("no 406 MHz message could be read"))
        for heard, where, reports in claims:
            self.judging.report_all((gnss.judge_no_fix(each, where), heard) for each in reports)

    def ais_position(self, within_m: float) -> None:
        spell, stretch = self._open_spell(), self._stretch()
        check, fixes = gnss.AIS_ERROR.between(None, within_m), self._under(spell, stretch)
        if not math.isclose(spell.speed_m_s(stretch.end_s), gnss.DRIFT_M_S, rel_tol=0.01):
            check = check.unofficial()
        plot = self.rig.logbook.plot(gnss_charts.ais_errors(fixes, spell, self.expecting.activation_s(), check))
        self.rig.logbook.plot(gnss_charts.track(fixes, spell))
        self._report(check, gnss.judge_ais_error(check, fixes, spell), stretch, plot)

    def refresh(self, within_s: float) -> None:
        spell, stretch = self._open_spell(), self._stretch()
        if spell.speed_m_s(stretch.end_s) < MOVING_M_S:
            raise InputError("a new fix shows only while the beacon moves. Let it drift at 1 knot or more.")
        check, fixes = gnss.REFRESH.between(None, within_s), self._under(spell, stretch)
        self._report(check, gnss.judge_refresh(check, fixes, stretch.reports[-1].at_s) if fixes else (), stretch)

    def stale(self) -> None:
        spell, stretch = self.rig.sky.spell, self._stretch()
        if spell.open:
            raise InputError("no position grows old under an open sky. Block it, and listen to AIS for 7 minutes.")
        before = [each for each in stretch.fixes if each.first_s < spell.from_s]
        if not before:
            raise NotTestable("no AIS position was heard before the sky was blocked")
        moving = (each.speed_m_s(spell.from_s) >= MOVING_M_S for each in self._spells_since(stretch.start_s))
        reports = [each for each in stretch.reports if each.at_s >= before[-1].first_s]
        self._report(gnss.FRESH, gnss.judge_fresh(before), stretch)
        self._report(gnss.STALE, [gnss.judge_stale(reports, spell.from_s, all(moving))], stretch)

    def indicator(self, lit: bool) -> None:
        """It proves a clause only where the beacon has had time to notice the sky, or the lack of it."""
        spell, activated_s = self.rig.sky.spell, self.handling.activated_s
        if activated_s is None or spell.open != lit:
            official = False
        elif lit:
            alerts = self.judging.alerts(self.judging.satellite.signal, activated_s)
            located = any(each.position for each in gnss.satellite_reports([each.transmission for each in alerts]))
            official = located and spell.from_s <= activated_s
        else:
            official = spell.from_s <= max(activated_s, self.rig.clock.now() - gnss.STALE_S)
        check = gnss.INDICATOR if lit else gnss.INDICATOR_OFF
        self.expecting.indicator("gnss_indicator", lit, check if official else check.unofficial())

    def _open_spell(self) -> Spell:
        if not self.rig.sky.spell.open:
            raise InputError("the sky is blocked, so the beacon cannot know where it is. Open it before this step.")
        return self.rig.sky.spell

    def _spells_since(self, at_s: float) -> list[Spell]:
        spells = self.rig.sky.spells
        return spells[max(sum(each.from_s <= at_s for each in spells) - 1, 0) :]

    def _stretch(self) -> _Stretch:
        self.judging.bands("ais")
        assert self.rig.beacon.ais
        self.rig.watch()
        activated_s, (listening_s, end_s) = self.expecting.activation_s(), self.rig.timeline.listening("ais")
        start_s = max(activated_s, listening_s)
        packets = [each.transmission for each in self.judging.heard("ais", start_s, end_s)]
        if not packets:
            raise InputError("there is no AIS position to judge yet. Put a step that listens to AIS before this one.")
        reports = gnss.ais_reports(packets, self.rig.beacon.ais.stale_stamps)
        return _Stretch(start_s, end_s, reports, gnss.fixes_in(reports, listening_s <= activated_s))

    def _under(self, spell: Spell, stretch: _Stretch) -> list[Fix]:
        """The fixes that the beacon took under the present sky. A position that was kept from before is not new."""
        if spell.from_s <= self.expecting.activation_s():
            return stretch.fixes
        settled = [each for each in stretch.reports if each.at_s > spell.from_s + _SETTLING_S]
        return gnss.fixes_in(settled, from_activation=False)

    def _report(self, check: Check, findings: Iterable[Finding], stretch: _Stretch, plot: str = "") -> None:
        for finding in list(findings) or [self._nothing_new(check, stretch)]:
            self.judging.report(finding.over(stretch.start_s, stretch.end_s), bands=["ais"], plot=plot)

    def _nothing_new(self, check: Check, stretch: _Stretch) -> Finding:
        spell = self.rig.sky.spell
        open_s = stretch.end_s - max(stretch.start_s, spell.from_s)
        if spell.open and stretch.reports and open_s >= LONGEST_REST_S and spell.speed_m_s(stretch.end_s) >= MOVING_M_S:
            return check.observed(False, f"AIS gave no new position in {spoken(open_s)} of drifting under an open sky")
        return check.not_tested("no new AIS position was heard; listen to AIS for longer")
