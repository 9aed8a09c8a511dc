"""First-generation bursts in IQ samples or in an FM receiver's audio. See docs/signals/406.md."""

from dataclasses import replace

import numpy as np

from epirb_rig.signals.fgb.audio import read_audio
from epirb_rig.signals.fgb.burst import NAMES, SIGNAL, Burst
from epirb_rig.signals.fgb.curve import Curve
from epirb_rig.signals.fgb.demodulator import Reading, matched, read_frame
from epirb_rig.signals.fgb.message import LONG_BITS, Frame
from epirb_rig.signals.fgb.modulation import retime
from epirb_rig.signals.fgb.search import Lines, Spectrogram
from epirb_rig.signals.fgb.tracking import Lock
from epirb_rig.signals.model import Audio, Capture, Transmission, finite

_LOWEST_RATE_HZ = 3.2e3
_SHORTEST_S = 0.125
# A line is strongest in the preamble, or anywhere in the message when the preamble is cut off.
_BEFORE_S, _AFTER_S = 0.35, 0.55
_PREAMBLE_S = 0.16
_ATTEMPTS_PER_S = 40
_SAME_TIME_S = 0.005


def analyse(capture: Capture) -> list[Transmission[Frame]]:
    """Every burst, and every strong carrier without a message. Each runs between its 90 % power points."""
    duration_s = capture.end_s - capture.start_s
    if capture.rate_hz < _LOWEST_RATE_HZ or duration_s < _SHORTEST_S:
        return []
    capture = replace(capture, samples=finite(capture.samples))
    samples, spectrogram = Curve(capture.samples, capture.rate_hz), Spectrogram.of(capture)
    lines = Lines(spectrogram)
    bursts: list[Burst] = []
    carriers: list[Burst] = []
    # The cap bounds the work on a capture that is full of some other signal's lines.
    for _ in range(round(_ATTEMPTS_PER_S * max(duration_s, 1))):
        if not lines:
            break
        time_s, offset_hz = lines.take_strongest()
        window = samples.between(time_s - _BEFORE_S, time_s + _AFTER_S)
        lock = Lock.on(window, offset_hz, time_s)
        quadrature = lock.quadrature(time_s)
        reading = read_frame(matched(quadrature))
        if reading and reading.is_whole(window, samples, _PREAMBLE_S):
            if not any(each.timing and _repeats(reading, each.timing.reading) for each in bursts):
                burst = Burst.with_message(samples, lock, retime(quadrature, reading))
                bursts.append(burst)
                lines.explain(*burst.span_s, offset_hz, burst.carrier.power)
        elif not any(each.span_s[0] < time_s < each.span_s[1] for each in carriers):
            carriers += filter(None, [Burst.without_message(samples, lock)])
    for carrier in carriers:
        if not any(_belongs_to(carrier, other) for other in bursts):
            bursts.append(carrier)
    return sorted((each.transmission(capture, spectrogram) for each in bursts), key=lambda each: each.start_s)


def analyse_audio(audio: Audio) -> list[Transmission[Frame]]:
    """Messages, each timed from its first bit to its last. Audio of unknown filtering shows nothing else."""
    if audio.rate_hz < _LOWEST_RATE_HZ:
        return []
    samples = Curve(finite(audio.samples).astype(np.float64), audio.rate_hz, audio.start_s)
    return [
        Transmission(
            SIGNAL,
            reading.start_s,
            reading.end_s - reading.start_s,
            (reading.frame,),
            unmeasured=dict.fromkeys(NAMES, "audio shows only the message"),
            cut_start=reading.start_s < audio.start_s,
            cut_end=not reading.frame.length_ok and reading.start_s + LONG_BITS * reading.bit_s > audio.end_s,
        )
        for reading in read_audio(samples)
    ]


def _repeats(new: Reading, old: Reading) -> bool:
    """Whether it is the same message at the same time, as a receiver's image or a modulated spur is."""
    same = not new.frame.valid or new.frame.hex_id == old.frame.hex_id
    return same and abs(new.start_s - old.start_s) < _SAME_TIME_S


def _belongs_to(carrier: Burst, other: Burst) -> bool:
    """Whether a carrier is a part of another transmission, or its spur."""
    overlap = carrier.span_s[0] < other.span_s[1] and other.span_s[0] < carrier.span_s[1]
    return overlap and carrier.carrier.power < 2 * other.carrier.power
