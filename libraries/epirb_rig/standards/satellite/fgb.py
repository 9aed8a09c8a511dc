"""The first-generation burst: C/S T.001, 2.2, 2.3 and annex A."""

import math
from collections.abc import Iterator
from dataclasses import replace

from epirb_rig.config.beacon_file import Beacon
from epirb_rig.config.satellite import FIRST_GENERATION_CHANNELS_HZ, Satellite
from epirb_rig.signals.fgb.message import LONG_BITS, SHORT_BITS, Frame
from epirb_rig.signals.fgb.protocols import Protocol
from epirb_rig.signals.model import Measurement, Reference, Transmission
from epirb_rig.standards.checks import BETTER_LEVEL, Check, Finding
from epirb_rig.standards.rules import Series, centre_known, judge_carrier
from epirb_rig.standards.satellite import fgb_schedule, fgb_stability
from epirb_rig.standards.satellite.common import (
    B1,
    QUIETER_BAND,
    Gauge,
    SatelliteRules,
    SharedChecks,
    blame_bits,
    exact_parity,
    numbers,
    overlong,
    valid_frame,
)
from epirb_rig.standards.satellite.schedule import by_sender
from epirb_rig.standards.verdicts import Verdict

SHORT_S, LONG_S = 0.44, 0.52
_CHANNEL_B_HZ, _CHANNEL_C_HZ = 406.025e6, 406.028e6
_AGED_KHZ = 5.0

CARRIER = Check("406.carrier", "Carrier error", B1, "kHz", -1, 1, clocked=True)
BURST = Check("406.burst", "Error in the burst's length", B1, "%", -1, 1)
PREAMBLE = Check("406.preamble", "Unmodulated carrier", B1, "ms", 158.4, 161.6)
BIT_RATE = Check("406.bit-rate", "Bit rate", B1, "bit/s", 396, 404)
RLS_BIT_RATE = replace(BIT_RATE, low=399.6, high=400.4)
POSITIVE_PHASE = Check("406.positive-phase", "Positive phase deviation", B1, "rad", 1.0, 1.2)
NEGATIVE_PHASE = Check("406.negative-phase", "Negative phase deviation", B1, "rad", -1.2, -1.0)
RISE = Check("406.rise", "Rise time of the phase", B1, "µs", 50, 250)
FALL = Check("406.fall", "Fall time of the phase", B1, "µs", 50, 250)
SYMMETRY = Check("406.symmetry", "Asymmetry of the modulation", B1, high=0.05)
POWER = Check("406.power", "Power", B1, "dBm", 35, 39)
POWER_RISE = Check("406.power-rise", "Rise time of the power", B1, "ms", high=5)
LEAKAGE = Check("406.leakage", "Carrier before the burst", B1, "mW", high=0.1)
MASK = Check("406.mask", "Margin under the spurious mask", B1, "dB", low=0)
LENGTH = Check("406.length", "Number of bits", B1)

GAUGES = (
    Gauge(PREAMBLE, "preamble_s", 1e3),
    Gauge(POSITIVE_PHASE, "positive_phase_rad"),
    Gauge(NEGATIVE_PHASE, "negative_phase_rad"),
    Gauge(RISE, "rise_s", 1e6),
    Gauge(FALL, "fall_s", 1e6),
    Gauge(SYMMETRY, "symmetry"),
    Gauge(POWER_RISE, "power_rise_s", 1e3),
    Gauge(LEAKAGE, "leakage_w", 1e3, QUIETER_BAND),
    Gauge(MASK, "mask_margin_db"),
)

Burst = Transmission[Frame]


class FgbRules(SatelliteRules[Frame]):
    signal = "406"
    shared = SharedChecks(signal)
    checks = (
        *(CARRIER, BURST, BIT_RATE, POWER, *(each.check for each in GAUGES), LENGTH, *shared),
        *(*fgb_schedule.CHECKS, *fgb_stability.CHECKS),
    )
    essential = (shared.readable,)
    enough = fgb_schedule.ROUND + 1

    def carriers(self, beacon: Beacon) -> dict[float, Check]:
        return {beacon.satellite.channel: _carrier_check(beacon.satellite)} if beacon.satellite else {}

    def judge_series(self, series: Series[Frame], beacon: Beacon | None) -> list[Finding]:
        judges = fgb_schedule.judge, fgb_stability.judge
        return [finding for each in by_sender(series) for judge in judges for finding in judge(each)]

    def next_due_s(self, alerts: int) -> float:
        return fgb_schedule.LONGEST_S

    def _signal(self, burst: Burst, beacon: Beacon | None, reference: Reference) -> Iterator[Finding]:
        frame = valid_frame(burst)
        return_link = frame is not None and frame.protocol is Protocol.RLS_LOCATION
        yield _carrier(burst, beacon.satellite if beacon else None, reference)
        yield _burst_length(burst)
        yield Gauge(RLS_BIT_RATE if return_link else BIT_RATE, "bit_rate").read(burst, reference)
        yield judge_power(POWER, burst)
        yield from (gauge.read(burst, reference) for gauge in GAUGES)

    def _format(self, burst: Burst, frame: Frame) -> Iterator[Finding]:
        sync, parity = self.shared.sync, self.shared.parity
        if burst.cut_start and not frame.certain:
            yield sync.not_tested("the recording may start after the first bit")
        else:
            wrong = f"bits {numbers(frame.sync_errors)} are wrong" if frame.sync_errors else ""
            yield blame_bits(sync, frame, wrong, f"Bits 1 to 24 are the {frame.sync} pattern")
        sent = len(frame.received)
        if burst.cut_end and frame.bits.flag(25) and sent < LONG_BITS:
            yield from (check.not_tested("the recording ends before the message does") for check in (parity, LENGTH))
            return
        yield exact_parity(parity, frame)
        wrong = "" if frame.length_ok else f"{sent} were sent, which its format flag and protocol do not allow"
        yield blame_bits(LENGTH, frame, wrong, f"The message has {sent} bits")

    @property
    def _frame_checks(self) -> tuple[Check, ...]:
        return *super()._frame_checks, LENGTH

    def _is_epirb(self, frame: Frame) -> bool:
        return frame.details["beacon_type"] in ("EPIRB", "test", None)

    def _has_other_limits(self, frame: Frame) -> bool:
        return frame.protocol in (Protocol.ORBITOGRAPHY, Protocol.ELT_DT_LOCATION)

    def _identifier(self, frame: Frame) -> str | None:
        details = frame.details
        if details["beacon_type"] == "test":
            return "a test coding, which must be replaced before service"
        names = {"mmsi": "MMSI", "serial": "serial number", "call_sign": "call sign"}
        given = (f"{name} {details[key]}" for key, name in names.items() if details.get(key) not in (None, ""))
        return next(given, None) if details["beacon_type"] == "EPIRB" else None


def judge_power(check: Check, burst: Burst) -> Finding:
    if (power := burst.measurements.get("power_w")) is None:
        return check.unmeasured(burst, "power_w")
    dbm = Measurement(10 * math.log10(power.value) + 30, 10 * math.log10(1 + power.uncertainty / power.value))
    return check.measured(dbm, cure=BETTER_LEVEL)


def _carrier_check(declared: Satellite) -> Check:
    if declared.aged:
        return replace(CARRIER, low=-_AGED_KHZ, high=2.0 if declared.channel == _CHANNEL_C_HZ else _AGED_KHZ)
    return replace(CARRIER, low=-2, high=2) if declared.channel == _CHANNEL_B_HZ else CARRIER


def _carrier(burst: Burst, declared: Satellite | None, reference: Reference) -> Finding:
    if declared:
        return judge_carrier(_carrier_check(declared), burst, declared.channel, reference)
    carrier = burst.measurements.get("carrier_hz")
    if carrier is None or not centre_known(carrier):
        return judge_carrier(CARRIER, burst, FIRST_GENERATION_CHANNELS_HZ[0], reference)
    # The channels' tolerances overlap, so the nearest channel can convict a beacon but cannot clear it.
    nearest_hz = min(FIRST_GENERATION_CHANNELS_HZ, key=lambda hz: abs(hz - carrier.value))
    finding = judge_carrier(replace(CARRIER, low=-_AGED_KHZ, high=_AGED_KHZ), burst, nearest_hz, reference)
    if finding.verdict is Verdict.FAIL:
        return finding
    return CARRIER.not_tested(f"it is at {carrier.value / 1e6:.4f} MHz, but no beacon file says which channel it has")


def _burst_length(burst: Burst) -> Finding:
    if (length := burst.measurements.get("burst_s")) is None:
        return overlong(BURST, burst, 1.01 * LONG_S) or BURST.unmeasured(burst, "burst_s")
    if burst.messages:
        long = len(burst.messages[0].received) > (SHORT_BITS + LONG_BITS) / 2
    else:
        long = length.value > (SHORT_S + LONG_S) / 2
    nominal_s = LONG_S if long else SHORT_S
    error = Measurement(100 * (length.value / nominal_s - 1), 100 * length.uncertainty / nominal_s)
    return BURST.measured(error, f"{length.value * 1e3:.1f} ms against {nominal_s * 1e3:g} ms")
