"""The whole conformance run of each bundled beacon, the 48 hours included."""

import json

import pytest

from clause_table import BEACONS, assert_page_agrees
from epirb_hardware.virtual.beacons.faults import FAULTS
from epirb_rig.standards.checklist import CHECKS, open_beacon
from epirb_rig.standards.clauses import CLAUSES
from rigging import run

MEASURED = {name for name, clause in CLAUSES.items() if clause.method == "measured"}


@pytest.mark.minutes
@pytest.mark.parametrize("beacon", BEACONS)
def test_a_sound_beacon_passes_every_measured_clause_that_it_claims(tmp_path, beacon):
    outcome = run(tmp_path, beacon=beacon)
    clauses = outcome.record["clauses"]
    assert (outcome.exit_code, outcome.failed, outcome.unsettled) == (0, set(), set()), outcome.messages
    assert {name for name, verdict in clauses.items() if verdict == "pass"} == MEASURED.intersection(clauses)
    assert_page_agrees(outcome.record)

    (endurance,) = outcome.checks("endurance")
    assert endurance["value"] >= 48
    if beacon.startswith("406"):
        lines = (outcome.folder / "transmissions.jsonl").read_text(encoding="utf-8").splitlines()
        bursts = [each for each in map(json.loads, lines) if each["test"] == endurance["test"]]
        bursts = [each for each in bursts if each["signal"].startswith("406")]
        assert len(bursts) > 48 * 3600 / (51 if beacon == "406-first-generation" else 121)
        assert all(each["messages"][0]["valid"] for each in bursts)
        assert set(outcome.record["sampling"]) == {"homing", "ais"}


def test_every_clause_is_claimed_by_a_bundled_beacon():
    claimed = {standard for each in BEACONS for standard in open_beacon(each).standards}
    assert {clause.standard for clause in CLAUSES.values()} == claimed


def test_every_measured_clause_has_a_fault_that_fails_it():
    binding = {each.id: each.clauses for each in CHECKS if each.basis in ("standard", "second-hand")}
    failed = {
        clause
        for fault in FAULTS
        for check in fault.fails
        for clause in binding.get(check, ())
        if CLAUSES[clause].standard in open_beacon(fault.beacon).standards
    }
    assert failed >= MEASURED
