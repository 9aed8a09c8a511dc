"""The decision rule, and how findings add up to clauses and to a run's verdict."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from epirb_hardware.virtual.beacons.faults import FAULTS
from epirb_rig.evidence.record import Entry, Record
from epirb_rig.signals.model import Measurement
from epirb_rig.standards import behaviour, dsc, guided
from epirb_rig.standards.checklist import CHECKS, open_beacon
from epirb_rig.standards.clauses import CLAUSES
from epirb_rig.standards.satellite import sgb
from epirb_rig.standards.verdicts import Verdict, decide, exit_code, overall

numbers = st.integers(-100, 100)


@given(numbers, st.integers(0, 50), numbers, st.integers(0, 100))
def test_a_verdict_holds_for_every_value_that_the_truth_may_have(value, uncertainty, low, width):
    inside = {low <= truth <= low + width for truth in range(value - uncertainty, value + uncertainty + 1)}
    expected = Verdict.INCONCLUSIVE if len(inside) == 2 else Verdict.PASS if True in inside else Verdict.FAIL
    assert decide(value, uncertainty, low, low + width) is expected


@pytest.mark.parametrize(
    ("value", "uncertainty"), [(math.nan, 0), (math.inf, 0), (1, math.nan), (1, math.inf), (1, -1)]
)
def test_a_value_that_is_no_number_never_passes(value, uncertainty):
    assert decide(value, uncertainty, 0, None) is Verdict.INCONCLUSIVE


@pytest.mark.parametrize(
    ("verdicts", "code"),
    [
        ("", 3),
        ("not-tested", 3),
        ("pass not-tested", 0),
        ("pass inconclusive", 3),
        ("pass rig-error", 3),
        ("rig-error fail inconclusive pass", 1),
    ],
)
def test_exit_codes(verdicts, code):
    assert exit_code(overall(map(Verdict, verdicts.split()))) == code


@pytest.fixture
def record():
    return Record(open_beacon("vhf-dsc"), simulated=True)


def test_a_clause_waits_for_all_of_its_checks(record):
    record.add(Entry(dsc.POSITION.observed(True, "seen")))
    assert record.as_json()["clauses"]["A.805 B.7.3"] == "not-tested"
    record.add(Entry(dsc.TIME.observed(True, "seen")))
    assert record.as_json()["clauses"]["A.805 B.7.3"] == "pass"


def test_a_later_pass_does_not_hide_a_failure(record):
    for ppm in (0, 11, 0):
        record.add(Entry(dsc.CARRIER.measured(Measurement(ppm, 0.1))))
    (entry,) = record.entries
    assert (entry.finding.value, entry.count, record.as_json()["clauses"]["A.805 B.2"]) == (11, 3, "fail")


def test_silence_proves_no_clause_until_the_receiver_has_heard_the_beacon(record):
    for check in (behaviour.STOWED, behaviour.SPLASH, behaviour.LIFTED):
        record.add(Entry(check.observed(True, "nothing was heard")))
    assert record.as_json()["clauses"]["A.805 A.2.3.2"] == "not-tested"
    record.heard_anything = True
    assert record.as_json()["clauses"]["A.805 A.2.3.2"] == "pass"


def test_a_looser_limit_of_the_suites_own_proves_no_clause(record):
    record.add(Entry(dsc.CARRIER.between(-20, 20).measured(Measurement(15, 0.1))))
    assert (record.verdict, record.as_json()["clauses"]["A.805 B.2"]) == ("pass", "not-tested")


def test_every_check_has_a_fault_that_fails_it():
    # tests/guided fails the others, by their answers. The shock is the chamber's doing: see tests/satellite.
    measured = {each.id for each in CHECKS if each not in (*guided.CHECKS, sgb.SHOCK)}
    assert measured == {check for fault in FAULTS for check in fault.fails}


def test_checks_and_faults_have_names_of_their_own_and_cite_real_clauses():
    assert len({each.id for each in CHECKS}) == len(set(CHECKS))
    assert len({each.name for each in FAULTS}) == len(FAULTS)
    assert {clause for each in CHECKS for clause in each.clauses} <= set(CLAUSES)
