"""The checks that every chamber's driver makes."""

from collections.abc import Callable
from dataclasses import dataclass

from epirb_hardware.errors import UnsafeRequest
from epirb_hardware.links.link import Link

COLDEST_CELSIUS, HOTTEST_CELSIUS = -100.0, 250.0
"""No climatic chamber goes beyond these, so a reading outside them was decoded or measured wrongly."""
READ_BACKS, READ_BACK_PAUSE_S = 10, 0.5


@dataclass(frozen=True)
class Scale:
    """The units that a controller talks in."""

    symbol: str
    per_kelvin: float
    at_freezing: float

    def from_celsius(self, celsius: float) -> float:
        return celsius * self.per_kelvin + self.at_freezing

    def to_celsius(self, degrees: float) -> float:
        return (degrees - self.at_freezing) / self.per_kelvin


CELSIUS, FAHRENHEIT = Scale("°C", 1.0, 0.0), Scale("°F", 1.8, 32.0)


def check_request(link: Link, celsius: float, ramp_k_per_min: float | None) -> None:
    if not COLDEST_CELSIUS <= celsius <= HOTTEST_CELSIUS:
        raise UnsafeRequest(
            f"{celsius:g} °C was asked of {link.site.label}; chambers are driven from"
            f" {COLDEST_CELSIUS:g} to {HOTTEST_CELSIUS:g} °C."
        )
    check_ramp(ramp_k_per_min)


def check_ramp(ramp_k_per_min: float | None) -> None:
    if ramp_k_per_min is not None and not 0.01 <= ramp_k_per_min <= 100:
        raise UnsafeRequest(f"A ramp of {ramp_k_per_min:g} K/min was asked for; rates go from 0.01 to 100 K/min.")


def plausible(link: Link, celsius: float) -> float:
    if not COLDEST_CELSIUS <= celsius <= HOTTEST_CELSIUS:
        raise link.fault(
            f"reads {celsius:g} °C, which no chamber reaches",
            "Compare with its panel, then check its sensor and any gateway on the way",
        )
    return celsius


def check_range(link: Link, degrees: float, lowest: float, highest: float, scale: Scale = CELSIUS) -> None:
    if not lowest <= degrees <= highest:
        raise link.fault(
            f"takes set points from {lowest:g} to {highest:g} {scale.symbol}, not {degrees:g} {scale.symbol}",
            "Ask for less, or widen the limits on its panel",
        )


def confirm(link: Link, what: str, done: Callable[[], bool]) -> None:
    """Wait for a change to show, since controllers acknowledge first and act a moment later."""
    for _ in range(READ_BACKS):
        if done():
            return
        link.site.clock.sleep(READ_BACK_PAUSE_S)
    raise link.fault(f"did not {what}", "Check its panel for alarms, and that it allows remote changes")
