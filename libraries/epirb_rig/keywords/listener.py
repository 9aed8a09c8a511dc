"""Internal. Opens and closes the rig around Robot's run, and keeps each test's status true to the record."""

import atexit
import re
from contextlib import suppress
from pathlib import Path

from robot import result, running
from robot.api import logger
from robot.libraries.BuiltIn import BuiltIn
from robot.utils import escape

from epirb_hardware.errors import RigFault
from epirb_rig.bundled import DEFAULT_BEACON, DEFAULT_BENCH
from epirb_rig.errors import InputError
from epirb_rig.evidence.record import Entry
from epirb_rig.keywords import log
from epirb_rig.keywords.context import Context
from epirb_rig.keywords.selection import recorded_name, unsuited_beacon, unsuited_bench
from epirb_rig.rig.logbook import SUITE, TestResult
from epirb_rig.rig.session import Rig
from epirb_rig.rig.setup import load_setup
from epirb_rig.standards.checks import Finding
from epirb_rig.standards.verdicts import Verdict, worst

SIMULATED = "SIMULATED: part or all of this bench is virtual, so this run says nothing about a real beacon."
TROUBLE = (Verdict.FAIL, Verdict.INCONCLUSIVE, Verdict.RIG_ERROR)

_CONVERSION = re.compile(r"ValueError: Argument '\w+' got value .* that cannot be converted to \w+: ")
_OURS = re.compile(r"Beacon: |Rig: |Inconclusive: |Several failures")


class Listener:
    ROBOT_LISTENER_API_VERSION = 3

    def __init__(self, context: Context) -> None:
        self._context = context
        self._opened = False

    def start_suite(self, data: running.TestSuite, outcome: result.TestSuite) -> None:
        if not (self._opened or BuiltIn().dry_run_active):
            self._opened = True
            self._open(outcome)
            if self._context.rig:
                self._context.rig.logbook.planned = _names_of_all_tests(data)

    def start_test(self, data: running.TestCase, outcome: result.TestCase) -> None:
        rig = self._context.rig
        if rig is None:
            return
        rig.logbook.tests.append(TestResult(recorded_name(outcome), rig.clock.now()))
        rig.logbook.save()
        try:
            reason = unsuited_beacon(outcome.tags, rig.beacon) or unsuited_bench(outcome.tags, rig.setup.wiring.bench)
        except InputError as error:
            _replace_setup(data, "Fail", f"Test: {error}")
        else:
            if reason:
                _replace_setup(data, "Skip", f"Not tested: {reason}.")

    def end_test(self, data: running.TestCase, outcome: result.TestCase) -> None:
        rig, self._context.current = self._context.rig, None
        outcome.message = _CONVERSION.sub("Test: ", outcome.message)
        if rig is None:
            return
        if problems := rig.make_safe():
            rig.note_rig_error(f"the bench could not be made safe after the test: {' '.join(problems)}")
        test = rig.logbook.tests[-1]
        if outcome.failed:
            _account_for_failure(rig, outcome)
        entries = [each for each in rig.logbook.record.entries if each.test == test.name and not each.advisory]
        test.verdict = worst(each.verdict for each in entries)
        if outcome.skipped and test.verdict is Verdict.PASS:
            test.verdict = Verdict.NOT_TESTED
        _hold_to_record(outcome, test.verdict, entries)
        if rig.logbook.record.simulated:
            outcome.tags.add("SIMULATED")
            outcome.message += " [SIMULATED]" if outcome.message else ""
        test.message, test.end_s = outcome.message, rig.clock.now()
        rig.logbook.end_step()
        rig.logbook.save()

    def close(self) -> None:
        rig, self._context.rig = self._context.rig, None
        atexit.unregister(self.close)
        if rig and (problems := rig.close()):
            log.console(f"THE BENCH IS NOT SAFE: {' '.join(problems)} Switch the beacon off by hand.\n")

    def _open(self, suite: result.TestSuite) -> None:
        def variable(name: str, default: str) -> str:
            return str(BuiltIn().get_variable_value(f"${{{name}}}", default))

        try:
            if not (seed := variable("SEED", "0")).isdecimal():
                raise InputError(f"SEED is '{seed}'. Give a whole number from 0 up.")
            faults = variable("FAULT", "").replace(",", " ").split()
            attended = variable("ATTENDED", "yes") != "no"
            files = variable("BENCH", DEFAULT_BENCH), variable("BEACON", DEFAULT_BEACON)
            setup = load_setup(*files, faults, int(seed), attended, variable("SIGN_OFF", ""), variable("OPERATOR", ""))
            self._context.rig = rig = Rig(setup, Path(variable("OUTPUT DIR", ".")), log.console)
        except (InputError, OSError) as error:
            self._context.refusal = str(error)
            return
        atexit.register(self.close)
        _label(suite, rig)
        # Whatever goes wrong here is met again, and reported, by the first step.
        with suppress(RigFault, InputError):
            rig.take_charge()


def _names_of_all_tests(suite: running.TestSuite) -> list[str]:
    while isinstance(suite.parent, running.TestSuite):
        suite = suite.parent
    return [recorded_name(each) for each in suite.all_tests]


def _label(suite: result.TestSuite, rig: Rig) -> None:
    while isinstance(suite.parent, result.TestSuite):
        suite = suite.parent
    facts = {"Beacon": rig.beacon.name, "Serial number": rig.beacon.serial_number, "Bench": rig.setup.wiring.bench.name}
    if rig.logbook.record.simulated:
        facts |= {"SIMULATED": "yes", "Seed": str(rig.setup.seed), "Faults": ", ".join(rig.setup.faults)}
        suite.doc = f"*{SIMULATED}*\n\n{suite.doc}".strip()
        logger.warn(SIMULATED)
    suite.metadata.update({name: value for name, value in facts.items() if value})


def _replace_setup(test: running.TestCase, keyword: str, message: str) -> None:
    test.setup.config(name=f"BuiltIn.{keyword}", args=[escape(message)])
    test.teardown.config(name=None)


def _account_for_failure(rig: Rig, outcome: result.TestCase) -> None:
    """A failure that the record does not explain is the suite's, unless the run was stopped."""
    logbook = rig.logbook
    explained = any(each.test == logbook.test and each.verdict in TROUBLE for each in logbook.record.entries)
    if explained and (_OURS.search(outcome.message) or "robot:exit" in outcome.tags):
        return
    if rig.interrupted_by or "robot:exit" in outcome.tags:
        rig.note_rig_error("the run was stopped before this test could finish.")
        outcome.message = "Rig: the run was stopped before this test could finish."
        return
    if not outcome.message.startswith("Test: "):
        outcome.message = f"Test: {outcome.message.removeprefix('Setup failed:').strip().removeprefix('Test: ')}"
    logbook.mistakes.append(f"{logbook.test}: {outcome.message.removeprefix('Test: ')}")
    logbook.note(Entry(Finding(SUITE, Verdict.RIG_ERROR, outcome.message)))


def _hold_to_record(outcome: result.TestCase, verdict: Verdict, entries: list[Entry]) -> None:
    """Robot lets a skip hide a failure, and lets a suite ignore one. The record does neither."""
    if verdict in TROUBLE and not outcome.failed:
        outcome.status = "FAIL"
        outcome.message = "\n".join(each.message for each in entries if each.verdict in TROUBLE)
    elif verdict is Verdict.NOT_TESTED and outcome.passed:
        outcome.status = "SKIP"
        untested = dict.fromkeys(each.finding.text for each in entries if each.verdict is Verdict.NOT_TESTED)
        outcome.message = " ".join(untested) or "Not tested: no step of this test judged the beacon."
    elif outcome.skipped:
        outcome.message = outcome.message.removeprefix("Skipped in setup:").strip()
