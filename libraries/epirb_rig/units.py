"""Reads numbers and units as people type them, in English or Spanish, and refuses to guess."""

import functools
import math
import re
import unicodedata
from typing import Any

from epirb_rig.errors import InputError

LONGEST = 80
_IN_THREES = r"[1-9][0-9]{0,2}(?: [0-9]{3})+(?![0-9])(?:[.,][0-9]+)?"
NUMBER = rf"[-+]?(?:{_IN_THREES}|[0-9]+(?:[.,][0-9]+)*|[.,][0-9]+)(?:[eE][-+]?[0-9]{{1,3}})?"

_TERM = re.compile(rf"({NUMBER}) ?((?:[^\W\d_]|[%°/])+(?: (?!(?:and|y) )(?:[^\W\d_]|/)+)?)\.?(?:,? (?:and |y )?)?")
_LOOKALIKES = str.maketrans(dict.fromkeys("−–—‐‑", "-") | dict.fromkeys("º˚", "°") | dict.fromkeys("\u200b\ufeff", ""))
# Tidying would turn 10³ into 103.
_RAISED = str.maketrans(dict.fromkeys("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺₀₁₂₃₄₅₆₇₈₉", "^"))

# Pint's name for each unit, and its spellings. An underscore stands for a space.
_UNITS = {
    "degC": "°C °c C degC deg_C degrees_C celsius degrees_celsius grados_C grados_celsius grados_centígrados",
    "degF": "°F °f F degF deg_F degrees_F fahrenheit degrees_fahrenheit grados_F grados_fahrenheit",
    "delta_degC": "K",
    "delta_degC/hour": "°C/h °C/hour °C/hora K/h",
    "delta_degC/min": "°C/min K/min",
    "Hz": "Hz hz HZ hertz hercios",
    "kHz": "kHz khz KHz Khz KHZ",
    "MHz": "MHz mhz Mhz MHZ",
    "GHz": "GHz ghz Ghz GHZ",
    "1/s": "baud Bd bauds baudios bit/s",
    "ns": "ns",
    "us": "μs us microsecond microseconds microsegundo microsegundos",
    "ms": "ms millisecond milliseconds milisegundo milisegundos",
    "s": "s sec secs seg second seconds segundo segundos",
    "min": "min Min MIN mins minute minutes minuto minutos",
    "hour": "h H hr hrs hour hours hora horas",
    "day": "d day Day DAY days día días dia dias",
    "year": "year years año años",
    "percent": "% percent per_cent por_ciento",
    "ppm": "ppm PPM",
    "ppb": "ppb PPB",
    "V": "V v volt volts voltio voltios",
    "mV": "mV",
    "A": "A amp amps amperio amperios",
    "mA": "mA",
    "uA": "μA uA",
    "nA": "nA",
    "Ah": "Ah",
    "mAh": "mAh",
    "W": "W w watt watts vatio vatios",
    "mW": "mW mw",
    "dBm": "dBm dbm",
    "dB": "dB db",
    "m": "m metre metres meter meters metro metros",
    "mm": "mm",
    "cm": "cm",
    "km": "km",
    "foot": "ft foot feet pie pies",
    "nautical_mile": "NM nmi nautical_mile nautical_miles milla_náutica millas_náuticas",
    "m/s": "m/s",
    "km/hour": "km/h",
    "knot": "kn kt knot knots nudo nudos",
    "degree": "° deg degree degrees grado grados",
    "radian": "rad radian radians radián radianes",
    "N": "N newton newtons",
    "kN": "kN",
    "cd": "cd candela candelas",
    "millicandela": "mcd",
}
SPELLINGS = {spelling.replace("_", " "): unit for unit, each in _UNITS.items() for spelling in each.split()}
_WORDS = {spelling.lower(): unit for spelling, unit in SPELLINGS.items() if len(spelling) > 3}

# In these, thousands are common and three decimals rare, so a Spanish 1.200 must not be taken for 1.2.
_COME_IN_THOUSANDS = {"Hz", "1/s", "ns", "us", "ms", "s", "min", "hour", "mV", "mA", "uA", "mAh", "mW", "m", "N"}


_HERTZ = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}


def tidied(value: object) -> str:
    """With plain signs and single spaces."""
    text = " ".join(unicodedata.normalize("NFKC", str(value).translate(_LOOKALIKES).translate(_RAISED)).split())
    return re.sub(r"^([-+]) ", r"\1", text).replace("° ", "°")


def terms_of(text: str) -> list[tuple[str, str]]:
    """The digits and the unit's spelling of each term. None at all unless they make up the whole text."""
    return _TERM.findall(text) if len(text) <= LONGEST and not _TERM.sub("", text) else []


def unit_spelt(spelling: str) -> str | None:
    """Case matters in a symbol, where mHz is not MHz, but not in a word."""
    return SPELLINGS.get(spelling) or _WORDS.get(spelling.lower())


def number_in(digits: str, spelling: str, text: str) -> float:
    """A number with a decimal point or comma. `text` is the whole phrase, for messages."""
    if len(re.findall("[.,]", digits)) > 1:
        raise InputError(f"'{text}' has more than one point or comma. Leave out the thousands separators.")
    if _ambiguous(digits, unit_spelt(spelling)):
        whole, decimal = re.sub("[.,]", "", digits), digits.replace(",", ".").rstrip("0").rstrip(".")
        readings = (f"{each} {spelling}".strip() for each in (whole, decimal))
        raise InputError(f"'{text}' could be {' or '.join(readings)}. Write one of those.")
    return float(digits.replace(",", ".").replace(" ", ""))


def converted(number: float, unit: str, wanted: str) -> float:
    if unit == wanted or not math.isfinite(number):
        return number
    # Pint takes longer to start than a short recording takes to analyse.
    if unit in _HERTZ and wanted in _HERTZ:
        return number * _HERTZ[unit] / _HERTZ[wanted]
    if unit == "dBm" and abs(number) > 300:
        return math.inf
    return float(_registry().Quantity(number, unit).to(wanted).magnitude)


def _ambiguous(digits: str, unit: str | None) -> bool:
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", digits):
        # Megahertz are commonly given to three decimals, and never in hundreds of thousands.
        return not (unit == "MHz" and re.search(r"\d{3},", digits))
    return unit in _COME_IN_THOUSANDS and bool(re.fullmatch(r"[-+]?[1-9]\d{0,2}\.\d\d0", digits))


@functools.cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    registry.define("ppb = 1e-9")
    return registry
