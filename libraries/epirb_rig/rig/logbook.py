"""Keeps a run's record and evidence on disk, up to date at every moment."""

import time
import uuid
from collections import Counter, defaultdict
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from epirb_rig.evidence.chart import Chart
from epirb_rig.evidence.charts import BY_CHECK
from epirb_rig.evidence.folder import TRANSMISSIONS, RunFolder, write_record
from epirb_rig.evidence.record import Entry, Record, transmission_json
from epirb_rig.rig.hearing.references import trust_in
from epirb_rig.rig.hearing.timeline import Heard
from epirb_rig.rig.setup import Setup
from epirb_rig.standards.checklist import REAL_UNITS_ONLY
from epirb_rig.standards.checks import Check, Finding
from epirb_rig.standards.verdicts import DECISION_RULE, Verdict, overall

RIG = Check("rig", "The rig", basis="suite")
SUITE = Check("suite", "The suite", basis="suite")

_SAVE_EVERY_S = 2.0
_MOST_PLOTS_OF_A_FAILURE = 3
_MOST_FAILING_RECORDINGS = 10
_UNIT = {"name", "model", "serial_number", "firmware", "standards"}
_HANDLING = {"supply", "temperature", "strongest_power", "binding", "battery"}
"""Keys of the beacon file that may change between two runs of one unit."""


@dataclass
class TestResult:
    name: str
    start_s: float
    end_s: float | None = None
    verdict: Verdict = Verdict.RIG_ERROR
    message: str = "Rig: the run ended during this test."


class Logbook:
    def __init__(self, setup: Setup, path: Path) -> None:
        self._setup, simulated = setup, setup.wiring.simulated
        self.folder, self.record = RunFolder(path, simulated), Record(setup.beacon, simulated)
        self.tests: list[TestResult] = []
        self.planned: list[str] = []
        """The tests that the run set out to do."""
        self.mistakes: list[str] = []
        """In the suites."""
        self.instruments: dict[str, str] = {}
        self.sampling: dict[str, str] = {}
        """For each signal that a long test heard only in part, how much."""
        self.by_temperature: dict[Check, dict[float, Finding]] = defaultdict(dict)
        self._step = Record(setup.beacon, simulated)
        self._step_plots: list[str] = []
        self._plots: Counter[tuple[object, bool]] = Counter()
        self._sampled: set[tuple[str, str]] = set()
        self._failing: Counter[tuple[str, str]] = Counter()
        self._drawn: list[dict[str, str]] = []
        self._routine: set[str] = set()
        self._id, self._facts = uuid.uuid4().hex, facts_of(setup)
        self._started, self._finished = _now(), ""
        self._saved_s = 0.0
        self.save()

    @property
    def test(self) -> str:
        return self.tests[-1].name if self.tests and self.tests[-1].end_s is None else ""

    def transmission(self, heard: Heard, summary: str) -> None:
        self.record.heard_anything = True
        extras = {"channel": heard.channel.name, "summary": summary, "test": self.test, "recording": heard.recording}
        self.folder.add_transmission(transmission_json(heard.transmission) | extras | asdict(heard.conditions))

    def keep(self, heard: Heard) -> None:
        """Save a faulty transmission. Two days of one fault must leave space for the next, so only the first few."""
        self._failing[self.test, heard.channel.band] += 1
        if self._failing[self.test, heard.channel.band] <= _MOST_FAILING_RECORDINGS:
            self._save_samples(heard)

    def keep_as_sample(self, heard: Heard) -> None:
        """The first on each band in each test stands for those that pass."""
        if (self.test, heard.channel.band) not in self._sampled:
            self._sampled.add((self.test, heard.channel.band))
            if not heard.recording:
                self._save_samples(heard)
                self._routine.add(heard.recording)

    def note(self, entry: Entry, heard: Heard | None = None) -> None:
        entry, check = replace(entry, test=self.test), entry.finding.check
        if self.record.simulated and entry.verdict is Verdict.NOT_TESTED and check in REAL_UNITS_ONLY:
            entry = replace(entry, finding=replace(entry.finding, check=replace(check, clauses=())), clauses=())
        if heard:
            failed = entry.verdict in (Verdict.FAIL, Verdict.INCONCLUSIVE)
            if failed and not self.record.is_advisory(entry) and self.record.is_worst_yet(entry):
                self._save_samples(heard)
            plot = entry.plot or self._plot_of(check, heard, failed)
            entry = replace(entry, at_s=heard.start_s, recording=heard.recording, plot=plot)
        if entry.conditions.celsius is not None and entry.finding.value is not None:
            self.by_temperature[check][entry.conditions.celsius] = entry.finding
        self.record.add(entry)
        self._step.add(entry)

    def plot(self, chart: Chart | None, recording: str = "") -> str:
        if chart is None:
            return ""
        self._step_plots.append(self.folder.add_plot(chart))
        about = {"title": chart.title, "test": self.test, "check": chart.check, "recording": recording}
        self._drawn.append({"file": self._step_plots[-1], **about})
        return self._step_plots[-1]

    def end_step(self) -> tuple[list[Entry], list[str]]:
        """The entries and plots since the last call."""
        entries, plots = self._step.entries, self._step_plots
        self._step, self._step_plots = Record(self.record.beacon, self.record.simulated), []
        if entries:
            self.save()
        return entries, plots

    def save_now_and_then(self) -> None:
        if time.monotonic() - self._saved_s > _SAVE_EVERY_S:
            self.save()

    def finish(self) -> None:
        self._finished = _now()
        self.folder.close()
        self.save()

    def save(self) -> None:
        self.record.running = self.test
        record = self.record.as_json()
        if not self._finished:
            # Should the process die now, this is the last word.
            record["verdict"] = overall([record["verdict"], Verdict.RIG_ERROR])
        write_record(self.folder.path, {**record, **self._particulars()}, durable=not self.record.simulated)
        self._saved_s = time.monotonic()

    def _save_samples(self, heard: Heard) -> None:
        """If they are still at hand."""
        if heard.capture and not heard.recording:
            description = f"{self._setup.beacon.name}, at {heard.start_s:.3f} s of the run, in '{self.test}'"
            heard.recording = self.folder.add_recording(heard.capture, heard.channel, description)
        self._routine.discard(heard.recording)

    def _plot_of(self, check: Check, heard: Heard, failed: bool) -> str:
        chart_of = BY_CHECK.get(check.id.removeprefix("suite."))
        if not (chart_of and heard.transmission.traces):
            return ""
        if self._plots[chart_of, failed] >= (_MOST_PLOTS_OF_A_FAILURE if failed else 1):
            return ""
        self._plots[chart_of, failed] += 1
        return self.plot(chart_of(heard.transmission), heard.recording)

    def _particulars(self) -> dict[str, Any]:
        return {
            "id": self._id,
            "complete": bool(self._finished),
            "started": self._started,
            "finished": self._finished or None,
            **self._facts,
            "bench": self._facts["bench"] | {"instruments": self.instruments},
            "sampling": self.sampling,
            "planned": self.planned,
            "tests": [vars(each) for each in self.tests],
            "mistakes": self.mistakes,
            "transmissions_file": TRANSMISSIONS,
            "plots": self._drawn,
            "routine_recordings": sorted(self._routine - {""}),
            "recordings_dropped": self.folder.recordings_dropped,
            "checksums": self.folder.checksums,
        }


def facts_of(setup: Setup) -> dict[str, Any]:
    """What stays the same through a run."""
    wiring = setup.wiring
    declares = setup.beacon.model_dump(mode="json", exclude=_UNIT | _HANDLING, exclude_defaults=True)
    calibration = {
        name: {key: each.model_dump(mode="json") for key, each in trust_in(wiring, name).used.items()}
        for name in wiring.bench.receivers
    }
    references = {
        name: float(each.reference.accuracy) if each.reference else None
        for name, each in wiring.bench.receivers.items()
    }
    return {
        "software": f"epirb-rig {version('epirb-rig')}",
        "decision_rule": DECISION_RULE,
        "beacon": setup.beacon.model_dump(include=_UNIT) | {"declares": declares},
        "bench": {"name": wiring.bench.name, "calibration": calibration, "reference_ppm": references},
        "seed": setup.seed,
        "faults": setup.faults,
    }


def _now() -> str:
    return datetime.now(UTC).astimezone().isoformat(timespec="seconds")
