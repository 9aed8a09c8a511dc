"""A frame: what it says, and how it departs from what C/S T.018 prescribes. Needs no NumPy."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from epirb_rig.signals.cospas.bits import Bits, hex_digits
from epirb_rig.signals.cospas.record import shared_keys
from epirb_rig.signals.sgb import bch, identity
from epirb_rig.signals.sgb.reading import Reading
from epirb_rig.signals.sgb.rotating import CANCELLATION, read_rotating_field

FRAME_BITS = 250
LOST = "lost_samples_s"
"""A measurement that a burst has only when samples went missing during it, and then in place of its message."""
_ID_DIGITS, _MESSAGE_DIGITS = (15, 23), (51, 63)
_BEACON_TYPES = {0: "ELT", 1: "EPIRB", 2: "PLB", 3: "ELT(DT)", 7: "system"}
_PRODUCT_TACS, _SYSTEM_TACS = range(10_000, 18_000), range(65_521, 65_536)
_NO_FIX = Bits(0b0_1111111_000001111100000_0_11111111_111110000011111, 47)
_NOT_POSITIONS = {_NO_FIX: "no fix", _NO_FIX.flipped((1, 24)): "no source"}


@dataclass(frozen=True)
class Frame:
    """`valid` says that it decodes; `exact` that it was also sent just as prescribed."""

    bits: Bits
    """From bit 1, corrected: 250 of them, or 137 when only a Hex ID was given."""
    valid: bool
    parity_errors: tuple[int, ...] = ()
    """The numbers of the bits that the BCH code corrected."""
    self_test: bool | None = None
    """Which spreading code carried it. Hex does not tell."""
    preamble_errors: int = 0
    """How many of the 50 preamble bits were not 0."""
    inverted: bool = False
    """The phase was mirrored: the receiver swaps I and Q, or the beacon modulates the wrong way round."""
    certain: bool = True
    """Every bit stood so far above the noise that a wrong one is the sender's doing."""
    id_digits: int = 23
    """15 when only a 15 Hex ID was given, which leaves out most of the vessel ID."""

    @property
    def corrected_bits(self) -> int:
        return len(self.parity_errors)

    @property
    def parity_ok(self) -> bool:
        return self.valid and not self.parity_errors

    @property
    def exact(self) -> bool:
        return self.parity_ok and not (self.preamble_errors or self.inverted or self.breaches)

    @property
    def hex(self) -> str | None:
        """Two zero bits, then the corrected frame."""
        return self.bits.hex() if self._whole else None

    @property
    def hex_id(self) -> str:
        return identity.hex_id(self.bits)[: self.id_digits]

    @property
    def hex_id_15(self) -> str:
        return self.hex_id[:15]

    @property
    def country(self) -> int:
        return self.bits.field(31, 40)

    @property
    def position_deg(self) -> tuple[float, float] | None:
        if not (self.valid and self._whole):
            return None
        north, east = _degrees(self.bits.part(44, 66)), _degrees(self.bits.part(67, 90))
        return (north, east) if abs(north) <= 90 and abs(east) <= 180 else None

    @property
    def position_is_default(self) -> bool:
        """Not the same as having no position, which nonsense in the position bits also gives."""
        return self.bits.part(44, 90) in _NOT_POSITIONS

    @property
    def rotating_field(self) -> int | None:
        return self.bits.field(155, 158) if self._whole else None

    @property
    def cancellation(self) -> bool:
        return self.valid and self.rotating_field == CANCELLATION

    @property
    def details(self) -> dict[str, Any]:
        """The main and rotating fields by name, such as `tac`, `mmsi`, `homing` and `hours_active`."""
        return self._reading.details

    @property
    def breaches(self) -> tuple[str, ...]:
        """Each way in which the fields break the coding rules, as a phrase."""
        return tuple(self._reading.breaches)

    @property
    def remarks(self) -> tuple[str, ...]:
        """What is well coded, but not to be expected of a product."""
        tac = self.bits.field(1, 16)
        issued = tac in (_SYSTEM_TACS if self.details["vessel_id_type"] == "system test" else _PRODUCT_TACS)
        return () if issued else (f"TAC {tac} is outside the range that is issued to such beacons",)

    def as_json(self) -> dict[str, Any]:
        return {
            **shared_keys(self),
            "hex_id_15": self.hex_id_15,
            **self.details,
            "self_test": self.self_test,
            "cancellation": self.cancellation,
            "exact": self.exact,
            "breaches": list(self.breaches),
            "remarks": list(self.remarks),
            "corrected_bits": self.corrected_bits,
            "parity_errors": list(self.parity_errors),
            "preamble_errors": self.preamble_errors,
            "inverted": self.inverted,
            "certain": self.certain,
        }

    @property
    def _whole(self) -> bool:
        return len(self.bits) == FRAME_BITS

    @cached_property
    def _reading(self) -> Reading:
        reading = Reading(self.bits)
        identity.read_identity(reading)
        if self.id_digits == 23:
            identity.read_vessel_id(reading)
        if self._whole:
            reading.require(self.bits.value != 0, "every bit is 0, which is no message")
            reading.flag("homing", 41)
            reading.flag("return_link", 42)
            status = _NOT_POSITIONS.get(self.bits.part(44, 90), "fix" if self.position_deg else "invalid")
            reading.details["position_status"] = status
            reading.require(status != "invalid" or not self.valid, "the position is neither on Earth nor a default")
            reading.choice("beacon_type", 138, 140, _BEACON_TYPES)
            reading.filled(141, 154, int(self.rotating_field != CANCELLATION))
            read_rotating_field(reading)
        return reading


def decode_frame(received: Bits) -> Frame:
    """Decode 250 bits."""
    errors = bch.errors(received)
    bits = received.flipped(errors or ())
    # All zeros satisfy any linear code, and a spreading code without data demodulates to them.
    return Frame(bits, valid=errors is not None and bits.value != 0, parity_errors=errors or ())


def is_second_generation(text: str) -> bool:
    """Whether hex is for `decode_hex` here. Both generations have a 15 Hex ID, and its fixed bits tell them apart."""
    digits = hex_digits(text)
    if len(digits) == 15:
        return identity.is_hex_id(Bits.from_hex(digits))
    return len(digits) in _ID_DIGITS + _MESSAGE_DIGITS


def decode_hex(text: str) -> Frame:
    """Decode a Hex ID (15 or 23 digits), or a message without its parity (51) or with it (63)."""
    digits = hex_digits(text)
    if len(digits) in _MESSAGE_DIGITS:
        bits = _unpadded(Bits.from_hex(digits))
        return decode_frame(bits if len(bits) == FRAME_BITS else bch.with_parity(bits))
    if len(digits) not in _ID_DIGITS:
        raise ValueError(
            f"A second-generation code cannot have {len(digits)} hex digits. "
            "Give the Hex ID (15 or 23 digits), or the message without its parity (51) or with it (63)."
        )
    if not identity.is_hex_id(Bits.from_hex(digits)):
        raise ValueError(
            "A second-generation Hex ID has 1 in bit 1 and 101 in bits 12-14, and this has not. "
            "Check its first four digits."
        )
    return Frame(identity.message_of(Bits.from_hex(digits)), valid=True, id_digits=len(digits))


def _unpadded(padded: Bits) -> Bits:
    """Two pad bits go in front. Some write them at the end, which the spare bits betray but parity may not."""
    usual, other = padded.part(3, len(padded)), padded.part(1, len(padded) - 2)
    if padded.value & 0b11 or _has_spare_bits(usual) or not _has_spare_bits(other):
        return usual
    # Wrong bits that only mimic the other alignment leave its parity broken.
    return usual if len(other) == FRAME_BITS and bch.errors(other) is None else other


def _has_spare_bits(message: Bits) -> bool:
    return message.field(141, 154) == (0 if message.field(155, 158) == CANCELLATION else 0x3FFF)


def _degrees(coordinate: Bits) -> float:
    """Sign and magnitude, in steps of 1/32768°."""
    steps = coordinate.field(2, len(coordinate))
    return (-steps if coordinate.flag(1) else steps) / 32768
