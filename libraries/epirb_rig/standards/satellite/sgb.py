"""The second-generation burst: C/S T.018, sections 2 and 3."""

from collections.abc import Iterator

from epirb_rig.config.beacon_file import Beacon
from epirb_rig.config.satellite import SECOND_GENERATION_HZ
from epirb_rig.signals.model import Reference, Transmission
from epirb_rig.signals.sgb.message import LOST, Frame
from epirb_rig.signals.sgb.rotating import GENERAL, NATIONAL, RETURN_LINK, TWO_WAY
from epirb_rig.standards.checks import Check, Finding
from epirb_rig.standards.rules import Series, judge_carrier
from epirb_rig.standards.satellite import controls, sgb_schedule
from epirb_rig.standards.satellite.common import (
    B1,
    QUIETER_BAND,
    STEADIER_CLOCK,
    Gauge,
    SatelliteRules,
    SharedChecks,
    blame,
    blame_bits,
    exact_parity,
    overlong,
)
from epirb_rig.standards.satellite.schedule import by_sender

CARRIER = Check("406-sgb.carrier", "Carrier error", B1, "Hz", -1200, 1200, clocked=True)
VARIATION = Check("406-sgb.carrier-variation", "Carrier variation within 166.7 ms", B1, "ppb", high=7.4, clocked=True)
BURST = Check("406-sgb.burst", "Length of the burst", B1, "ms", 999, 1001)
CHIP_RATE = Check("406-sgb.chip-rate", "Chip rate", B1, "chip/s", 38_399.4, 38_400.6, clocked=True)
PREAMBLE_CHIP_RATE = Check(
    "406-sgb.preamble-chip-rate", "Chip rate in the preamble", B1, "chip/s", 38_399.4, 38_400.6, clocked=True
)
CHIP_DRIFT = Check("406-sgb.chip-drift", "Chip-rate drift", B1, "chip/s²", -0.6, 0.6)
PREAMBLE_CHIP_DRIFT = Check("406-sgb.preamble-chip-drift", "Chip-rate drift in the preamble", B1, "chip/s²", -0.6, 0.6)
IQ_OFFSET = Check("406-sgb.iq-offset", "Lead of I over Q", B1, "chip", 0.49, 0.51)
IQ_BALANCE = Check("406-sgb.iq-balance", "Difference between I and Q", B1, "%", high=15)
EVM = Check("406-sgb.evm", "Error vector magnitude", B1, "%", high=2.5)
MASK = Check("406-sgb.mask", "Margin under the spurious mask", B1, "dB", low=0)
OUT_OF_BAND = Check("406-sgb.out-of-band", "Power out of band", B1, "%", high=1)
RISE = Check("406-sgb.rise", "Rise time of the power", B1, "ms", high=0.5)
FALL = Check("406-sgb.fall", "Fall time of the power", B1, "ms", high=0.5)
LEAKAGE = Check("406-sgb.leakage", "Carrier outside the burst", B1, "mW", high=0.1)
SHOCK = Check("406-sgb.shock", "Thermal shock as prescribed", B1, only_for="406-sgb")
"""A condition of the test. What the beacon does wrong meanwhile fails the other checks."""
ROTATING_FIELD = Check("406-sgb.rotating-field", "Choice of rotating field", B1)

GAUGES = (
    Gauge(CHIP_RATE, "chip_rate"),
    Gauge(PREAMBLE_CHIP_RATE, "preamble_chip_rate"),
    Gauge(CHIP_DRIFT, "chip_drift"),
    Gauge(PREAMBLE_CHIP_DRIFT, "preamble_chip_drift"),
    Gauge(IQ_OFFSET, "iq_offset_chips"),
    Gauge(IQ_BALANCE, "iq_imbalance", 100),
    Gauge(EVM, "evm", 100),
    Gauge(MASK, "mask_margin_db"),
    Gauge(OUT_OF_BAND, "out_of_band_share", 100),
    Gauge(RISE, "rise_s", 1e3),
    Gauge(FALL, "fall_s", 1e3),
    Gauge(LEAKAGE, "leakage_w", 1e3, QUIETER_BAND),
)

Burst = Transmission[Frame]


class SgbRules(SatelliteRules[Frame]):
    signal = "406-sgb"
    shared = SharedChecks(signal)
    checks = (
        *(CARRIER, VARIATION, BURST, *(each.check for each in GAUGES), ROTATING_FIELD, *shared),
        *(*sgb_schedule.CHECKS, *controls.SECOND_GENERATION_CHECKS),
    )
    essential = (shared.readable,)
    enough = sgb_schedule.BURSTS

    def judge(self, transmission: Burst, beacon: Beacon | None, reference: Reference) -> list[Finding]:
        findings = super().judge(transmission, beacon, reference)
        if lost := transmission.measurements.get(LOST):
            why = f"{abs(lost.value) * 1e3:.3g} ms of samples went missing or were repeated during the burst"
            return [each.check.void(f"{why}. Give the receiver a USB bus of its own") for each in findings]
        return findings

    def carriers(self, beacon: Beacon) -> dict[float, Check]:
        return {SECOND_GENERATION_HZ: CARRIER}

    def judge_series(self, series: Series[Frame], beacon: Beacon | None) -> list[Finding]:
        return [finding for each in by_sender(series) for finding in sgb_schedule.judge(each)]

    def next_due_s(self, alerts: int) -> float:
        return sgb_schedule.next_due_s(alerts)

    def _signal(self, burst: Burst, beacon: Beacon | None, reference: Reference) -> Iterator[Finding]:
        yield judge_carrier(CARRIER, burst, SECOND_GENERATION_HZ, reference)
        yield VARIATION.read(burst, "carrier_variation_hz", 1e9 / SECOND_GENERATION_HZ, STEADIER_CLOCK)
        yield overlong(BURST, burst, 1.001) or BURST.read(burst, "burst_s", 1e3)
        yield from (gauge.read(burst, reference) for gauge in GAUGES)

    def _format(self, burst: Burst, frame: Frame) -> Iterator[Finding]:
        wrong = f"{frame.preamble_errors} bits of the preamble are not 0" if frame.preamble_errors else ""
        if burst.cut_start and not wrong:
            yield self.shared.sync.not_tested("the recording starts after the preamble does")
        else:
            yield blame_bits(self.shared.sync, frame, wrong, "The preamble is 50 zeros")
        yield exact_parity(self.shared.parity, frame)
        allowed = (GENERAL, NATIONAL, *((RETURN_LINK, TWO_WAY) if frame.details["return_link"] else ()))
        right = frame.cancellation or frame.rotating_field in allowed
        wrong = "" if right else f"field {frame.rotating_field} is not for this kind of beacon"
        yield blame(ROTATING_FIELD, frame, wrong, f"It sends field {frame.rotating_field}")

    @property
    def _frame_checks(self) -> tuple[Check, ...]:
        return *super()._frame_checks, ROTATING_FIELD

    def _is_unknown(self, burst: Burst) -> bool:
        """Its code marks it as a beacon's even without a message. Only what has no code shows nothing but a level."""
        return set(burst.measurements) == {"cn0_dbhz"}

    def _is_epirb(self, frame: Frame) -> bool:
        return frame.details["beacon_type"] in ("EPIRB", None)

    def _has_other_limits(self, frame: Frame) -> bool:
        return bool(frame.details["beacon_type"] == "ELT(DT)")

    def _identifier(self, frame: Frame) -> str | None:
        details = frame.details
        if details["beacon_type"] != "EPIRB" or details["vessel_id_type"] not in ("none", "mmsi", "call sign"):
            return None
        test = ", in a test coding that must be replaced before service" if details["test_protocol"] else ""
        return f"serial number {details['serial']} of type {details['tac']}{test}"
