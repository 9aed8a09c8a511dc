"""The one recorder that every check goes through, pass or fail."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

from epirb_rig.config.beacon_file import Beacon
from epirb_rig.evidence.attestation import Attestation
from epirb_rig.evidence.conformance import BREAKS, Result, judge_clauses
from epirb_rig.signals.model import Transmission
from epirb_rig.standards import catalogue
from epirb_rig.standards.checks import Finding
from epirb_rig.standards.clauses import CLAUSES, standard_of
from epirb_rig.standards.verdicts import Verdict, overall

FORMAT = 1

_WHOSE = {Verdict.FAIL: "Beacon: ", Verdict.INCONCLUSIVE: "Inconclusive: ", Verdict.RIG_ERROR: "Rig: "}


@dataclass(frozen=True)
class Conditions:
    """What the bench was doing to the beacon. None is unknown, or does not apply."""

    celsius: float | None = None
    volts: float | None = None
    stowed_at_celsius: float | None = None

    def __str__(self) -> str:
        parts = {"{:g} °C": self.celsius, "{:g} V": self.volts, "after stowage at {:g} °C": self.stowed_at_celsius}
        return ", ".join(form.format(value) for form, value in parts.items() if value is not None)


@dataclass(frozen=True)
class Entry:
    """One check in one test under one set of conditions. It shows the worst of its findings."""

    finding: Finding
    test: str = ""
    conditions: Conditions = Conditions()
    clauses: tuple[str, ...] = ()
    """Any that the conditions bring in. The record adds the check's own, and keeps those that the beacon claims."""
    at_s: float | None = None
    recording: str = ""
    plot: str = ""
    advisory: bool = False
    count: int = 1
    attestation: Attestation | None = None

    @property
    def verdict(self) -> Verdict:
        return self.finding.verdict

    @property
    def message(self) -> str:
        """Makes sense alone: whose fault it is, what was seen and expected, and where to look."""
        whose = "Advisory: " if self.advisory else _WHOSE.get(self.verdict, "")
        conditions = f" Conditions: {self.conditions}." if str(self.conditions) else ""
        return f"{whose}{self.finding.text}{conditions}" + (f" Recording: {self.recording}" if self.recording else "")

    @cached_property
    def as_json(self) -> dict[str, Any]:
        """Kept, since the record is saved after every step."""
        return _entry_json(self)


@dataclass
class Record:
    beacon: Beacon | None
    simulated: bool
    heard_anything: bool = False
    """Until then, silence may only mean that the receiver's cable is off."""
    running: str = ""
    """The test in progress."""
    _entries: dict[tuple[Any, ...], Entry] = field(default_factory=dict)
    _counts: Counter[tuple[Any, ...]] = field(default_factory=Counter)

    @property
    def entries(self) -> list[Entry]:
        for key, entry in self._entries.items():
            if entry.count != self._counts[key]:
                self._entries[key] = replace(entry, count=self._counts[key])
        return list(self._entries.values())

    @property
    def verdict(self) -> Verdict:
        return overall(entry.verdict for entry in self._entries.values() if not entry.advisory)

    def add(self, entry: Entry) -> None:
        key = self._key(entry)
        kept = self._entries.get(key)
        self._counts[key] += 1
        # In a long run, nearly every finding only adds to a count.
        if kept is None or entry.finding.severity > kept.finding.severity:
            clauses = self._claimed((*entry.finding.check.clauses, *entry.clauses))
            plot = entry.plot or (kept.plot if kept and kept.verdict is entry.verdict else "")
            self._entries[key] = replace(entry, clauses=clauses, advisory=self.is_advisory(entry), plot=plot)

    def is_worst_yet(self, entry: Entry) -> bool:
        kept = self._entries.get(self._key(entry))
        return kept is None or entry.finding.severity > kept.finding.severity

    def is_advisory(self, entry: Entry) -> bool:
        return catalogue.is_advisory(entry.finding.check, self.beacon)

    def as_json(self) -> dict[str, Any]:
        entries = self.entries
        broken = {self.running, *(each.test for each in entries if each.finding.check.id in BREAKS)} - {""}
        checks: list[dict[str, Any]] = [
            each.as_json | {"unproven": self._why_unproven(each, broken)} for each in entries
        ]
        counted = (each for each in checks if not (each["advisory"] or each["unproven"]))
        results = [Result(each["id"], each["clauses"], each["verdict"], bool(each["attestation"])) for each in counted]
        standings = judge_clauses(self._claimed(CLAUSES) if self.beacon else (), self.required, results)
        return {
            "format": FORMAT,
            "verdict": self.verdict,
            "simulated": self.simulated,
            "checks": checks,
            "clauses": {name: each.verdict for name, each in standings.items()},
            "required": self.required,
        }

    @cached_property
    def required(self) -> dict[str, tuple[str, ...]]:
        """The clauses of each check that binds this beacon."""
        if self.beacon is None:
            return {}
        from epirb_rig.standards.checklist import binding_checks  # A recording alone needs few of its limits.

        required: dict[str, tuple[str, ...]] = {}
        for check in binding_checks(self.beacon, real=not self.simulated):
            required[check.id] = self._claimed((*required.get(check.id, ()), *check.clauses))
        return required

    def _key(self, entry: Entry) -> tuple[Any, ...]:
        finding, clauses = entry.finding, self._claimed((*entry.finding.check.clauses, *entry.clauses))
        return entry.test, finding.check, entry.conditions, clauses, finding.attested, entry.attestation

    def _claimed(self, clauses: Iterable[str]) -> tuple[str, ...]:
        named = dict.fromkeys(clauses)
        return tuple(each for each in named if self.beacon is None or standard_of(each) in self.beacon.standards)

    def _why_unproven(self, entry: Entry, broken_tests: set[str]) -> str:
        """Why a pass proves no clause, or nothing."""
        if entry.verdict is not Verdict.PASS:
            return ""
        if entry.test in broken_tests:
            return "its test did not finish"
        if entry.finding.check.by_silence and not self.heard_anything:
            return "the run never heard the beacon, so silence proves nothing"
        return ""


def _entry_json(entry: Entry) -> dict[str, Any]:
    finding, check = entry.finding, entry.finding.check
    return {
        "id": check.id,
        "title": check.title,
        "clauses": entry.clauses,
        "value": _finite(finding.value),
        "unit": check.unit,
        "low": check.low,
        "high": check.high,
        "uncertainty": _finite(finding.uncertainty),
        "verdict": finding.verdict,
        "advisory": entry.advisory,
        "basis": check.basis,
        "attested": finding.attested or entry.attestation is not None,
        "attestation": asdict(entry.attestation) if entry.attestation else None,
        "reason": "" if finding.verdict is Verdict.PASS else finding.text,
        "seen": finding.text,
        "test": entry.test,
        "conditions": dict(vars(entry.conditions)),
        "count": entry.count,
        "at_s": entry.at_s,
        "recording": entry.recording,
        "plot": entry.plot,
    }


def transmission_json(transmission: Transmission[Any]) -> dict[str, Any]:
    return {
        "signal": transmission.signal,
        "start_s": transmission.start_s,
        "duration_s": transmission.duration_s,
        "cut": transmission.cut,
        "messages": [message.as_json() for message in transmission.messages],
        "measurements": {
            name: {"value": _finite(each.value), "uncertainty": _finite(each.uncertainty)}
            for name, each in transmission.measurements.items()
        },
        "unmeasured": dict(transmission.unmeasured),
    }


def _finite(number: float | None) -> float | None:
    """JSON has no NaN."""
    return float(number) if number is not None and math.isfinite(number) else None
