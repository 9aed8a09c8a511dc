"""Writes docs/clauses.md from what the conformance suites really judge.

`python tests/clause_table.py` runs every bundled beacon. Given the folders of such runs, it reads those instead.
"""

import json
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from epirb_rig.bundled import CONFIG
from epirb_rig.standards import checklist
from epirb_rig.standards.clauses import CLAUSES
from rigging import run

PAGE = Path(__file__).parents[1] / "docs" / "clauses.md"
BEACONS = sorted(each.stem for each in (CONFIG / "beacons").glob("*.yaml"))
REGENERATE = "run 'python tests/clause_table.py'"

HEAD = """\
# Clauses and their tests

`python tests/clause_table.py` writes this page from a conformance run of each bundled beacon. The requirements are in
our own words, and M.693's unnumbered items are counted in order.

A clause passes only when every check that it rests on has passed. For each of those checks, the table names the
narrowest test that runs it; others, such as the tests in the cold, judge the same checks again. The rig measures the
`measured` clauses. The `operator` and `document` clauses take [a person's answers](operator.md).
"""


def tests_by_check(record):
    tests = defaultdict(set)
    for entry in record["checks"]:
        tests[entry["id"]].add(entry["test"])
    return tests


def narrowest_tests(records):
    """For each clause, a test for each of its checks."""
    clauses_of = defaultdict(set)
    for check in checklist.CHECKS:
        clauses_of[check.id].update(check.clauses)
    tests = defaultdict(set)
    for record in records:
        by_check = tests_by_check(record)
        breadth = {each["name"]: sum(each["name"] in names for names in by_check.values()) for each in record["tests"]}
        for check_id, names in by_check.items():
            for clause in clauses_of[check_id].intersection(record["clauses"]):
                tests[clause].add(min(names, key=lambda name: (breadth.get(name, 0), name)))
    return tests


def rendered(tests):
    lines, standard = [HEAD.rstrip()], None
    for clause in CLAUSES.values():
        if clause.standard != standard:
            standard = clause.standard
            lines += ["", f"## {standard}", "", "| Clause | Method | Requirement | Tests |", "|---|---|---|---|"]
        names = "<br>".join(sorted(tests.get(clause.name, ())))
        lines.append(f"| {clause.name} | {clause.method} | {clause.requirement} | {names} |")
    return "\n".join(lines) + "\n"


def listed():
    rows = ([cell.strip() for cell in line.split("|")] for line in PAGE.read_text(encoding="utf-8").splitlines())
    return {row[1]: set(filter(None, row[4].split("<br>"))) for row in rows if len(row) == 6 and row[1] in CLAUSES}


def assert_page_agrees(record):
    """For a conformance run: each check that a clause rests on was run by a test that the page names for it."""
    page, by_check = listed(), tests_by_check(record)
    pairs = ((clause, check_id) for check_id, clauses in record["required"].items() for clause in clauses)
    assert not [(clause, check_id) for clause, check_id in pairs if not page[clause] & by_check[check_id]], REGENERATE


def conformance_record(beacon):
    with tempfile.TemporaryDirectory() as folder:
        return run(Path(folder), beacon=beacon).record


if __name__ == "__main__":
    records = [json.loads((Path(each) / "run.json").read_text(encoding="utf-8")) for each in sys.argv[1:]]
    PAGE.write_text(rendered(narrowest_tests(records or map(conformance_record, BEACONS))), encoding="utf-8")
