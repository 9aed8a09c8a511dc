"""Judges the transmissions in a recording."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any

from epirb_rig.config.beacon_file import Beacon
from epirb_rig.errors import InputError
from epirb_rig.evidence.folder import TRANSMISSIONS, RunFolder, write_record
from epirb_rig.evidence.record import Entry, Record, transmission_json
from epirb_rig.recordings.damage import CLIPPED
from epirb_rig.recordings.scan import Found, Scan
from epirb_rig.signals.model import Capture, Reference, Transmission
from epirb_rig.standards.catalogue import RULES, applies
from epirb_rig.standards.checks import Finding
from epirb_rig.standards.rules import Series
from epirb_rig.standards.verdicts import Verdict


class Review:
    """Other stations' traffic is listed, and never judged."""

    def __init__(self, path: Path, scan: Scan, beacon: Beacon | None, output: Path | None) -> None:
        self.path, self.scan, self._beacon = path, scan, beacon
        self.record = Record(beacon, scan.simulated)
        self.transmissions: list[dict[str, Any]] = []
        self._folder = _fresh_folder(output, path, scan.simulated) if output else None
        self._plots: dict[object, str] = {}
        self._alerts: dict[str, list[Transmission[Any]]] = defaultdict(list)
        self._references: dict[str, Reference] = {}
        self._troubles: dict[str, str] = defaultdict(str)
        for found in scan.found():
            self._take(found)
        for signal, alerts in self._alerts.items():
            self._judge_series(signal, Series(alerts, self._references[signal]))
        if output:
            write_record(output, self.as_json())

    def as_json(self) -> dict[str, Any]:
        scan = self.scan
        about = {"kind": scan.kind, "rate_hz": scan.rate_hz, "centre_hz": scan.centre_hz, "duration_s": scan.duration_s}
        recording = {"file": str(self.path), **about, "notes": scan.notes}
        return {**self.record.as_json(), "transmissions": self.transmissions, "recording": recording}

    def _take(self, found: Found) -> None:
        transmission, reference = found.transmission, found.piece.capture.reference
        rules = RULES[transmission.signal]
        judged, summary = not rules.is_foreign(transmission, self._beacon), rules.describe(transmission)
        self.transmissions.append(transmission_json(transmission) | {"summary": summary, "judged": judged})
        if not judged:
            return
        findings = rules.judge(transmission, self._beacon, reference)
        failed = any(each.verdict is Verdict.FAIL for each in findings)
        recording = self._save(found) if failed or transmission.signal not in self._references else ""
        for finding in findings:
            self._add(
                finding, found.trouble, at_s=transmission.start_s, recording=recording, plot=self._plot(finding, found)
            )
        self._references[transmission.signal] = reference
        if rules.is_alert(transmission):
            self._alerts[transmission.signal].append(replace(transmission, traces={}))
            self._troubles[transmission.signal] = self._troubles[transmission.signal] or found.trouble

    def _judge_series(self, signal: str, series: Series[Any]) -> None:
        if len(series.transmissions) < 2:
            return
        plot_of = _charts().series_plotter(signal, series, self._folder.add_plot) if self._folder else lambda _: ""
        for finding in RULES[signal].judge_series(series, self._beacon):
            self._add(finding, self._troubles[signal], plot=plot_of(finding))

    def _add(self, finding: Finding, trouble: str, **evidence: Any) -> None:
        # Clipping can spoil a message in audio, but cannot make one that is right.
        stands = trouble == CLIPPED and self.scan.kind == "audio" and finding.verdict is Verdict.PASS
        if trouble and finding.verdict is not Verdict.NOT_TESTED and not (stands and finding.value is None):
            finding = finding.check.void(trouble)
        if applies(finding.check, self._beacon):
            self.record.add(Entry(finding, **evidence))

    def _save(self, found: Found) -> str:
        capture = found.piece.capture
        if self._folder is None or not isinstance(capture, Capture):
            return ""
        return self._folder.add_recording(capture, found.piece.channel, f"Cut from {self.path.name}")

    def _plot(self, finding: Finding, found: Found) -> str:
        """One of each kind for a pass, and one for anything else."""
        chart_of = _charts().BY_CHECK.get(finding.check.id) if self._folder else None
        if self._folder is None or chart_of is None:
            return ""
        key = chart_of, finding.verdict is Verdict.FAIL
        if key not in self._plots and (chart := chart_of(found.transmission)):
            self._plots[key] = self._folder.add_plot(chart)
        return self._plots.get(key, "")


def _charts() -> ModuleType:
    """They bring every signal's analyser, so they load only when plots are wanted."""
    from epirb_rig.evidence import charts

    return charts


def _fresh_folder(output: Path, recording: Path, simulated: bool) -> RunFolder:
    if (output / TRANSMISSIONS).exists() or output.resolve() / "recordings" in recording.resolve().parents:
        raise InputError(f"{output} holds the evidence of a run, which would be overwritten. Give another --output.")
    return RunFolder(output, simulated)
