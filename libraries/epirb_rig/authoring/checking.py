"""Finds the mistakes in suites with no hardware, and works out how long each test takes on a real bench."""

import io
import re
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from robot import result, running
from robot.api import SuiteVisitor
from robot.libraries.BuiltIn import BuiltIn
from robot.variables import Variables

from epirb_hardware.errors import UnsafeRequest
from epirb_rig.authoring.invocation import BAD_DATA, Invocation
from epirb_rig.authoring.steps import Call, Mistake, Place, Reader, Step, assign, in_one_line
from epirb_rig.authoring.wording import is_sentence
from epirb_rig.errors import InputError
from epirb_rig.keywords.library import BeaconRig
from epirb_rig.keywords.selection import recorded_name, unsuited_beacon, unsuited_bench
from epirb_rig.keywords.sentence import VALUE
from epirb_rig.rig.forecast import Forecast
from epirb_rig.rig.safety.interruptions import signals_noticed
from epirb_rig.rig.setup import Setup

_SILENT = {"output": "NONE", "log": "NONE", "report": "NONE", "console": "quiet", "dryrun": True}
_FOR_THE_RUN = ("listener", "xunit", "debugfile", "exitonfailure", "exitonerror", "skiponfailure", "dotted")
_ROBOT_ERROR = re.compile(r"Error in file '(.*?)'(?: on line (\d+))?: (.*)", re.DOTALL)
_MOST_SHOWN = 40


@dataclass
class PlannedTest:
    name: str
    """As in the record."""
    title: str
    tags: tuple[str, ...]
    place: Place
    skipped: str = ""
    """Why this bench or beacon skips it."""
    seconds: float = 0.0
    """On a real bench, until the chamber is back at room temperature."""
    steps: list[Step] = field(default_factory=list)


@dataclass
class Plan:
    tests: list[PlannedTest] = field(default_factory=list)
    suite_steps: list[Step] = field(default_factory=list)
    """Of the suites' setups and teardowns."""
    notes: list[Mistake] = field(default_factory=list)
    """What may be meant as it is."""

    @property
    def seconds(self) -> float:
        return sum(each.seconds for each in self.tests)


def check_suites(setup: Setup, suites: Sequence[Path], robot_options: Sequence[str] = ()) -> Plan:
    """The tests that a run would carry out. Raises InputError with all the mistakes."""
    robot = Invocation(setup, suites, robot_options)
    checker, files, complaints = _Checker(setup), _Files(), io.StringIO()
    for option in _FOR_THE_RUN:
        robot.options.pop(option, None)
    robot.options |= _SILENT | {"stdout": io.StringIO(), "stderr": complaints, "listener": [checker]}
    robot.options["prerunmodifier"] = [files, *robot.options.get("prerunmodifier", ())]
    code = robot.execute()
    if checker.interrupted:
        raise KeyboardInterrupt
    mistakes = [*map(_from_robot, robot.errors), *checker.mistakes]
    if code > BAD_DATA or any("of listener" in each for each in robot.errors):
        raise RuntimeError(f"The check broke down: {complaints.getvalue()}")
    if code == BAD_DATA:
        mistakes += _misnamed(robot.paths) or _nothing_to_run(complaints.getvalue(), robot.paths)
    elif "parseinclude" not in robot.options:
        mistakes += _misnamed(robot.paths) + _passed_over(robot.paths, files.read | checker.resources)
    if mistakes:
        raise InputError(_listed(mistakes))
    return checker.plan


class _Files(SuiteVisitor):
    def __init__(self) -> None:
        self.read: set[Path] = set()

    def start_suite(self, suite: Any) -> None:
        if suite.tests:
            self.read.add(suite.source.resolve())


class _Checker:
    """Listens to Robot's dry run."""

    ROBOT_LISTENER_API_VERSION = 3

    def __init__(self, setup: Setup) -> None:
        self.plan = Plan()
        self.mistakes: list[Mistake] = []
        self.resources: set[Path] = set()
        self.interrupted = False
        self._setup, self._reader, self._signals = setup, Reader(), ExitStack()
        self._open: list[Call] = []
        self._calls: list[Call] = []

    def resource_import(self, resource: running.ResourceFile, importer: object) -> None:
        if resource.source:
            self.resources.add(resource.source.resolve())

    def start_suite(self, data: running.TestSuite, outcome: result.TestSuite) -> None:
        if data.parent is None:
            # A dry run swallows Ctrl-C, and the real run would then begin.
            self._signals.enter_context(signals_noticed(self._notice))

    def end_suite(self, data: running.TestSuite, outcome: result.TestSuite) -> None:
        self._read_suite_steps()
        if data.parent is None:
            self._signals.close()

    def start_test(self, data: running.TestCase, outcome: result.TestCase) -> None:
        self._read_suite_steps()

    def end_test(self, data: running.TestCase, outcome: result.TestCase) -> None:
        found = len(self.mistakes)
        test = PlannedTest(recorded_name(outcome), data.name, tuple(outcome.tags), Place.of(data), steps=self._read())
        if problem := self._misnamed(data.name, test.name):
            self.mistakes.append(Mistake(test.place, problem))
        try:
            beacon, bench = self._setup.beacon, self._setup.wiring.bench
            test.skipped = unsuited_beacon(test.tags, beacon) or unsuited_bench(test.tags, bench)
        except InputError as error:
            self.mistakes.append(Mistake(test.place, str(error)))
        if outcome.skipped:
            test.skipped = in_one_line(outcome.message)
        if not test.skipped:
            self._forecast(test)
        if outcome.failed and len(self.mistakes) == found and not outcome.message.startswith("Parent suite"):
            cure = " Put its steps below it, each after four spaces." * (not data.body)
            self.mistakes.append(Mistake(test.place, in_one_line(outcome.message) + cure))
        self.plan.tests.append(test)

    def start_body_item(self, data: Any, outcome: object) -> None:
        call = Call(data, outer=self._open[-1] if self._open else None)
        (call.outer.inner if call.outer else self._calls).append(call)
        self._open.append(call)

    def end_body_item(self, data: Any, outcome: Any) -> None:
        self._open.pop().error = (outcome.message or "This failed.") if outcome.failed else ""

    def start_library_keyword(self, data: running.Keyword, keyword: object, outcome: object) -> None:
        self.start_body_item(data, outcome)
        self._open[-1].keyword = keyword

    start_user_keyword = start_invalid_keyword = start_library_keyword

    def _notice(self, signal_name: str) -> None:
        self.interrupted = True

    def _read(self) -> list[Step]:
        """The steps since the last call, while Robot still has their suite's variables and libraries."""
        calls, self._calls = self._calls, []
        if not calls:
            return []
        scope = assign(Variables(), BuiltIn().get_variables())
        libraries: Any = BuiltIn().get_library_instance(all=True)
        self._reader.has_sentences = any(isinstance(each, BeaconRig) for each in libraries.values())
        found = [each for call in calls for each in self._reader.read(call, scope)]
        self.mistakes += [each for each in found if isinstance(each, Mistake)]
        return [each for each in found if isinstance(each, Step)]

    def _read_suite_steps(self) -> None:
        for step in self._read():
            self.plan.suite_steps.append(step)
            if "evidence" not in step.sentence.tags:
                problem = "this step belongs in a test, since the bench is made safe before and after each."
                self.mistakes.append(Mistake(step.place, problem))

    def _misnamed(self, name: str, in_record: str) -> str:
        if is_sentence(name):
            return "this step is not indented, so it starts a new test. Put four spaces before it."
        if twin := next((each for each in self.plan.tests if each.name == in_record), None):
            return f"the test at {twin.place} has this name too. Give each its own."
        return ""

    def _forecast(self, test: PlannedTest) -> None:
        forecast = Forecast(self._setup)
        for step in test.steps:
            try:
                _foresee(forecast, step)
            except (UnsafeRequest, InputError) as refusal:
                self.mistakes.append(Mistake(step.place, str(refusal)))
            if step.values is None:
                self.plan.notes.append(Mistake(step.place, "a value is known only in the run, so it is not checked."))
        forecast.finish()
        test.seconds = forecast.seconds
        if not any("check" in step.sentence.tags for step in test.steps):
            self.plan.notes.append(Mistake(test.place, "no step of this test judges the beacon, so it cannot pass."))


def _foresee(forecast: Forecast, step: Step) -> None:
    declared = step.sentence
    forecast.wait(declared.takes_s)
    if step.values is None:
        return
    if declared.foresee:
        declared.foresee(forecast, *step.values.values())
    else:
        places = VALUE.finditer(declared.english)
        forecast.guess((declared.english[: each.start()].split()[-1], step.values[each[1]]) for each in places)


def _from_robot(error: str) -> Mistake:
    error = error.split("InputError: ")[-1]
    if match := _ROBOT_ERROR.fullmatch(error):
        return Mistake(Place(Path(match[1]), int(match[2] or 0)), in_one_line(match[3]))
    return Mistake(Place(None), in_one_line(error))


def _nothing_to_run(complaints: str, paths: Sequence[Path]) -> list[Mistake]:
    errors = [each.split("\n\nTry --help")[0].strip() for each in complaints.split("[ ERROR ] ")[1:]]
    if len(errors) > 1 or not errors[0].endswith("contains no tests or tasks."):
        return [_from_robot(each) for each in errors if not each.endswith("contains no tests or tasks.")]
    return [Mistake(Place(paths[0]), "there is no test here. Put the line '*** Test Cases ***' above the first.")]


def _files_in(paths: Sequence[Path], pattern: str) -> list[Path]:
    """Robot leaves out, by design, what starts with a dot or an underscore."""
    found = ((path, each) for path in paths for each in sorted(path.rglob(pattern)))
    return [each for path, each in found if not any(part[0] in "._" for part in each.relative_to(path).parts)]


def _misnamed(paths: Sequence[Path]) -> list[Mistake]:
    problem = "the editor has added '.txt' to its name, so it would not be run. Rename it to end in '.robot'."
    return [Mistake(Place(each), problem) for each in _files_in(paths, "*.robot.txt")]


def _passed_over(paths: Sequence[Path], read: set[Path]) -> list[Mistake]:
    problem = "there is no test here. Put '*** Test Cases ***' above the first, or end the name in '.resource'."
    files = _files_in(paths, "*.robot") + [each for each in paths if each.suffix == ".robot" and each.is_file()]
    return [Mistake(Place(each), problem) for each in files if each.resolve() not in read]


def _listed(mistakes: list[Mistake]) -> str:
    in_order = sorted(mistakes, key=lambda each: (str(each.place.source), each.place.line or 0))
    lines = list(dict.fromkeys(map(str, in_order)))
    count = f"{len(lines)} mistake{'s' * (len(lines) > 1)}"
    shown = f", of which these are the first {_MOST_SHOWN}" if len(lines) > _MOST_SHOWN else ""
    return "\n".join([*lines[:_MOST_SHOWN], f"Found {count}{shown}. Nothing was run."])
