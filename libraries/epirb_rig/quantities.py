"""Numbers with units, as people type them in suites, files and commands. Each is a float in one fixed unit.

The docstrings of these classes are the help that test authors see.
"""

import math
import re
from itertools import pairwise
from typing import Any, ClassVar, Self

from epirb_rig.errors import InputError
from epirb_rig.units import LONGEST, NUMBER, converted, number_in, terms_of, tidied, unit_spelt


class WrongKind(InputError):
    """The text does not have a unit of this kind at all."""


class Quantity(float):
    noun: ClassVar[str]
    example: ClassVar[str]
    units: ClassVar[tuple[str, ...]]
    """Those accepted. The value is held in the first."""
    lowest: ClassVar[float] = 0.0

    @classmethod
    def parse(cls, value: object) -> Self:
        if isinstance(value, cls):
            return value
        text = tidied(value)
        terms = terms_of(text)
        units = [unit for _, spelling in terms if (unit := unit_spelt(spelling)) in cls.units and unit]
        if not terms or len(units) < len(terms) or (len(terms) > 1 and not cls._add_up(units, text)):
            raise cls._refusal(value)
        numbers = (number_in(digits, spelling, text) for digits, spelling in terms)
        total = sum(converted(number, unit, cls.units[0]) for number, unit in zip(numbers, units, strict=True))
        if not cls.lowest <= total < math.inf:
            raise InputError(f"'{text}' is not a possible value for {cls.noun}. Write it like '{cls.example}'.")
        # Rounded, since -4 °F must equal -20 °C, and 32 °F equal 0 °C, when held against a limit.
        return cls(f"{round(total, 9) if cls is Temperature else total:.12g}")

    @classmethod
    def _add_up(cls, units: list[str], text: str) -> bool:
        """Only a duration comes in parts, from the largest down. '1 h - 2 h' is a range, and no sum."""
        if cls is not Duration or "-" in text:
            return False
        return all(converted(1, larger, smaller) > 1 for larger, smaller in pairwise(units))

    @classmethod
    def _refusal(cls, value: Any) -> WrongKind:
        return WrongKind(f"'{str(value)[:LONGEST]}' is not {cls.noun}. Write it like '{cls.example}'.")

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        return core_schema.no_info_plain_validator_function(cls.parse)


class Temperature(Quantity):
    """A temperature, such as `-20 °C` or `-4 °F`."""

    noun, example, units, lowest = "a temperature", "-20 °C", ("degC", "degF"), -273.15


class TemperatureStep(Quantity):
    """A difference between temperatures, such as `2 K`."""

    noun, example, units = "a temperature difference", "2 K", ("delta_degC",)


class Ramp(Quantity):
    """A rate of heating or cooling, such as `5 °C/h`."""

    noun, example, units = "a rate of heating or cooling", "5 °C/h", ("delta_degC/min", "delta_degC/hour")
    lowest = 1e-4


class Duration(Quantity):
    """A length of time, such as `5 minutes`, `48 h` or `1 h 30 min`."""

    noun, example, units = "a length of time", "5 minutes", ("s", "ns", "us", "ms", "min", "hour", "day", "year")


class Frequency(Quantity):
    """A frequency, such as `156.525 MHz` or `10 Hz`."""

    noun, example, units = "a frequency", "156.525 MHz", ("Hz", "kHz", "MHz", "GHz")


class Ratio(Quantity):
    """A share of something, such as `10 ppm` or `5 %`."""

    noun, example, units = "a ratio", "10 ppm", ("ppm", "ppb", "percent")

    @property
    def percent(self) -> float:
        return self / 1e4


class Baud(Quantity):
    """A modulation rate, such as `1200 baud`."""

    noun, example, units = "a modulation rate", "1200 baud", ("1/s",)


class Voltage(Quantity):
    """A voltage, such as `7.2 V`."""

    noun, example, units = "a voltage", "7.2 V", ("V", "mV")


class Current(Quantity):
    """A current, such as `2 A` or `40 mA`."""

    noun, example, units = "a current", "2 A", ("A", "mA", "uA", "nA")


class Power(Quantity):
    """A power, such as `100 mW` or `20 dBm`."""

    noun, example, units, lowest = "a power", "100 mW", ("W", "mW", "dBm"), 1e-30

    @property
    def dbm(self) -> float:
        return 10 * math.log10(self) + 30


class Decibels(Quantity):
    """A loss or an uncertainty, such as `60 dB`."""

    noun, example, units = "a number of decibels", "60 dB", ("dB",)


class Distance(Quantity):
    """A distance, such as `30 m` or `5 nautical miles`."""

    noun, example, units = "a distance", "30 m", ("m", "mm", "cm", "km", "foot", "nautical_mile")


class Speed(Quantity):
    """A speed, such as `3 knots`."""

    noun, example, units = "a speed", "3 knots", ("m/s", "knot", "km/hour")


class Angle(Quantity):
    """An angle, such as `20 degrees` or `1.1 rad`."""

    noun, example, units, lowest = "an angle", "20 degrees", ("degree", "radian"), -360.0

    @property
    def radians(self) -> float:
        return math.radians(self)


class Force(Quantity):
    """A force, such as `250 N`."""

    noun, example, units = "a force", "250 N", ("N", "kN")


class Charge(Quantity):
    """A battery's charge, such as `7.5 Ah` or `900 mAh`."""

    noun, example, units = "a charge", "7.5 Ah", ("Ah", "mAh")


class Intensity(Quantity):
    """A luminous intensity, such as `0.75 cd`."""

    noun, example, units = "a luminous intensity", "0.75 cd", ("cd", "millicandela")


class Tolerance:
    """How far a frequency may be out, such as `10 ppm` or `1 kHz`."""

    def __init__(self, amount: Ratio | Frequency) -> None:
        self._amount = amount

    @classmethod
    def parse(cls, value: object) -> Self:
        text = re.sub(r"^(±|\+/?-) ?", "", tidied(value))
        units = [unit_spelt(spelling) for _, spelling in terms_of(text)]
        kinds: tuple[type[Ratio | Frequency], ...] = (Ratio, Frequency)
        for kind in kinds:
            if units and units[0] in kind.units:
                return cls(kind.parse(text))
        raise InputError(f"'{str(value)[:LONGEST]}' is not a tolerance. Write it like '10 ppm' or '1 kHz'.")

    def of(self, nominal: float) -> float:
        return self._amount * nominal * 1e-6 if isinstance(self._amount, Ratio) else self._amount


class Number(float):
    """A plain number, such as `2.0` or `2,0`."""

    @classmethod
    def parse(cls, value: object) -> Self:
        text = tidied(value)
        if not (re.fullmatch(NUMBER, text) and math.isfinite(number := number_in(text, "", text))):
            raise InputError(f"'{text[:LONGEST]}' is not a number. Write it like '2.0'.")
        return cls(number)


class Count(int):
    """A whole number from 1 up, such as `5`."""

    @classmethod
    def parse(cls, value: object) -> Self:
        if not re.fullmatch(r"0*[1-9][0-9]{0,5}", str(value).strip()):
            raise InputError(f"'{str(value)[:LONGEST]}' is not a count. Write it in digits, like '5'.")
        return cls(str(value))


def spoken(seconds: float) -> str:
    """A duration for messages: '45 s', '5 min', '47 h 30 min'."""
    if seconds < 120:
        return f"{seconds:.3g} s"
    if seconds < 3600:
        minutes, rest = divmod(round(seconds), 60)
        return f"{minutes} min" + (f" {rest} s" if rest else "")
    hours, rest = divmod(round(seconds / 60), 60)
    return f"{hours} h" + (f" {rest} min" if rest else "")


def roughly(seconds: float) -> str:
    """An estimate, rounded up to whole minutes."""
    minutes = math.ceil(seconds / 60)
    return f"{minutes} min" if minutes < 60 else spoken(60 * minutes)
