"""A recording, whatever kind of file it came in."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from epirb_rig.errors import InputError
from epirb_rig.signals.channels import Channel
from epirb_rig.signals.model import Capture, Reference

Frames = NDArray[Any]
"""A row for each sample, with I and Q or the audio tracks as its columns. Signed integers or float32."""

Kind = Literal["iq", "audio"]

LARGEST_VALUE = 1e15
"""Beyond this a float is damage, not signal, and its square would overflow."""


class Samples(Protocol):
    """Gapless samples that can be read in any order."""

    @property
    def count(self) -> int: ...

    @property
    def tracks(self) -> int: ...

    @property
    def full_scale(self) -> float: ...

    def read(self, first: int, count: int) -> Frames:
        """Fewer come back where the samples end."""

    def excerpts(self, firsts: Sequence[int], count: int) -> Frames:
        """As many samples from each of these places, one excerpt after another."""


@dataclass(frozen=True)
class Stretch:
    """The part of a recording between two gaps or retunings."""

    samples: Samples
    centre_hz: float | None = None
    start_s: float = 0.0


@dataclass
class Recording:
    """What a file says about itself. None stands for what it does not say."""

    stretches: list[Stretch]
    kind: Kind | None
    rate_hz: float | None = None
    reference: Reference = field(default_factory=Reference)
    simulated: bool = False
    evidence: tuple[Channel, Capture] | None = None
    """A capture that the rig saved, just as its analyser had it."""
    notes: list[str] = field(default_factory=list)


def unreadable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path} cannot be read: {error.strerror or error}. Check the path and its permissions.")


def is_sound(frames: Frames) -> bool:
    """Whether every value is a usable number."""
    return frames.dtype.kind != "f" or not frames.size or -LARGEST_VALUE < frames.min() <= frames.max() < LARGEST_VALUE


def mended(frames: Frames) -> Frames:
    """With zeros for NaNs and the like, which a filter would spread."""
    return frames if is_sound(frames) else np.where(np.abs(frames) < LARGEST_VALUE, frames, np.float32(0))
