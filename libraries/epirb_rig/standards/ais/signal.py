"""Judges the radio signal of AIS packets."""

import math
from collections.abc import Iterator, Mapping, Sequence

from epirb_rig.signals.ais.message import AisMessage
from epirb_rig.signals.model import Measurement, Reference, Transmission, clocked
from epirb_rig.standards.ais import limits
from epirb_rig.standards.checks import BETTER_CLOCK, BETTER_LEVEL, Check, Finding
from epirb_rig.standards.rules import cure_for, judge_carrier

Packet = Transmission[AisMessage]

# Each check's measurement, and the scale to its unit.
_READINGS = {
    limits.FIRST_BITS: ("deviation_bits_0_1_hz", 1.0),
    limits.NEXT_BITS: ("deviation_bits_2_3_hz", 1.0),
    limits.TRAINING: ("deviation_training_hz", 1.0),
    limits.RUNS: ("deviation_runs_hz", 1.0),
    limits.ALTERNATIONS: ("deviation_alternations_hz", 1.0),
    limits.MASK_NEAR: ("mask_near_excess_db", 1.0),
    limits.MASK_FAR: ("mask_far_excess_db", 1.0),
    limits.FREQUENCY_SETTLING: ("settling_frequency_error_hz", 1.0),
    limits.POWER_SETTLING: ("settling_power_error", 100.0),
    limits.RAMP_START: ("ramp_start_s", 1e6),
    limits.RAMP_UP: ("power_at_bit_6_db", 1.0),
    limits.LOWEST: ("power_lowest_db", 1.0),
    limits.HIGHEST: ("power_highest_db", 1.0),
    limits.RAMP_DOWN: ("ramp_down_s", 1e6),
    limits.ON_AIR: ("on_air_s", 1e3),
}
_RATE_METHOD = 0.05
"""The part of a packet's uncertainty, in bit/s, that averaging does not shrink."""


def judge_signal(packet: Packet, reference: Reference, wider: Mapping[Check, Check]) -> Iterator[Finding]:
    measured = packet.measurements
    yield judge_carrier(wider.get(limits.CARRIER, limits.CARRIER), packet, nearest_channel_hz(packet), reference)
    yield limits.POWER.read(packet, "power_w", 1e3, BETTER_LEVEL)
    for check, (name, scale) in _READINGS.items():
        # A packet need not hold every pattern of bits. Others will.
        lacks_pattern = check in (limits.RUNS, limits.ALTERNATIONS) and "deviation_hz" in measured
        if name in measured or not lacks_pattern:
            yield wider.get(check, check).read(packet, name, scale)
    # Only a very strong packet shows it, and one is enough.
    yield from (
        limits.LEAKAGE.read(packet, name)
        for name in ("power_before_slot_db", "power_after_ramp_db")
        if name in measured
    )


def nearest_channel_hz(packet: Packet) -> float:
    carrier = packet.measurements.get("carrier_hz", Measurement(0, 0))
    return min(limits.CHANNELS_HZ.values(), key=lambda hz: abs(hz - carrier.value))


def judge_bit_rate(packets: Sequence[Packet], reference: Reference) -> Finding:
    """One packet is too short to show 50 ppm, so this is their weighted mean."""
    rates = [each.measurements["bit_rate"] for each in packets if "bit_rate" in each.measurements]
    if not rates:
        return limits.BIT_RATE.not_tested(packets[0].unmeasured.get("bit_rate", "it could not be measured"))
    shared = math.hypot(rates[0].value * reference.clock_ppm * 1e-6, _RATE_METHOD)
    weights = [1 / max(each.uncertainty**2 - shared**2, 1e-6) for each in rates]
    mean = sum(weight * each.value for weight, each in zip(weights, rates, strict=True)) / sum(weights)
    noise = 1 / math.sqrt(sum(weights))
    rate = clocked(mean, reference, _RATE_METHOD, noise)
    cure = BETTER_CLOCK if cure_for(rate, reference) == BETTER_CLOCK else "More messages would settle it."
    return limits.BIT_RATE.measured(rate, f"the mean of {len(rates)} messages", cure)
