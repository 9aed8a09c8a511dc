"""A frame: what it says, and how it departs from what C/S T.001 prescribes. Needs no NumPy."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from epirb_rig.signals.cospas.bits import Bits, hex_digits
from epirb_rig.signals.cospas.record import shared_keys
from epirb_rig.signals.fgb import position, protocols
from epirb_rig.signals.fgb.bch import BCH_1, BCH_2
from epirb_rig.signals.fgb.protocols import Details, Protocol
from epirb_rig.signals.fgb.supplement import breaches, listening_minute, supplement

BIT_SYNC_BITS, SHORT_BITS, LONG_BITS = 15, 112, 144
_ID_BITS = 85
_MOST_SYNC_ERRORS = 3


class Sync(StrEnum):
    NORMAL = "normal"
    SELF_TEST = "self-test"
    UNKNOWN = "unknown"


SYNC_WORDS = {Sync.NORMAL: Bits.from_hex("FFFE2F"), Sync.SELF_TEST: Bits.from_hex("FFFED0")}


@dataclass(frozen=True)
class Frame:
    """`valid` says that it decodes; `exact` that it was also sent just as prescribed."""

    bits: Bits
    """From bit 1, corrected: 112 or 144 of them, or 85 when only a Hex ID was given."""
    received: Bits
    """From bit 1, uncorrected, and as many as were sent."""
    valid: bool
    sync: Sync | None = None
    """The nearer sync word, or None for hex that leaves it out."""
    sync_errors: tuple[int, ...] = ()
    parity_errors: tuple[int, ...] = ()
    """The numbers of the bits that the BCH codes corrected."""
    inverted: bool = False
    """The phase was mirrored: the receiver swaps I and Q, or the beacon modulates the wrong way round."""
    certain: bool = True
    """Every bit stood so far above the noise that a wrong one is the sender's doing."""

    @property
    def corrected_bits(self) -> int:
        return len(self.parity_errors)

    @property
    def self_test(self) -> bool:
        return self.sync is Sync.SELF_TEST

    @property
    def synchronised(self) -> bool:
        """Whether bits 1 to 24 are near enough to a sync word to vouch for the frame."""
        return len(self.sync_errors) <= _MOST_SYNC_ERRORS

    @property
    def parity_ok(self) -> bool:
        return self.valid and not self.parity_errors

    @property
    def length_ok(self) -> bool:
        """Whether the format flag tells the length. A self-test may stop a long message at bit 112."""
        if len(self.bits) == _ID_BITS:
            return True
        if not self.bits.flag(25):
            # The short format has been withdrawn from the location protocols.
            return len(self.received) == SHORT_BITS and self.bits.flag(26)
        may_stop = self.sync in (Sync.SELF_TEST, None)
        return len(self.received) == LONG_BITS or (may_stop and len(self.received) == SHORT_BITS)

    @property
    def exact(self) -> bool:
        return self.parity_ok and self.length_ok and not (self.sync_errors or self.inverted or self.breaches)

    @property
    def breaches(self) -> tuple[str, ...]:
        """Each way in which the fields break the coding rules, as a phrase."""
        return tuple(breaches(self.bits)) if self.valid and len(self.bits) > _ID_BITS else ()

    @property
    def hex(self) -> str | None:
        """The corrected frame from bit 1. Where the sync word was not given, the normal one stands in."""
        return None if len(self.bits) == _ID_BITS else self.bits.hex()

    @property
    def hex_id(self) -> str:
        return position.hex_id(self.bits)

    @property
    def country(self) -> int:
        return self.bits.field(27, 36)

    @property
    def protocol(self) -> Protocol:
        return protocols.protocol_of(self.bits)

    @property
    def position_deg(self) -> tuple[float, float] | None:
        return position.position_deg(self.bits) if self.valid and len(self.bits) > _ID_BITS else None

    @property
    def position_is_default(self) -> bool:
        """Not the same as having no position, which nonsense in the position bits also gives."""
        return position.position_is_default(self.bits)

    @property
    def details(self) -> Details:
        """The protocol's own fields, such as `mmsi`, `serial`, `call_sign` and `homing`."""
        details = protocols.identity(self.bits) | supplement(self.bits)
        if self.protocol is Protocol.RLS_LOCATION:
            details["rls_listening_minute"] = listening_minute(self.hex_id)
        return details

    def as_json(self) -> dict[str, Any]:
        return {
            **shared_keys(self),
            "protocol": self.protocol.value,
            "protocol_code": str(protocols.protocol_code(self.bits)),
            **self.details,
            "sync": self.sync.value if self.sync else None,
            "self_test": self.self_test,
            "exact": self.exact,
            "breaches": list(self.breaches),
            "corrected_bits": self.corrected_bits,
            "parity_errors": list(self.parity_errors),
            "sync_errors": list(self.sync_errors),
            "length_ok": self.length_ok,
            "inverted": self.inverted,
            "certain": self.certain,
        }


def decode_frame(received: Bits, doubtful: Collection[int] = ()) -> Frame:
    """Decode 112 to 144 bits, from bit 1. `doubtful` numbers those that the demodulator is unsure of."""
    sync, sync_errors = _nearest_sync(received)
    bits = received if sync is Sync.UNKNOWN else received.flipped(sync_errors)

    first = BCH_1.errors(bits, doubtful)
    # One random word in 23 is within reach of BCH-1, so a correction needs the sync word as a witness.
    if first and len(sync_errors) > _MOST_SYNC_ERRORS:
        first = None
    bits = bits.flipped(first or ())

    second: tuple[int, ...] | None = ()
    if bits.flag(25) and len(received) == LONG_BITS:
        second = BCH_2.errors(bits, doubtful)
        # Orbitography beacons need not fill in BCH-2, so it may mend only what noise has plausibly done.
        plausible = second and doubtful and (len(second) == 1 or set(second) <= set(doubtful))
        if protocols.protocol_of(bits) is Protocol.ORBITOGRAPHY and not plausible:
            second = ()
        bits = bits.flipped(second or ())
    else:
        bits = bits.part(1, SHORT_BITS)

    # All zeros satisfy any linear code, and a plain 400 Hz tone demodulates to them.
    valid = first is not None and second is not None and bits.field(25, 85) != 0
    return Frame(bits, received, valid, sync, sync_errors, (first or ()) + (second or ()))


def decode_hex(text: str) -> Frame:
    """Decode a 15 Hex ID, a message from bit 25 (22 or 30 digits) or a whole frame (28 or 36)."""
    digits = hex_digits(text)
    normal = SYNC_WORDS[Sync.NORMAL]
    if len(digits) == 15:
        bits = normal + Bits(0, 1) + Bits.from_hex(digits)
        return Frame(bits, bits, valid=True)
    if len(digits) in (22, 30):
        return replace(decode_frame(_unpadded(normal + Bits.from_hex(digits))), sync=None)
    if len(digits) in (28, 36):
        return decode_frame(_unpadded(Bits.from_hex(digits)))
    raise ValueError(
        f"A first-generation code cannot have {len(digits)} hex digits. "
        "Give the 15 Hex ID, the message from bit 25 (22 or 30 digits) or the whole frame (28 or 36)."
    )


def _nearest_sync(received: Bits) -> tuple[Sync, tuple[int, ...]]:
    differences = {sync: Bits(received.field(1, 24) ^ word.value, 24) for sync, word in SYNC_WORDS.items()}
    sync = min(differences, key=lambda each: differences[each].value.bit_count())
    errors = tuple(number for number, bit in enumerate(str(differences[sync]), 1) if bit == "1")
    return (sync if differences[sync].field(16, 24).bit_count() <= 2 else Sync.UNKNOWN), errors


def _unpadded(bits: Bits) -> Bits:
    """Ground stations write 112 bits as 144 by adding zeros or ones."""
    if len(bits) == SHORT_BITS or bits.field(113, 144) not in (0, 0xFFFFFFFF):
        return bits
    return bits if bits.flag(25) and BCH_2.errors(bits) == () else bits.part(1, SHORT_BITS)
