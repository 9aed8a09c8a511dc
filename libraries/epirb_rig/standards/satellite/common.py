"""What both generations of 406 MHz beacon are held to: the message, the identity and the cut-off."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from epirb_rig.config.beacon_file import Beacon
from epirb_rig.signals.cospas.countries import country_name
from epirb_rig.signals.fgb import message as first
from epirb_rig.signals.model import Measurement, Reference, Transmission
from epirb_rig.signals.sgb import message as second
from epirb_rig.standards.checks import BETTER_LEVEL, Check, Finding
from epirb_rig.standards.rules import Rules, cure_for
from epirb_rig.standards.verdicts import Verdict

B1, B2, B3 = ("MSC.471 B.1",), ("MSC.471 B.2",), ("MSC.471 B.3",)
CUT_OFF_S = 45.0
STRONG_DBHZ = 60.0
"""Well above the level at which any burst that keeps to its standard decodes."""
STEADIER_CLOCK = (
    "It takes a reference that wanders by 0.1 ppb or less, declared under 'reference: stability' in the bench file."
)
_NOISE = "A cleaner signal would settle it"
_TIMING_S = 0.05

Frame = first.Frame | second.Frame
F = TypeVar("F", bound=Frame)


QUIETER_BAND = (
    "A stronger signal would settle it, unless something else is on the air beside the burst. Look in the recording"
    " for the beacon's leak off its own frequency, or for a spur of the receiver."
)


@dataclass(frozen=True)
class Gauge:
    """A check on one measurement, which `scale` turns into the check's unit."""

    check: Check
    name: str
    scale: float = 1.0
    cure: str = ""

    def read(self, burst: Transmission[Any], reference: Reference) -> Finding:
        cure = BETTER_LEVEL if self.name.endswith("_w") else cure_for(burst.measurements.get(self.name), reference)
        return self.check.read(burst, self.name, self.scale, self.cure or cure)


class SharedChecks:
    def __init__(self, signal: str) -> None:
        self.readable = Check(f"{signal}.readable", "Readable message", B1)
        self.sync = Check(f"{signal}.sync", "Synchronisation bits", B1)
        self.parity = Check(f"{signal}.parity", "Exact BCH parity", B1)
        self.sense = Check(f"{signal}.sense", "Sense of the modulation", B1)
        self.fields = Check(f"{signal}.fields", "Coding of the fields", B1)
        self.homing = Check(f"{signal}.homing-flag", "Homing flag", B1, only_for="121.5")
        self.identity = Check(f"{signal}.identity", "Hex ID", B3)
        self.coding = Check(f"{signal}.coding", "Country and kind of identity", B3)
        self.memory = Check(f"{signal}.memory", "Hex ID after a loss of power", B2)
        self.cut_off = Check(f"{signal}.cut-off", "Unbroken time on the air", B1, "s", high=CUT_OFF_S)
        self.test_count = Check(f"{signal}.self-test.count", "Number of self-test bursts", B1, low=1, high=1)
        self.test_marked = Check(f"{signal}.self-test.marked", "Marking of the self-test", B1)
        self.test_position = Check(f"{signal}.self-test.position", "Position in the self-test", B1)
        self.test_when_active = Check(f"{signal}.self-test.when-active", "No self-test during an alert", B1)

    @property
    def message(self) -> tuple[Check, ...]:
        return self.readable, self.sync, self.parity, self.sense, self.fields, self.homing

    def __iter__(self) -> Iterator[Check]:
        return iter(vars(self).values())


class SatelliteRules(Rules[F]):
    noun = "distress call"
    shared: ClassVar[SharedChecks]

    def describe(self, transmission: Transmission[F]) -> str:
        if (frame := valid_frame(transmission)) is None:
            return "no valid message" if transmission.began_s is None else "still on the air"
        kind = "self-test" if frame.self_test else "cancellation" if is_cancellation(frame) else "alert"
        where = " at {:.5f}, {:.5f}".format(*frame.position_deg) if frame.position_deg else ""
        return f"{kind} from {frame.hex_id} ({country_name(frame.country) or f'country {frame.country}'}){where}"

    def is_alert(self, transmission: Transmission[F]) -> bool:
        """The later pieces of a stuck transmission are not alerts of their own."""
        other = any(frame.self_test or is_cancellation(frame) for frame in transmission.messages)
        return not other and transmission.began_s is None

    def is_foreign(self, transmission: Transmission[F], beacon: Beacon | None) -> bool:
        """An EPIRB or a strong burst is always judged, so that a beacon with a wrong identity is not let off."""
        frame = valid_frame(transmission)
        if beacon is None:
            return self._is_unknown(transmission) or (frame is not None and self._has_other_limits(frame))
        if beacon.satellite is None or beacon.satellite.signal != self.signal:
            return True
        stranger = frame is not None and frame.hex_id != beacon.satellite.hex_id and not self._is_epirb(frame)
        return stranger and not is_strong(transmission)

    def undeclared_identity(self, transmission: Transmission[F], beacon: Beacon) -> Finding | None:
        finding = self._identity(frame, beacon) if (frame := valid_frame(transmission)) else None
        return finding if finding and finding.verdict is Verdict.FAIL else None

    def judge(self, transmission: Transmission[F], beacon: Beacon | None, reference: Reference) -> list[Finding]:
        cut_off = self._cut_off(transmission)
        if transmission.began_s is not None:
            return cut_off
        return [
            *self._signal(transmission, beacon, reference),
            *cut_off,
            *self._message(transmission, beacon, reference),
        ]

    @abstractmethod
    def _signal(self, burst: Transmission[F], beacon: Beacon | None, reference: Reference) -> Iterator[Finding]: ...

    @abstractmethod
    def _format(self, burst: Transmission[F], frame: F) -> Iterator[Finding]:
        """The checks on a valid frame that differ between the generations, sync and parity among them."""

    @abstractmethod
    def _is_epirb(self, frame: F) -> bool:
        """Or coded for testing, or in a way that does not tell."""

    @abstractmethod
    def _has_other_limits(self, frame: F) -> bool: ...

    @abstractmethod
    def _identifier(self, frame: F) -> str | None:
        """What follows the country code, if MSC.471 B.3 allows it."""

    @property
    def _frame_checks(self) -> tuple[Check, ...]:
        shared = self.shared
        return *shared.message[1:], shared.identity, shared.coding

    def _is_unknown(self, burst: Transmission[F]) -> bool:
        """Nothing shows that it comes from a beacon at all."""
        return not burst.messages and burst.began_s is None

    def _cut_off(self, burst: Transmission[F]) -> list[Finding]:
        check, on_air_s = self.shared.cut_off, burst.end_s - (burst.start_s if burst.began_s is None else burst.began_s)
        start_seen = burst.began_s is not None or not burst.cut_start
        # Audio has no measurements, and does not show when the carrier came or went.
        whole = start_seen and not burst.cut_end and bool(burst.measurements)
        if not whole and on_air_s <= CUT_OFF_S + _TIMING_S:
            return []
        return [check.measured(Measurement(on_air_s, _TIMING_S), "and still going" if burst.cut_end else "")]

    def _message(self, burst: Transmission[F], beacon: Beacon | None, reference: Reference) -> Iterator[Finding]:
        shared, frame = self.shared, valid_frame(burst)
        if frame is None:
            yield self._unreadable(burst)
            yield from (check.not_tested("no message could be read") for check in self._frame_checks)
            return
        yield shared.readable.observed(True, f"The message is {frame.hex}")
        yield from self._format(burst, frame)
        yield _sense(shared.sense, burst, frame, reference)
        yield blame(shared.fields, frame, "; ".join(frame.breaches), "Every field is coded as prescribed")
        if beacon is None or shared.homing.only_for in beacon.features:
            yield self._homing(frame, beacon)
        yield self._identity(frame, beacon)
        yield self._coding(frame, beacon)

    def _unreadable(self, burst: Transmission[F]) -> Finding:
        check = self.shared.readable
        if any(frame.certain for frame in burst.messages):
            return check.observed(False, "The message has more wrong bits than its BCH code can correct")
        if not burst.messages and burst.cut:
            return check.not_tested("the burst is cut by the edge of the recording")
        if not burst.messages and is_strong(burst):
            return check.observed(False, "The transmission is strong but holds no message")
        return check.unsettled("no message could be read; a stronger signal would settle it")

    def _homing(self, frame: F, beacon: Beacon | None) -> Finding:
        flag = frame.details.get("homing")
        if beacon is None:
            return self.shared.homing.not_tested("no beacon file says whether it has a homer; give --beacon")
        if flag is None:
            return self.shared.homing.observed(True, "Its protocol has no homing flag")
        wrong = "" if flag in (True, "121.5 MHz", "other") else "the message denies the beacon's 121.5 MHz homer"
        return blame(self.shared.homing, frame, wrong, "The message tells of a homer")

    def _identity(self, frame: F, beacon: Beacon | None) -> Finding:
        if beacon is None or beacon.satellite is None:
            return self.shared.identity.not_tested("no beacon file says what it should be; give --beacon")
        return same_identity(self.shared.identity, frame, beacon.satellite.hex_id, "the beacon file has")

    def _coding(self, frame: F, beacon: Beacon | None) -> Finding:
        check, country, identifier = self.shared.coding, country_name(frame.country), self._identifier(frame)
        if beacon is None and not self._is_epirb(frame):
            return check.not_tested("the beacon is not an EPIRB")
        if country is None:
            return blame(check, frame, f"no country has the code {frame.country}", "")
        wrong = "" if identifier else "it is not an EPIRB's MMSI, serial number or call sign"
        return blame(check, frame, wrong, f"The identity is country {frame.country} ({country}) and {identifier}")


def valid_frame(burst: Transmission[F]) -> F | None:
    return next((frame for frame in burst.messages if frame.valid), None)


def is_cancellation(frame: Frame) -> bool:
    return isinstance(frame, second.Frame) and frame.cancellation


def is_strong(burst: Transmission[Any]) -> bool:
    strength = burst.measurements.get("cn0_dbhz")
    return strength is not None and strength.value >= STRONG_DBHZ


def blame(check: Check, frame: Frame, wrong: str, right: str) -> Finding:
    """For what parity protects: noise is ruled out by clear bits, or by parity that needed no correction."""
    return _blame(check, frame.certain or frame.parity_ok, wrong, right)


def blame_bits(check: Check, frame: Frame, wrong: str, right: str) -> Finding:
    """For single bits, which only a clear signal can pin on the beacon."""
    return _blame(check, frame.certain, wrong, right)


def same_identity(check: Check, frame: Frame, required: str, source: str) -> Finding:
    wrong = "" if frame.hex_id == required else f"it sends {frame.hex_id}, and {source} {required}"
    return blame(check, frame, wrong, f"It sends {frame.hex_id}, as {source}")


def exact_parity(check: Check, frame: Frame) -> Finding:
    wrong = f"bits {numbers(frame.parity_errors)} had to be corrected" if frame.parity_errors else ""
    return blame_bits(check, frame, wrong, "No bit had to be corrected")


def overlong(check: Check, burst: Transmission[Any], longest_s: float) -> Finding | None:
    """A burst whose ends could not be measured may still be plainly too long."""
    if "burst_s" in burst.measurements or burst.duration_s <= longest_s + _TIMING_S:
        return None
    return check.observed(False, f"The burst lasts {burst.duration_s:.2f} s or more. Allowed: {longest_s:.4g} s")


def numbers(bits: tuple[int, ...]) -> str:
    return ", ".join(map(str, bits))


def _blame(check: Check, certain: bool, wrong: str, right: str) -> Finding:
    if not wrong:
        return check.observed(True, right)
    if certain:
        return check.observed(False, f"{check.title}: {wrong}")
    return check.unsettled(f"{wrong}, which noise could explain. {_NOISE}")


def _sense(check: Check, burst: Transmission[Any], frame: Frame, reference: Reference) -> Finding:
    if "carrier_hz" not in burst.measurements:
        return check.not_tested("audio does not show it")
    if frame.inverted and not reference.upright:
        return check.unsettled("the phase is mirrored, as it also is when a recorder swaps I and Q")
    return blame(check, frame, "the phase is mirrored" if frame.inverted else "", "The phase turns the prescribed way")
