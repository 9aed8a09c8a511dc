"""A reading or a limit of any kind, as a person types it."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from epirb_rig import quantities
from epirb_rig.errors import InputError
from epirb_rig.quantities import Quantity

Kind = type[Quantity]

UNITS: dict[Kind, str] = {
    quantities.Distance: "m",
    quantities.Duration: "s",
    quantities.Speed: "kn",
    quantities.Force: "N",
    quantities.Angle: "°",
    quantities.Temperature: "°C",
    quantities.TemperatureStep: "K",
    quantities.Charge: "mAh",
    quantities.Voltage: "V",
    quantities.Current: "mA",
    quantities.Frequency: "Hz",
    quantities.Decibels: "dB",
    quantities.Intensity: "cd",
    quantities.Ratio: "%",
}
"""The unit in which each kind is judged and recorded."""

_UNCERTAIN = re.compile(r"(?P<value>.*?\d)(?P<unit>\D*?)(?:±|\+/?-) *(?P<uncertainty>[\d.,]+)(?P<its_unit>\D+)")


@dataclass(frozen=True)
class Amount:
    """A number with its unit, such as `20 m`, `5 minutes`, `100 knots`, `20 N` or `45 K`."""

    kind: Kind
    value: float
    uncertainty: float = 0.0

    @classmethod
    def parse(cls, value: object) -> Self:
        if isinstance(value, cls):
            return value
        for kind in UNITS:
            with suppress(quantities.WrongKind):
                return cls(kind, _in_unit(kind, str(value)))
        raise InputError(f"'{str(value)[:80]}' is not a number with a unit. Write it like '20 m' or '5 minutes'.")

    @classmethod
    def read(cls, text: str, kind: Kind | None = None) -> Self:
        """A reading, which may give its uncertainty as in '20.5 ± 0.2 m'."""
        if kind is quantities.TemperatureStep:
            text = re.sub(r"[°º˚]? ?C\b", "K", text)
        parts = _UNCERTAIN.fullmatch(text) if len(text) <= 80 else None
        value = parts["value"] + (parts["unit"].strip() or parts["its_unit"]) if parts else text
        kind = kind or cls.parse(value).kind
        if parts is None:
            return cls(kind, _in_unit(kind, value))
        # A difference, since degrees Fahrenheit do not start at zero.
        ends = [_in_unit(kind, number + parts["its_unit"]) for number in (parts["uncertainty"], "0")]
        return cls(kind, _in_unit(kind, value), ends[0] - ends[1])

    @property
    def unit(self) -> str:
        return UNITS[self.kind]


def _in_unit(kind: Kind, text: str) -> float:
    return float(f"{kind.parse(text) / kind.parse(f'1 {UNITS[kind]}'):.10g}")
