"""What a frame says beside identity and position: homing, activation, distress and the return link."""

from collections.abc import Iterator

from epirb_rig.signals.cospas.bits import Bits, remainder
from epirb_rig.signals.fgb.position import USER_LOCATION, position_deg, position_is_default
from epirb_rig.signals.fgb.protocols import Details, Protocol, identity, protocol_of

_HOMING = ("none", "121.5 MHz", "9 GHz SART", "other")
_MARITIME_DISTRESS = (
    "unspecified",
    "fire or explosion",
    "flooding",
    "collision",
    "grounding",
    "listing",
    "sinking",
    "disabled and adrift",
    "abandoning ship",
)
_OTHER_DISTRESS = {109: "fire", 110: "medical help", 111: "disabled"}
_RLS_PROVIDERS = ("spare", "Galileo", "GLONASS", "BDS")
_FIXED_BITS = {Protocol.STANDARD_LOCATION: "1101", Protocol.NATIONAL_LOCATION: "110"}
"""From bit 107."""


def supplement(frame: Bits) -> Details:
    """The fields that the protocol has and that `frame`, of 85, 112 or 144 bits, reaches."""
    protocol = protocol_of(frame)
    if protocol in USER_LOCATION:
        return {"homing": _HOMING[frame.field(84, 85)]} | (_user_tail(frame) if len(frame) > 85 else {})
    if len(frame) > 85 and protocol in (Protocol.STANDARD_LOCATION, Protocol.NATIONAL_LOCATION):
        return _source(frame, 111) | {"homing": _HOMING[frame.flag(112)]}
    if len(frame) > 85 and protocol is Protocol.RLS_LOCATION:
        return _source(frame, 107) | {"homing": _HOMING[frame.flag(108)]} | _return_link(frame)
    return {}


def breaches(frame: Bits) -> Iterator[str]:
    """Of a frame of 112 or 144 bits."""
    protocol = protocol_of(frame)
    if protocol in (Protocol.SPARE, Protocol.SECOND_GENERATION):
        yield "its protocol code is not assigned"
    fixed = _FIXED_BITS.get(protocol)
    if fixed and frame.flag(25) and str(frame.part(107, 106 + len(fixed))) != fixed:
        yield f"bits 107-{106 + len(fixed)} should be {fixed}"
    if not position_is_default(frame) and position_deg(frame) is None:
        yield "the position is neither on Earth nor the default"
    if protocol is Protocol.RLS_LOCATION and not frame.field(109, 110):
        yield "a return-link beacon should accept some acknowledgement"
    if not frame.flag(25) and identity(frame).get("float_free") and not frame.flag(108):
        yield "bit 108 should say that a float-free beacon starts automatically"


def listening_minute(hex_id: str) -> int:
    """Moffset: the minute of each hour at which an RLS beacon listens for its return message (4.5.7.2.2)."""
    return remainder(int(hex_id, 16) << 16, 0x18005) % 60


def _source(frame: Bits, number: int) -> Details:
    return {"position_source": "internal" if frame.flag(number) else "external"}


def _user_tail(frame: Bits) -> Details:
    if frame.flag(25):
        return _source(frame, 107)
    return {"automatic_activation": frame.flag(108), "distress": _distress(frame) if frame.flag(107) else None}


def _distress(frame: Bits) -> str:
    if identity(frame)["beacon_type"] == "EPIRB":
        code = frame.field(109, 112)
        return _MARITIME_DISTRESS[code] if code < len(_MARITIME_DISTRESS) else "spare"
    return ", ".join(name for number, name in _OTHER_DISTRESS.items() if frame.flag(number)) or "unspecified"


def _return_link(frame: Bits) -> Details:
    return {
        "rls_accepts_automatic": frame.flag(109),
        "rls_accepts_manual": frame.flag(110),
        "rls_received_automatic": frame.flag(111),
        "rls_received_manual": frame.flag(112),
        "rls_provider": _RLS_PROVIDERS[frame.field(113, 114)] if len(frame) > 112 else None,
    }
