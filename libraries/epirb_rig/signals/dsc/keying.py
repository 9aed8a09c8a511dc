"""Finds when a carrier was on, from the envelope alone."""

from dataclasses import dataclass

import numpy as np

from epirb_rig.signals.model import Iq, Reals
from epirb_rig.signals.spans import joined, runs

CONTRAST = 1.5
"""Power over the floor that counts as a carrier: eight standard deviations of a block of noise."""
FAINT = 1.7
LONGEST_DROPOUT_S = 0.015
LONGEST_FAINT_DROPOUT_S = 0.5
SHORTEST_S = 0.02
CONSTANT_ENVELOPE = 1.6
"""Mean fourth power over squared mean power, which is 1 for a clean carrier and 2 for noise."""


@dataclass(frozen=True)
class Keying:
    first: int
    stop: int
    clear: bool
    """Plainly a transmission, even if nothing in it decodes."""
    doubt_s: float | None
    """How far from `first` the power may have passed one half. None for a faint carrier."""


def find_keyings(samples: Iq, rate_hz: float) -> tuple[list[Keying], Iq]:
    """The keyings, and the samples between them in rows of one block each."""
    length = max(256, round(rate_hz * 0.002))
    count = len(samples) // length
    power = samples.real**2 + samples.imag**2
    blocks = samples[: count * length].reshape(count, length)
    levels = power[: count * length].reshape(count, length).mean(axis=1)
    live = levels > 0
    if not live.any():
        return [], blocks[:0]
    # A block beside digital silence is partly silent, and would pass for the floor.
    whole = live & np.append(live[1:], True) & np.append(True, live[:-1])
    lowest = np.sort(levels[whole if whole.any() else live])[:3].max()
    floor = float(np.median(levels[live & (levels <= CONTRAST * lowest) & (levels >= lowest / CONTRAST)]))
    on = levels > CONTRAST * floor
    stands_out = bool(on.sum() * length >= SHORTEST_S * rate_hz) and not _is_modulated(blocks[live & ~on], rate_hz)
    if not stands_out:
        on, floor = live, 0.0

    # A carrier that barely clears the threshold keeps dipping under it.
    faint = np.median(levels[on]) < FAINT * floor
    dropout_s = LONGEST_FAINT_DROPOUT_S if faint else LONGEST_DROPOUT_S
    keyings = []
    quiet = ~on
    for first, stop in joined(runs(on), round(dropout_s * rate_hz / length) + 1).tolist():
        quiet[max(first - 2, 0) : stop + 2] = False
        height = float(np.median(levels[first:stop])) - floor
        threshold = floor + 0.4 * height
        strong = first + np.flatnonzero(levels[first:stop] >= threshold)
        begin, end = _edges(power, int(strong[0]) * length, int(strong[-1] + 1) * length, 2 * length, threshold)
        if end - begin >= SHORTEST_S * rate_hz:
            inside = blocks[first:stop]
            switched = begin > 0 or end < len(samples)
            clear = stands_out or _is_modulated(inside, rate_hz) or (switched and _is_constant(inside))
            doubt_s = None if faint or height <= 0 else _doubt(power, begin, 2 * length, floor, height) / rate_hz
            keyings.append(Keying(begin, end, clear, doubt_s))
    return keyings, blocks[quiet]


def _edges(power: Reals, first: int, stop: int, reach: int, threshold: float) -> tuple[int, int]:
    """The likeliest change of level near each rough edge. One within a few samples of the capture's end is that end."""
    begin = _rise(power, first, reach, threshold)
    early = max(stop - reach, 0)
    end = early + int(np.cumsum(np.append(0, power[early : stop + reach] - threshold)).argmax())
    slack = reach // 32
    return 0 if begin <= slack else begin, len(power) if end >= len(power) - slack else end


def _rise(power: Reals, near: int, reach: int, threshold: float) -> int:
    early = max(near - reach, 0)
    return early + int(np.cumsum(np.append(0, power[early : near + reach] - threshold)).argmin())


def _doubt(power: Reals, begin: int, reach: int, floor: float, height: float) -> float:
    """In samples: the longer side of the ramp, and how far noise moves a change of level."""
    ramp = max(abs(_rise(power, begin, reach, floor + share * height) - begin) for share in (0.1, 0.8))
    noise = floor / height
    return ramp + 1 + 20 * noise * (2 + noise)


def _is_constant(blocks: Iq) -> bool:
    power = np.abs(blocks[:: max(len(blocks) // 64, 1)]).astype(float) ** 2
    return bool(np.median((power**2).mean(axis=1) / (power.mean(axis=1) ** 2 + 1e-300)) < CONSTANT_ENVELOPE)


def _is_modulated(blocks: Iq, rate_hz: float) -> bool:
    """Angle-modulated, unlike noise or a steady line: of constant envelope, yet soon unlike itself."""
    if not len(blocks) or not _is_constant(blocks):
        return False
    some = blocks[:: max(len(blocks) // 64, 1)].astype(complex)
    near, far = (
        np.abs((some[:, lag:] * some[:, :-lag].conj()).mean(axis=1)).mean()
        for lag in (1, max(round(rate_hz * 2e-4), 2))
    )
    return bool(far < 0.75 * near)
