"""What goes into an analyser, and what comes out."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

Iq = NDArray[np.complex64]
Reals = NDArray[np.floating[Any]]

BARE_CRYSTAL_PPM = 20.0


@dataclass(frozen=True)
class Measurement:
    """A value and its expanded uncertainty U, which covers the truth about 95 % of the time."""

    value: float
    uncertainty: float

    @classmethod
    def of(cls, value: float, *contributions: float) -> "Measurement":
        """Combine independent contributions, each already at 95 %, by root sum of squares."""
        return cls(float(value), math.hypot(*contributions))

    def times(self, other: "Measurement") -> "Measurement":
        return self.of(self.value * other.value, self.uncertainty * other.value, self.value * other.uncertainty)


@dataclass(frozen=True)
class Reference:
    """How far a receiver can be trusted. Every figure is at 95 %."""

    clock_ppm: float = BARE_CRYSTAL_PPM
    """Error of the clock, which drives both the tuning and the sample rate."""
    tuning_hz: float = 0.0
    """The synthesiser's rounding: fixed while the tuning is left alone."""
    stability_ppb: float | None = None
    """Wander of the clock over 0.1 s to 20 min, or None when nobody has stated it."""
    full_scale_dbm: Measurement | None = None
    """Power at the beacon's connector that gives samples of magnitude 1, or None when uncalibrated."""
    upright: bool = False
    """I and Q are known to be the right way round, so a mirrored phase is the beacon's doing."""

    @property
    def wander_ppb(self) -> float:
        """A clock whose wander nobody has stated may wander by its whole error."""
        return self.clock_ppm * 1e3 if self.stability_ppb is None else self.stability_ppb


@dataclass(frozen=True)
class Capture:
    """A gapless stretch of one channel. Full scale is 1."""

    samples: Iq
    rate_hz: float
    start_s: float = 0.0
    centre_hz: float = 0.0
    """The frequency at 0 Hz in the samples: absolute if `centre_known`, else the offset within the recording."""
    centre_known: bool = False
    reference: Reference = Reference()
    flat_hz: float = math.inf
    """Half the width that the channel filter left untouched, where there was one."""

    @property
    def end_s(self) -> float:
        return self.start_s + len(self.samples) / self.rate_hz

    @property
    def usable_hz(self) -> float:
        """How far from the centre a spectrum of these samples can be believed."""
        return min(self.flat_hz, self.rate_hz / 2)

    @property
    def view_hz(self) -> float:
        """How far from the centre a spur would still show in full. A channel filter begins its fall very gently."""
        return min(self.flat_hz + 2e3, self.rate_hz / 2)

    def carrier(self, offset_hz: float, *contributions: float) -> Measurement:
        """The carrier seen at `offset_hz` in the samples, with the receiver's share of the uncertainty added."""
        return clocked(self.centre_hz + offset_hz, self.reference, self.reference.tuning_hz, *contributions)

    def power(self, mean_square: float, *contributions_db: float) -> Measurement | None:
        """Watts at the beacon's connector, or None when the level is not calibrated."""
        full_scale = self.reference.full_scale_dbm
        if full_scale is None:
            return None
        watts = mean_square * 10 ** (full_scale.value / 10 - 3)
        # A bound in decibels is lopsided in watts: state its wider side.
        return Measurement(
            float(watts), watts * (10 ** (math.hypot(full_scale.uncertainty, *contributions_db) / 10) - 1)
        )


@dataclass(frozen=True)
class Audio:
    """A gapless stretch of a receiver's demodulated output, of unknown gain and polarity."""

    samples: NDArray[np.float32]
    rate_hz: float
    start_s: float = 0.0
    reference: Reference = Reference()

    @property
    def end_s(self) -> float:
        return self.start_s + len(self.samples) / self.rate_hz


def finite(samples: NDArray[Any]) -> NDArray[Any]:
    """With zeros for NaNs and infinities, which a transform would spread."""
    return samples if np.isfinite(samples.sum()) else np.nan_to_num(samples, posinf=0, neginf=0)


def clocked(value: float, reference: Reference, *contributions: float) -> Measurement:
    """A frequency, rate or duration counted on the receiver's clock, which adds its own error."""
    return Measurement.of(value, value * reference.clock_ppm * 1e-6, *contributions)


@dataclass(frozen=True)
class Trace:
    """A curve behind a measurement, kept for plots."""

    x: Reals
    y: Reals


class Message(Protocol):
    @property
    def valid(self) -> bool:
        """Whether the message's own error check holds."""

    def as_json(self) -> dict[str, Any]: ...


M_co = TypeVar("M_co", bound=Message, covariant=True)


@dataclass(frozen=True)
class Transmission(Generic[M_co]):
    """One time on the air, decoded and measured. One that would not decode has no messages."""

    signal: str
    start_s: float
    duration_s: float
    messages: tuple[M_co, ...] = ()
    measurements: Mapping[str, Measurement] = field(default_factory=dict)
    """In SI units, named with the unit last. A value that could not be measured is absent, never NaN."""
    unmeasured: Mapping[str, str] = field(default_factory=dict)
    """Why each absent measurement is absent, as a phrase such as 'audio does not show the carrier'."""
    traces: Mapping[str, Trace] = field(default_factory=dict)
    cut_start: bool = False
    """The capture began while this was already on the air."""
    cut_end: bool = False
    began_s: float | None = None
    """When it went on the air, if it carries on from the piece before."""

    @property
    def end_s(self) -> float:
        return self.start_s + self.duration_s

    @property
    def cut(self) -> bool:
        return self.cut_start or self.cut_end
