"""Starts Robot in the same way for a check and for a run, so that both see the same tests."""

import io
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from robot import running
from robot.api import SuiteVisitor
from robot.errors import DataError, Information
from robot.parsing.lexer import lexer
from robot.result import Message
from robot.run import RobotFramework
from robot.utils import FileReader

from epirb_rig.bundled import SUITES
from epirb_rig.config.beacon_file import Beacon
from epirb_rig.config.text_file import read_text
from epirb_rig.errors import InputError, suggestion
from epirb_rig.keywords.selection import recorded_name, unsuited_beacon
from epirb_rig.rig.setup import Setup

BAD_DATA = 252
"""Robot's exit code when it found nothing to run."""

# What editors and web pages put into a sentence without it showing.
_UNSEEN = str.maketrans({"’": "'", "\u2011": "-", "\u200b": "", "\ufeff": "", "\xad": ""})


class Invocation:
    """With no suites, it is the conformance run."""

    ROBOT_LISTENER_API_VERSION = 3

    def __init__(self, setup: Setup, suites: Sequence[Path], robot_options: Sequence[str]) -> None:
        for suite in suites:
            _require(suite)
        self.paths = list(suites) or [SUITES]
        self.errors: list[str] = []
        """Robot logs a failed import or a misspelt setting, and carries on."""
        self.options = _parsed(robot_options)
        name = self.options.get("name") or ("EPIRB tests" if suites else "EPIRB conformance")
        self.options["name"] = f"{name} (SIMULATED)" if setup.wiring.simulated else name
        self.add("language", "es")
        self.add("variable", *(f"{name}:{value}" for name, value in _variables(setup).items()))
        if not suites:
            self.add("prerunmodifier", _Conformance(setup.beacon))

    def add(self, option: str, *values: object) -> None:
        self.options[option] = [*self.options.get(option, ()), *values]

    def keep_only(self, names: Collection[str]) -> None:
        self.add("prerunmodifier", _Named(names))

    def execute(self) -> int:
        self.add("listener", self)
        with _any_encoding():
            code: int = RobotFramework().execute(*map(str, self.paths), **self.options)
        return code

    def message(self, message: Message) -> None:
        if message.level == "ERROR":
            self.errors.append(message.message or "")


class _Selection(SuiteVisitor):
    def end_suite(self, suite: running.TestSuite) -> None:  # type: ignore[override]
        suite.remove_empty_suites()


class _Conformance(_Selection):
    """Leaves out the examples, and the tests for other kinds of beacon."""

    def __init__(self, beacon: Beacon) -> None:
        self._beacon = beacon

    def start_suite(self, suite: Any) -> None:
        suite.suites = [each for each in suite.suites if each.source.name != "examples"]
        suite.tests = [each for each in suite.tests if not unsuited_beacon(each.tags, self._beacon)]


class _Named(_Selection):
    def __init__(self, names: Collection[str]) -> None:
        self._names = names

    def start_suite(self, suite: Any) -> None:
        if suite.parent is None:
            # It may have a dot in it, and Robot renames it next anyway.
            suite.name = "Top"
        suite.tests = [each for each in suite.tests if recorded_name(each) in self._names]


class _TextReader(FileReader):
    def __init__(self, source: Any, accept_text: bool = False) -> None:
        if isinstance(source, Path):
            source = io.StringIO(unicodedata.normalize("NFC", read_text(source)).translate(_UNSEEN))
        super().__init__(source, accept_text)


@contextmanager
def _any_encoding() -> Iterator[None]:
    """Robot reads only UTF-8, and its own way to add a parser does not reach resource files."""
    vars(lexer)["FileReader"] = _TextReader
    try:
        yield
    finally:
        vars(lexer)["FileReader"] = FileReader


def _require(suite: Path) -> None:
    if not suite.exists():
        beside = [each.name for each in suite.parent.glob("*") if each.is_dir() or ".robot" in each.suffixes]
        hint = suggestion(suite.name, sorted(beside)[:50]) if beside else "Check the name."
        raise InputError(f"There is no suite file or folder called '{suite}'. {hint}")


def _variables(setup: Setup) -> dict[str, object]:
    return {
        "BENCH": setup.wiring.path,
        "BEACON": setup.beacon_path,
        "FAULT": ",".join(setup.faults),
        "SEED": setup.seed,
        "ATTENDED": "yes" if setup.attended else "no",
        "SIGN_OFF": setup.sign_off.path if setup.sign_off else "",
        "OPERATOR": setup.operator,
    }


def _parsed(arguments: Sequence[str]) -> dict[str, Any]:
    try:
        options, paths = RobotFramework().parse_arguments([*arguments, "suites"])
    except (DataError, Information) as error:
        raise InputError(f"After --: {error} See 'robot --help'.") from None
    if len(paths) != 1 or options.get("outputdir"):
        raise InputError("Suites and --output go before --. Only Robot's other options go after it.")
    return {name: value for name, value in options.items() if value not in (None, [])}
