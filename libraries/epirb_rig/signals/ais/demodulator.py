"""From a discriminator's output, of any gain, offset and polarity, to packets."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from epirb_rig.signals.ais.filters import moving_mean
from epirb_rig.signals.ais.hdlc import BIT_RATE, FLAG, PREAMBLE_BITS, SLOT_BITS, TRAINING_BITS, Frame, find_frame
from epirb_rig.signals.ais.sequence import Levels, redetect
from epirb_rig.signals.model import Reals

_LIKENESS = 0.65  # Noise looks this much like a preamble a few times a second; the CRC does the rest.
_LEAD_BITS = 6  # Sliced ahead of the training sequence, since the preamble may match a few bits late.
_FLAG_AT = _LEAD_BITS + TRAINING_BITS
_LEARNING_BITS = 160  # All but the shortest packets last this long.
_LONGEST_BITS = 5 * SLOT_BITS
_RATE_SEARCH = 0.03
_PASSES = 3


@dataclass(frozen=True)
class Packet:
    frame: Frame
    levels: Levels
    """On the line, from the first training bit to the end flag. True is the higher frequency."""
    training_s: float
    """When the first training bit begins, counted from the first sample."""
    bit_s: float

    @property
    def end_s(self) -> float:
        return self.training_s + len(self.levels) * self.bit_s


@dataclass(frozen=True)
class _Preamble:
    at: int
    offset: float
    gain: float


@dataclass(frozen=True)
class _Clock:
    """In samples."""

    origin: float
    bit: float


def find_packets(frequency: Reals, rate_hz: float) -> list[Packet]:
    """Packets in order of time. One with a wrong CRC is among them only if its bits are beyond doubt."""
    packets: list[Packet] = []
    for preamble in _preambles(frequency, rate_hz):
        flag_s = preamble.at / rate_hz + TRAINING_BITS / BIT_RATE
        if any(each.training_s <= flag_s <= each.end_s for each in packets):
            continue
        if packet := _demodulate(frequency, rate_hz, preamble):
            packets.append(packet)
    return sorted(packets, key=lambda packet: packet.training_s)


def _preambles(frequency: Reals, rate_hz: float) -> Iterator[_Preamble]:
    """Places that look like a training sequence and a flag, the likeliest first."""
    bit = rate_hz / BIT_RATE
    templates = _templates(round(bit, 2))
    width = templates.shape[1]
    if len(frequency) < 2 * width:
        return
    # Padding lets a packet match although the capture began in its training sequence.
    lead = width // 2
    padded = np.concatenate((np.full(lead, frequency[:lead].sum() / lead), frequency))
    means, squares = moving_mean(np.array((padded, padded * padded)), width)
    variances = squares - means * means
    spreads = np.sqrt(np.maximum(variances, 1e-9 * variances.max() + 1e-30))
    single = padded.astype(np.float32)
    matches = np.maximum(*(np.abs(np.correlate(single, template)) for template in templates))
    likeness = matches / (spreads * math.sqrt(width))
    (alike,) = (likeness > _LIKENESS).nonzero()
    while len(alike):
        at = int(alike[likeness[alike].argmax()])
        alike = alike[np.abs(alike - at) > 5 * bit]
        # Four whole cycles of the training tone average to the carrier.
        tone = padded[at + round(8 * bit) : at + round(24 * bit)]
        yield _Preamble(at - lead, float(tone.sum()) / len(tone), float(spreads[at]))


@lru_cache(maxsize=32)
def _templates(bit: float) -> Reals:
    """The preamble with either training bit first, with no mean and unit energy."""
    times = np.arange(round(PREAMBLE_BITS * bit)) / bit
    rows = []
    for pair in ("01", "10"):
        levels = np.cumprod([1 if each == "1" else -1 for each in pair * (TRAINING_BITS // 2) + FLAG])
        row = np.interp(times, np.arange(PREAMBLE_BITS) + 0.5, levels)
        rows.append((row - row.mean()) / np.linalg.norm(row - row.mean()))
    return np.array(rows, np.float32)


def _demodulate(frequency: Reals, rate_hz: float, preamble: _Preamble) -> Packet | None:
    """Slice, which is enough for a strong packet, and failing that detect the sequence."""
    bit = rate_hz / BIT_RATE
    first = max(preamble.at - round((_LEAD_BITS + 2) * bit), 0)
    wave = (frequency[first : preamble.at + round(_LONGEST_BITS * bit)] - preamble.offset) / preamble.gain
    for clock in _clocks(wave, preamble.at - first, bit):
        count = int((len(wave) - clock.origin) / clock.bit + 0.5)
        samples = np.interp(clock.origin + np.arange(2 * count) * (clock.bit / 2), np.arange(len(wave)), wave)
        for levels in _decisions(samples):
            frame = find_frame(_undo_nrzi(levels), _FLAG_AT)
            if frame and (frame.valid or _eye_is_open(samples[1::2], levels, frame)):
                training = frame.first_bit - TRAINING_BITS
                training_s = (first + clock.origin + training * clock.bit) / rate_hz
                return Packet(frame, levels[training : frame.end_bit], training_s, clock.bit / rate_hz)
    return None


def _clocks(wave: Reals, training: int, bit: float) -> Iterator[_Clock]:
    """Bit clocks that fit the zero crossings: at the nominal rate, and at the rate that fits best."""
    begin = max(training, 0)
    piece = wave[begin : training + round(_LEARNING_BITS * bit)]
    high = piece > 0
    (before,) = (high[:-1] != high[1:]).nonzero()
    crossings = (begin - training + before + piece[before] / (piece[before] - piece[before + 1])) / bit
    marks = np.exp(2j * np.pi * crossings)

    def clock(excess: float, line: complex) -> _Clock:
        period = bit / (1 + excess)
        late = math.atan2(line.imag, line.real) / (2 * math.pi)
        # The preamble's match is best at its middle, whatever the rate.
        late += round(excess * PREAMBLE_BITS / 2 - late)
        return _Clock(training + (late - _LEAD_BITS) * period, period)

    yield clock(0.0, marks.sum())
    size = 8192
    by_bit = np.zeros(size, complex)
    np.add.at(by_bit, np.rint(crossings).astype(int), marks)
    lines = fft.ifft(by_bit)
    steps = np.arange(-round(_RATE_SEARCH * size), round(_RATE_SEARCH * size) + 1)
    best = int(steps[np.abs(lines[steps]).argmax()])
    if best:
        yield clock(best / size, lines[best])


def _decisions(samples: Reals) -> Iterator[Levels]:
    """Ever better guesses at the line levels, from samples at each bit's start and centre."""
    levels = samples[1::2] > 0
    yield levels
    if len(levels) < 2 * PREAMBLE_BITS:
        return
    for _ in range(_PASSES):
        earlier, levels = levels, redetect(samples, levels, slice(_LEAD_BITS + 4, _LEARNING_BITS))
        yield levels
        if np.array_equal(earlier[_LEAD_BITS:_LEARNING_BITS], levels[_LEAD_BITS:_LEARNING_BITS]):
            return


def _undo_nrzi(levels: Levels) -> str:
    return "0" + bytes((levels[1:] == levels[:-1]).view(np.uint8) + np.uint8(ord("0"))).decode()


def _eye_is_open(centres: Reals, levels: Levels, frame: Frame) -> bool:
    """Whether noise is too small to have turned a bit, so that a wrong CRC is the transmitter's doing."""
    signs = 2.0 * levels[frame.first_bit - 1 : frame.end_bit] - 1
    around = np.column_stack((signs[1:-1], signs[:-2], signs[2:], np.ones(len(signs) - 2)))
    seen = centres[frame.first_bit : frame.end_bit - 1]
    weights = np.linalg.lstsq(around, seen, rcond=None)[0]
    errors = seen - around @ weights
    return bool(6 * errors.std() < weights[0] and np.abs(errors).max() < weights[0] / 2)
