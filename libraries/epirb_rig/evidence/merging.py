"""Puts the runs of one unit together. A failure always stands; only a doubt can be settled by another run."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from epirb_rig.errors import InputError
from epirb_rig.evidence.conformance import BREAKS, Result, Standing, judge_clauses
from epirb_rig.evidence.record import Conditions
from epirb_rig.evidence.stored import Run, StoredEntry, in_order
from epirb_rig.standards.behaviour import in_a_room
from epirb_rig.standards.verdicts import Verdict, margin, overall

SHARPER = 0.8
"""An inconclusive value is settled by one with at most this share of its uncertainty, and not by trying again."""

_UNIT = ("name", "model", "serial_number", "firmware", "standards", "declares")


@dataclass(eq=False)
class Row:
    """An entry of one run, as it stands among all of them."""

    run: Run
    entry: StoredEntry
    advisory: bool
    settled_by: Run | None = None

    @property
    def counts(self) -> bool:
        return not (self.advisory or self.settled_by or self.entry.unproven)

    @property
    def is_break(self) -> bool:
        return self.entry.id in BREAKS

    @property
    def margin(self) -> float | None:
        entry = self.entry
        unlimited = entry.low is None and entry.high is None
        return None if entry.value is None or unlimited else margin(entry.value, entry.low, entry.high)

    @property
    def severity(self) -> tuple[bool, int, float]:
        """Sorts the worst last."""
        stands, clear = not (self.settled_by or self.entry.unproven), self.margin
        return stands, self.entry.verdict.rank, float("-inf") if clear is None else -clear


@dataclass(frozen=True)
class Merged:
    runs: list[Run]
    """Oldest first."""
    rows: list[Row]
    clauses: dict[str, Standing]
    verdict: Verdict

    @property
    def simulated(self) -> bool:
        return self.runs[0].record.simulated


def merge(runs: Iterable[Run], one_sitting: bool = False) -> Merged:
    """`one_sitting` vouches that the unit stayed on the bench, so that it needs no serial number."""
    ordered = _distinct(in_order(runs))
    for other in ordered[1:]:
        _refuse_other_unit(ordered[0], other, one_sitting)
    required: dict[str, list[str]] = defaultdict(list)
    for run in ordered:
        for check, clauses in run.record.required.items():
            required[check] += [each for each in clauses if each not in required[check]]
    # What binds in one run binds in all, or a failure could hide behind the word "advisory".
    rows = [Row(run, each, each.advisory and each.id not in required) for run in ordered for each in _entries(run)]
    if len(ordered) > 1:
        _settle_checks(rows)
        _settle_breaks(rows, ordered)
    counted = (row.entry for row in rows if row.counts)
    results = (Result(each.id, each.clauses, each.verdict, each.attestation is not None) for each in counted)
    names = dict.fromkeys(name for run in reversed(ordered) for name in run.record.clauses)
    verdict = overall(row.entry.verdict for row in rows if not (row.advisory or row.settled_by))
    return Merged(ordered, rows, judge_clauses(names, required, results), verdict)


def unfinished_tests(runs: Sequence[Run]) -> list[str]:
    """Those that were planned, and that no run took to their end."""
    ended = {name for run in runs for name in _ended(run)}
    return list(dict.fromkeys(name for run in runs for name in run.record.planned if name not in ended))


def _distinct(runs: list[Run]) -> list[Run]:
    """A run named twice counts once. Copies that differ are both kept, so that neither hides the other."""
    seen: dict[str, list[Run]] = defaultdict(list)
    for run in runs:
        if all(run.record != each.record for each in seen[run.record.id]):
            seen[run.record.id].append(run)
    return [run for run in runs if run in seen[run.record.id]]


def _refuse_other_unit(first: Run, other: Run, one_sitting: bool) -> None:
    both = f"{first.folder} and {other.folder} cannot be merged"
    if first.record.simulated != other.record.simulated:
        simulated = first if first.record.simulated else other
        raise InputError(f"{both}: {simulated.name} is SIMULATED, and the other is real. Leave the simulated one out.")
    for key in _UNIT:
        ours, theirs = getattr(first.record.beacon, key), getattr(other.record.beacon, key)
        if ours != theirs:
            shown = [", ".join(sorted(each)) if key == "standards" else each for each in (ours, theirs)]
            what = "signals or identities" if key == "declares" else key.replace("_", " ")
            raise InputError(
                f"{both}: the beacons differ in {what} ({shown[0]!r} and {shown[1]!r}). Make a report for each."
            )
    if not (first.record.beacon.serial_number.strip() or one_sitting):
        raise InputError(
            f"{both}: with no serial number, nothing shows that they tested one unit. Make a report for each, and give"
            " 'serial_number' in the beacon file for the runs to come."
        )


def _entries(run: Run) -> Iterator[StoredEntry]:
    """The record's own, and one for each trouble that a run cannot note for itself."""
    record = run.record
    troubles = [("rig", each.name, "the run ended during this test.") for each in record.tests if each.end_s is None]
    if not record.complete:
        troubles.append(("rig", "", "the run did not finish: it was killed, or is still going."))
    if not any(each.id == "suite" for each in record.checks):
        troubles += [("suite", "", each) for each in record.mistakes]
    added = [_note(check, Verdict.RIG_ERROR, text, test) for check, test, text in troubles]
    yield from (*record.checks, *added)
    explained = overall(each.verdict for each in (*record.checks, *added) if not each.advisory)
    if record.verdict.rank > max(explained.rank, Verdict.NOT_TESTED.rank):
        text = f"the record of {run.name} says {record.verdict}, for a reason that lies outside its own checks."
        yield _note("record", record.verdict, text)


def _note(check: str, verdict: Verdict, text: str, test: str = "") -> StoredEntry:
    return StoredEntry(id=check, title=f"The {check}", verdict=verdict, seen=text, test=test)


def _settle_checks(rows: list[Row]) -> None:
    passes: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if row.entry.verdict is Verdict.PASS and not row.entry.unproven:
            passes[row.entry.id].append(row)
    for row in rows:
        if row.entry.verdict not in (Verdict.PASS, Verdict.FAIL):
            answers = (each.run for each in reversed(passes[row.entry.id]) if _settles(each, row))
            row.settled_by = next(answers, None)


def _settles(answer: Row, doubt: Row) -> bool:
    """Another run passed the same check in the same test, under the same conditions."""
    new, old = answer.entry, doubt.entry
    if answer.run is doubt.run or not _same_test(new.test, old.test):
        return False
    if (new.title, new.low, new.high) != (old.title, old.low, old.high) or not set(old.clauses) <= set(new.clauses):
        return False
    if not _same_conditions(new.conditions, old.conditions):
        return False
    if old.verdict is not Verdict.INCONCLUSIVE:
        return True
    if new.attested and not old.attested:
        return False
    if old.value is None or old.uncertainty is None or new.value is None or new.uncertainty is None:
        return answer.run.record.started >= doubt.run.record.started
    agree = abs(new.value - old.value) <= new.uncertainty + old.uncertainty
    return agree and new.uncertainty <= SHARPER * old.uncertainty


def _same_conditions(one: Conditions, other: Conditions) -> bool:
    """Rooms differ, and a bench with no chamber or no supply does not know its temperature or its voltage."""
    warm_alike = one.celsius == other.celsius or (in_a_room(one.celsius) and in_a_room(other.celsius))
    fed_alike = one.volts == other.volts or None in (one.volts, other.volts)
    return warm_alike and fed_alike and one.stowed_at_celsius == other.stowed_at_celsius


def _settle_breaks(rows: list[Row], runs: list[Run]) -> None:
    """A broken test is made good by running it to its end, and a broken run by doing that for all that it planned."""
    ended = [(name, run) for run in reversed(runs) for name in _ended(run)]
    tested = (row for row in rows if not row.is_break and row.entry.verdict is not Verdict.NOT_TESTED)
    judged = {(row.entry.test, row.run) for row in tested}

    def finisher(test: str, broken: Run) -> Run | None:
        # A skip does not make good a test that had begun to judge the beacon.
        begun = (test, broken) in judged
        return next(
            (run for name, run in ended if _same_test(name, test) and (not begun or (name, run) in judged)), None
        )

    for row in (each for each in rows if each.entry.id == "rig"):
        if row.entry.test:
            row.settled_by = finisher(row.entry.test, row.run)
            continue
        finishers = [finisher(each, row.run) for each in row.run.record.planned]
        if all(finishers):
            later = runs[runs.index(row.run) + 1 :]
            row.settled_by = next((each for each in finishers if each in later), None)


def _ended(run: Run) -> list[str]:
    broken = {each.test for each in run.record.checks if each.id in BREAKS}
    return [each.name for each in run.record.tests if each.end_s is not None and each.name not in broken]


def _same_test(one: str, other: str) -> bool:
    """A test's name begins with more or fewer of its folders, as the run was started."""
    return one == other or one.endswith(f".{other}") or other.endswith(f".{one}")
