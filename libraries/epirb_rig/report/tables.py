"""Folds thousands of results into what a person can read: a line for each check, clause, plot and test."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from epirb_rig.evidence.merging import Merged, Row
from epirb_rig.evidence.stored import Run, StoredEntry, StoredPlot, StoredTest
from epirb_rig.standards.checklist import CHECKS
from epirb_rig.standards.checks import Check, reading
from epirb_rig.standards.clauses import CLAUSES, standard_of
from epirb_rig.standards.verdicts import Verdict, worst

TROUBLE = (Verdict.FAIL, Verdict.INCONCLUSIVE, Verdict.RIG_ERROR)

_SUBJECTS = {
    "dsc": "VHF DSC",
    "406": "406 MHz",
    "406-sgb": "406 MHz, second generation",
    "ais": "AIS",
    "gnss": "GNSS",
    "sart": "SART",
    "bands": "Across bands",
    "recheck": "After an ordeal",
    "suite": "The suites' own checks, which prove no clause",
}


@dataclass(eq=False)
class Group:
    """One check, in every test and under all conditions."""

    anchor: str
    rows: list[Row]
    """The worst first."""

    @property
    def worst(self) -> Row:
        return self.rows[0]

    @property
    def troubled(self) -> list[Row]:
        return [each for each in self.rows if each.entry.verdict in TROUBLE and not each.settled_by]

    @property
    def untested(self) -> bool:
        return all(each.entry.verdict is Verdict.NOT_TESTED for each in self.rows)

    @cached_property
    def distinct(self) -> list[Row]:
        """Where several runs found the same in the same place, the worst stands for them all."""
        first: dict[object, Row] = {}
        for row in self.rows:
            entry = row.entry
            signed = entry.attestation and entry.attestation.model_dump_json()
            first.setdefault((entry.test, entry.conditions, entry.verdict, row.counts, signed), row)
        return list(first.values())


@dataclass(frozen=True)
class ClauseLine:
    name: str
    requirement: str
    method: str
    verdict: Verdict
    shown_by: str
    """Measured, attested, both, or nothing."""
    deciding: list[Group]
    """The checks that gave it this verdict, its own first."""
    missing: list[str]


@dataclass(frozen=True)
class Figure:
    run: Run
    plot: StoredPlot
    row: Row | None
    """The worst result that it backs."""


@dataclass(frozen=True)
class TestLine:
    run: Run
    test: StoredTest
    verdicts: Counter[Verdict]
    """In all the runs."""


def groups_of(merged: Merged) -> list[Group]:
    by_check: dict[object, list[Row]] = defaultdict(list)
    for row in merged.rows:
        entry = row.entry
        cause = entry.seen if row.is_break else ""
        by_check[entry.id, entry.title, entry.unit, entry.low, entry.high, entry.attested, cause].append(row)
    ranked = (sorted(rows, key=lambda row: row.severity, reverse=True) for rows in by_check.values())
    return [Group(f"check-{number}", rows) for number, rows in enumerate(ranked, 1)]


def findings(groups: Iterable[Group]) -> list[Group]:
    """What needs attention: failures first, and advisory results last."""
    troubled = (each for each in groups if each.troubled)
    return sorted(troubled, key=lambda each: (each.worst.advisory, -each.worst.entry.verdict.rank))


def by_subject(groups: Iterable[Group]) -> dict[str, list[Group]]:
    subjects: dict[str, list[Group]] = defaultdict(list)
    order = {check.id: number for number, check in enumerate(CHECKS)}
    for group in sorted(groups, key=lambda each: order.get(each.worst.entry.id, len(order))):
        prefix = group.worst.entry.id.split(".")[0]
        subjects[_SUBJECTS.get(prefix, prefix.replace("-", " ").capitalize())].append(group)
    return subjects


def by_reason(untested: Iterable[Group]) -> dict[str, list[Group]]:
    reasons: dict[str, list[Group]] = defaultdict(list)
    for group in (each for each in untested if not each.worst.settled_by):
        entry = group.worst.entry
        reasons[entry.seen.removeprefix(f"{entry.title} was not tested: ")].append(group)
    return reasons


def clause_lines(merged: Merged, groups: Iterable[Group]) -> dict[str, list[ClauseLine]]:
    """By standard."""
    backing: dict[str, dict[Group, set[Verdict]]] = defaultdict(lambda: defaultdict(set))
    for group in groups:
        for row in group.rows:
            for clause in row.entry.clauses if row.counts else ():
                backing[clause][group].add(row.entry.verdict)
    titles = {check.id: check.title for check in CHECKS}
    own = {(check.id, clause) for check in CHECKS for clause in check.clauses}
    lines: dict[str, list[ClauseLine]] = defaultdict(list)
    for name, standing in merged.clauses.items():
        judged = (group for group, verdicts in backing[name].items() if verdicts != {Verdict.NOT_TESTED})
        kinds = {"attested" if each.worst.entry.attested else "measured" for each in judged}
        deciding = [group for group, verdicts in backing[name].items() if standing.verdict in verdicts]
        known = CLAUSES.get(name)
        lines[standard_of(name)].append(
            ClauseLine(
                name,
                known.requirement if known else "",
                known.method if known else "measured",
                standing.verdict,
                " and ".join(sorted(kinds, reverse=True)),
                sorted(deciding, key=lambda each: (each.worst.entry.id, name) not in own),
                [titles.get(each, each) for each in standing.missing],
            )
        )
    return lines


def figures(merged: Merged) -> list[Figure]:
    """Failures first. Of a plot that several runs drew with the same outcome, only the latest run's is shown."""
    ranked = sorted(merged.rows, key=lambda row: row.severity)
    cited = {(row.run, name): row for row in ranked for name in (row.entry.plot, row.entry.id) if name}
    latest: dict[object, Run] = {}
    shown = []
    for run in reversed(merged.runs):
        for plot in run.record.plots:
            row = cited.get((run, plot.file)) or cited.get((run, plot.check))
            kind = plot.file.rpartition("-")[0], plot.test, row and (row.entry.id, row.entry.verdict)
            if latest.setdefault(kind, run) is run:
                shown.append(Figure(run, plot, row))
    return sorted(shown, key=lambda each: -each.row.entry.verdict.rank if each.row and each.row.counts else 0)


def test_lines(merged: Merged) -> list[TestLine]:
    """Each test, with its worst outcome."""
    found = _verdicts_by_test(merged.rows)
    outcomes: dict[str, list[tuple[Run, StoredTest]]] = defaultdict(list)
    for run in merged.runs:
        for test in run.record.tests:
            # A killed test's own verdict does not know of what it had found by then.
            verdict = worst([test.verdict, *found.get((run, test.name), ())])
            outcomes[test.name].append((run, test.model_copy(update={"verdict": verdict})))
    return [
        TestLine(*max(each, key=lambda one: _weight(one[1].verdict)), Counter(test.verdict for _, test in each))
        for each in outcomes.values()
    ]


def _weight(verdict: Verdict) -> int:
    """A run that skipped a test says less about it than any that ran it."""
    return -1 if verdict is Verdict.NOT_TESTED else verdict.rank


def _verdicts_by_test(rows: Iterable[Row]) -> dict[tuple[Run, str], set[Verdict]]:
    verdicts: dict[tuple[Run, str], set[Verdict]] = defaultdict(set)
    for row in rows:
        if not row.advisory:
            verdicts[row.run, row.entry.test].add(row.entry.verdict)
    return verdicts


def value_text(entry: StoredEntry) -> str:
    return "" if entry.value is None else reading(entry.value, entry.uncertainty or 0, entry.unit)


def allowed_text(low: float | None, high: float | None, unit: str) -> str:
    return Check("", "", unit=unit, low=low, high=high).allowed


def margin_text(row: Row) -> str:
    """With the decimals of the value beside it, where there is room for them."""
    if row.margin is None or row.entry.low == row.entry.high:
        return ""
    digits = reading(row.margin, row.entry.uncertainty or 0, "").partition(" ±")[0]
    return digits if len(digits) <= 7 else f"{row.margin:.5g}"


def gauge(entry: StoredEntry) -> tuple[float, float, float] | None:
    """Value - U, value and value + U on a scale of 0 to 100 that has the limits at 15 and 85."""
    if entry.value is None or entry.low is None or entry.high is None or not 0 < entry.high - entry.low < math.inf:
        return None
    spread = entry.uncertainty or 0
    least, middle, most = (
        round(min(max(15 + 70 * (each - entry.low) / (entry.high - entry.low), 3), 97), 1)
        for each in (entry.value - spread, entry.value, entry.value + spread)
    )
    return least, middle, most
