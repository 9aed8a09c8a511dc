"""`epirb-rig decode`."""

import json
from typing import Annotated, Any

import typer

from epirb_rig.cli import options
from epirb_rig.errors import InputError

_LENGTHS = (
    "Give a Hex ID (15 or 23 digits), a first-generation message (22, 28, 30 or 36) or a second-generation one (51 or"
    " 63)."
)
# What only a demodulator can tell, and what other lines already say.
_UNSHOWN = {"valid", "exact", "certain", "inverted", "preamble_errors", "self_test", "corrected_bits", "country_name"}
_RANGES = {"hdop", "vdop", "battery_percent"}
_CAPITALS = {"id": "ID", **{word: word.upper() for word in ("mmsi", "tac", "rls", "ais", "hdop", "vdop", "utc")}}


def decode(
    digits: Annotated[list[str], typer.Argument(metavar="HEX", help="A Hex ID or a message. Spaces do no harm.")],
    as_json: options.Json = False,
) -> None:
    """Decode a 406 MHz Hex ID or message of either generation.

    It exits with 1 if the message's BCH code cannot correct it.
    """
    message = _decoded(" ".join(digits))
    print(json.dumps(message, indent=1) if as_json else _readable(message))
    raise typer.Exit(0 if message["valid"] else 1)


def _decoded(text: str) -> dict[str, Any]:
    from epirb_rig.signals.cospas.bits import hex_digits
    from epirb_rig.signals.fgb import message as first
    from epirb_rig.signals.sgb import message as second

    try:
        digits = hex_digits(text)
        if len(digits) not in (15, 22, 23, 28, 30, 36, 51, 63):
            raise ValueError(f"No 406 MHz code has {len(digits)} digits. {_LENGTHS}")
        generation = second if second.is_second_generation(digits) else first
        frame = generation.decode_hex(digits)
    except ValueError as error:
        raise InputError(f"{text[:80]!r}: {error}") from None
    return {"signal": "406" if generation is first else "406-sgb", **frame.as_json()}


def _readable(message: dict[str, Any]) -> str:
    shown = {key: value for key, value in message.items() if key not in _UNSHOWN and value not in (None, [])}
    shown["signal"] = "first generation (C/S T.001)" if message["signal"] == "406" else "second generation (C/S T.018)"
    shown["country"] = f"{message['country']} ({message['country_name'] or 'not allocated'})"
    if message["position_deg"]:
        north, east = message["position_deg"]
        shown["position_deg"] = f"{abs(north):.5f} {'NS'[north < 0]}, {abs(east):.5f} {'EW'[east < 0]}"
    for key in _RANGES.intersection(shown):
        above, up_to = shown[key]
        shown[key] = f"over {above}" if up_to is None else f"{above} to {up_to}"
    if shown.pop("length_ok", True) is False:
        shown["length"] = "not what the format flag and the protocol call for"
    lines = {_label(key): _text(value) for key, value in shown.items()}
    width = max(map(len, lines))
    warning = [] if message["valid"] else ["NOT VALID: it fails its BCH check, so any field below may be wrong."]
    return "\n".join([*warning, *(f"{label:{width}}  {text}" for label, text in lines.items())])


def _label(key: str) -> str:
    label = " ".join(_CAPITALS.get(word, word) for word in key.split("_"))
    return label[0].upper() + label[1:]


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return " ".join(f"{key} {each}" for key, each in value.items())
    return ", ".join(map(_text, value)) if isinstance(value, list) else str(value)
