"""Every clause has a test, and the page that says so is current."""

import csv

import pytest

from clause_table import PAGE, REGENERATE, assert_page_agrees, listed, rendered
from epirb_rig.authoring.checking import check_suites
from epirb_rig.bundled import SUITES
from epirb_rig.rig.setup import load_setup
from epirb_rig.standards import checklist, guided
from epirb_rig.standards.clauses import CLAUSES
from rigging import run


def test_the_clauses_are_those_of_the_reference_list(shared):
    with (shared / "clauses.csv").open(encoding="utf-8", newline="") as file:
        reference = [(row["clause"], row["method"]) for row in csv.DictReader(file)]
    assert sorted(reference) == sorted((each.name, each.method) for each in CLAUSES.values())


def test_no_check_names_an_unknown_clause():
    assert {clause for check in checklist.CHECKS for clause in check.clauses} <= set(CLAUSES)


@pytest.mark.parametrize("method", ["measured", "operator", "document"])
def test_every_clause_rests_on_a_binding_check_of_its_method(method):
    binding = [each for each in checklist.CHECKS if each.id not in checklist.ADVISORY]
    covered = {
        clause for each in binding if (each in guided.CHECKS) != (method == "measured") for clause in each.clauses
    }
    assert [name for name, each in CLAUSES.items() if each.method == method and name not in covered] == []


def test_the_page_gives_every_clause_a_test():
    tests = listed()
    assert [name for name in CLAUSES if not tests.get(name)] == [], REGENERATE


def test_the_page_is_current():
    tests = listed()
    assert PAGE.read_text(encoding="utf-8") == rendered(tests), REGENERATE
    existing = {each.name for each in check_suites(load_setup("virtual", "vhf-dsc"), [SUITES]).tests}
    assert set().union(*tests.values()) <= existing, REGENERATE


@pytest.mark.parametrize("beacon", ["vhf-dsc", "406-first-generation"])
def test_the_page_names_the_guided_tests_that_a_run_uses(tmp_path, beacon):
    record = run(tmp_path, beacon=beacon, options=["--include", "guided"]).record
    asked = {each.id for each in guided.CHECKS}
    record["required"] = {check_id: clauses for check_id, clauses in record["required"].items() if check_id in asked}
    assert len(record["required"]) > 30
    assert_page_agrees(record)
