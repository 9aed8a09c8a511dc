"""The rotating field, bits 155-202 (C/S T.018, Tables 3.3 to 3.9)."""

from collections.abc import Callable
from itertools import pairwise

from epirb_rig.signals.sgb.reading import Reading

GENERAL, IN_FLIGHT, RETURN_LINK, NATIONAL, TWO_WAY, CANCELLATION = 0, 1, 2, 3, 4, 15


def _ranges(*bounds: int | None, unknown: int) -> dict[int, list[int | None] | None]:
    """Each code stands for [above, up to]."""
    return {**dict(enumerate(map(list, pairwise(bounds)))), unknown: None}


_DILUTIONS = _ranges(0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 30, 50, None, unknown=15)
_FIXES = {0: "none", 1: "2D", 2: "3D"}
_PROVIDERS = {1: "Galileo", 2: "GLONASS", 3: "BDS"}


def read_rotating_field(reading: Reading) -> None:
    number = reading.details["rotating_field"] = reading.bits.field(155, 158)
    _READERS.get(number, _spare)(reading)


def _general(reading: Reading) -> None:
    reading.number("hours_active", 159, 164)
    reading.number("fix_age_minutes", 165, 175, unknown=2047)
    _altitude(reading)
    reading.choice("hdop", 186, 189, _DILUTIONS)
    reading.choice("vdop", 190, 193, _DILUTIONS)
    reading.choice("activation", 194, 195, {0: "manual", 1: "automatic", 2: "external"})
    reading.choice("battery_percent", 196, 198, _ranges(0, 5, 10, 25, 50, 75, 100, unknown=7))
    reading.choice("fix", 199, 200, _FIXES)
    reading.filled(201, 202, 0)


def _in_flight(reading: Reading) -> None:
    reading.number("fix_utc_s", 159, 175, unknown=2**17 - 1)
    reading.require((reading.details["fix_utc_s"] or 0) <= 86400, "the time of the fix is beyond the end of a day")
    _altitude(reading)
    reading.choice("trigger", 186, 189, {1: "crew", 4: "impact", 8: "avionics"})
    reading.choice("fix", 190, 191, _FIXES)
    reading.choice("battery_percent", 192, 193, _ranges(0, 33, 66, 100, unknown=3))
    reading.filled(194, 202, 0)


def _return_link(reading: Reading) -> None:
    bits = reading.bits
    reading.flag("accepts_automatic_acknowledgement", 161)
    reading.flag("accepts_manual_acknowledgement", 162)
    reading.choice("provider", 167, 169, _PROVIDERS)
    reading.flag("automatic_acknowledgement_received", 170)
    reading.flag("manual_acknowledgement_received", 171)
    reading.details["return_message"] = bits.part(172, 191).hex() if bits.flag(170) else None
    reading.require(bits.field(161, 162) != 0, "a return-link beacon should accept some acknowledgement")
    reading.require(not bits.flag(171), "bit 171 reports a manual acknowledgement, which is not in service")
    if reading.details["provider"] != "Galileo":
        reading.filled(170, 191, 0)
    elif not bits.flag(170):
        reading.filled(172, 191, 0)
    for first, last in ((159, 160), (163, 166), (192, 202)):
        reading.filled(first, last, 0)


def _national(reading: Reading) -> None:
    reading.details["national_bits"] = reading.bits.part(159, 202).hex()


def _two_way(reading: Reading) -> None:
    reading.choice("provider", 159, 161, _PROVIDERS)
    reading.number("database_version", 162, 166)
    reading.flag("acknowledgement_received", 167)
    reading.filled(168, 169, 0)
    pairs = (reading.bits.part(first, first + 10) for first in (170, 181, 192))
    reading.details["answers"] = [{"question": pair.field(1, 7), "answer": pair.field(8, 11)} for pair in pairs]


def _cancellation(reading: Reading) -> None:
    reading.filled(159, 200, 1)
    reading.choice("deactivation", 201, 202, {0b10: "manual", 0b01: "external"})


def _spare(reading: Reading) -> None:
    reading.breaches.append(f"rotating field {reading.details['rotating_field']} is not assigned")
    reading.filled(159, 202, 0)


def _altitude(reading: Reading) -> None:
    code = reading.bits.field(176, 185)
    reading.details["altitude_m"] = None if code == 1023 else 16 * code - 400


_READERS: dict[int, Callable[[Reading], None]] = {
    GENERAL: _general,
    IN_FLIGHT: _in_flight,
    RETURN_LINK: _return_link,
    NATIONAL: _national,
    TWO_WAY: _two_way,
    CANCELLATION: _cancellation,
}
