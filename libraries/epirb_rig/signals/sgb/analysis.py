"""Second-generation bursts in IQ samples. See docs/signals/406-sgb.md."""

import math
from dataclasses import replace

import numpy as np

from epirb_rig.signals.channeliser import Channeliser, Passband
from epirb_rig.signals.cospas.bits import Bits
from epirb_rig.signals.findings import Findings
from epirb_rig.signals.model import Capture, Measurement, Transmission, finite
from epirb_rig.signals.sgb import envelope, gaps, modulation, spectrum, unspread
from epirb_rig.signals.sgb.acquisition import Search, Sighting, sight_lone_burst
from epirb_rig.signals.sgb.arrays import Flags
from epirb_rig.signals.sgb.baseband import Baseband
from epirb_rig.signals.sgb.codes import BAND_CENTRE_HZ, BURST_S, CHIP_RATE, CHIPS, PREAMBLE_SYMBOLS, SYMBOL_S
from epirb_rig.signals.sgb.despreading import Symbols, despread
from epirb_rig.signals.sgb.message import LOST, Frame, decode_frame
from epirb_rig.signals.sgb.timing import MIDDLES, Clock, coarse_delays

SIGNAL = "406-sgb"
NAMES = (*envelope.NAMES, *modulation.NAMES, *spectrum.NAMES)
NO_CODE = "the emission carries no spreading code"
FLAT_HZ = 96e3
"""Reaches the second null of half-sine chips."""
_FEWEST_SYMBOLS = 12
_FALSE_LEADS_PER_S = 3
_OFF_CENTRE_HZ = 2e3
_CERTAIN_SIGMAS = 15.0  # enough that the phase cannot slip by half a turn either


def analyse(capture: Capture) -> list[Transmission[Frame]]:
    """Every burst on the normal or the self-test code. Each runs from its first chip to its last.

    Where there is none, a strong emission of any other kind is reported without a message.
    """
    duration_s = capture.end_s - capture.start_s
    if min(capture.rate_hz, 2 * capture.usable_hz) < CHIP_RATE or duration_s < _FEWEST_SYMBOLS * SYMBOL_S:
        return []
    capture = _channel(_tame(capture))
    # Searching everywhere costs a quarter of the analysis, and a bench mostly gives one strong burst with quiet around.
    sighting = sight_lone_burst(capture.samples, capture.rate_hz)
    if sighting and (lone := _burst(capture, sighting)) and any(frame.valid for frame in lone.messages):
        return [lone]
    search = Search(capture.samples, capture.rate_hz)
    bursts = []
    patience = _FALSE_LEADS_PER_S * max(duration_s, 1)
    while search and patience > 0:
        if burst := _burst(capture, search.take_strongest()):
            bursts.append(burst)
            search.forget(burst.start_s - capture.start_s - BURST_S, burst.end_s - capture.start_s + SYMBOL_S)
        else:
            patience -= 1
    if not bursts:
        return unspread.emissions(capture, SIGNAL, dict.fromkeys(NAMES, NO_CODE))
    return sorted(bursts, key=lambda each: each.start_s)


def _tame(capture: Capture) -> Capture:
    """Finite samples, of a size whose fourth power single precision can hold."""
    parts = np.ascontiguousarray(capture.samples, np.complex64).view(np.float32)
    reference, peak = capture.reference, float(np.maximum(parts.max(), -parts.min()))
    if not math.isfinite(peak):
        return _tame(replace(capture, samples=finite(parts).view(np.complex64)))
    if peak > 1e3 or 1e-30 < peak < 1e-3:
        parts = parts / np.float32(peak)
        if level := reference.full_scale_dbm:
            reference = replace(reference, full_scale_dbm=replace(level, value=level.value + 20 * math.log10(peak)))
    return replace(capture, samples=parts.view(np.complex64), reference=reference)


def _channel(capture: Capture) -> Capture:
    """Centred on the band, with no more samples than the measurements need."""
    offset_hz = BAND_CENTRE_HZ - capture.centre_hz
    if not (capture.centre_known and _OFF_CENTRE_HZ < abs(offset_hz) < capture.usable_hz - CHIP_RATE / 2):
        offset_hz = 0.0
    band = Passband(offset_hz, FLAT_HZ, 2.5 * FLAT_HZ)
    if not offset_hz and capture.rate_hz < 2 * band.rate_hz:
        return capture
    channeliser = Channeliser(capture.rate_hz, [band], full_scale=1)
    [outlet], [samples] = channeliser.outlets, channeliser.feed(capture.samples.view(np.float32))
    return replace(
        capture,
        samples=samples,
        rate_hz=outlet.rate_hz,
        start_s=capture.start_s + outlet.delay_s,
        centre_hz=capture.centre_hz + offset_hz,
        flat_hz=min(outlet.flat_hz, capture.flat_hz - abs(offset_hz)),
    )


def _burst(capture: Capture, sighting: Sighting) -> Transmission[Frame] | None:
    if dc := _dc(capture, sighting):
        capture = replace(capture, samples=capture.samples - dc)
    baseband = Baseband(capture, sighting)
    coarse, clear = coarse_delays(baseband)
    if coarse.found.sum() < _FEWEST_SYMBOLS:
        if clear[0].sum() < 2 * _FEWEST_SYMBOLS:
            return None
        return _unjudged(capture, sighting, "the Q rail does not carry its spreading code", {})
    lost = gaps.jump(coarse, gaps.COARSE_CHIPS) or gaps.skip(baseband, coarse)
    if lost is None:
        symbols = despread(baseband, coarse)
        lost = gaps.jump(symbols.delays, gaps.FINE_CHIPS)
        if lost is None:
            return _measured(capture, sighting, baseband, symbols, dc)
    return _unjudged(capture, sighting, "samples were lost during the burst", {LOST: lost})


def _dc(capture: Capture, sighting: Sighting) -> complex:
    """What stays at 0 Hz beside the burst is the receiver's offset, and would pass for the beacon's carrier."""
    reach = round(0.1 * capture.rate_hz)
    first, last = (max(round((sighting.start_s + each) * capture.rate_hz), 0) for each in (0, BURST_S))
    beside = np.concatenate([capture.samples[max(first - reach, 0) : first], capture.samples[last : last + reach]])
    if len(beside) < reach / 100 or abs(beside.mean()) <= 5 * beside.std() / len(beside) ** 0.5:
        return 0j
    return complex(beside.mean())


def _unjudged(capture: Capture, sighting: Sighting, why: str, evidence: dict[str, Measurement]) -> Transmission[Frame]:
    start_s = capture.start_s + max(sighting.start_s, 0)
    end_s = min(capture.start_s + sighting.start_s + BURST_S, capture.end_s)
    return Transmission(SIGNAL, start_s, end_s - start_s, (), evidence, dict.fromkeys(NAMES, why))


def _measured(
    capture: Capture, sighting: Sighting, baseband: Baseband, symbols: Symbols, dc: complex
) -> Transmission[Frame]:
    clock = Clock.fit(symbols.delays)
    places = np.array([0, *MIDDLES + 0.5, CHIPS])
    times_s = sighting.start_s + (places + clock.delay(places)) / CHIP_RATE
    middles_s = times_s[1:-1]
    heard = (middles_s > 0) & (middles_s < capture.end_s - capture.start_s)
    power = float(np.mean(symbols.amplitudes**2))
    outline = envelope.Envelope.of(capture, (times_s[0], times_s[-1]), middles_s[symbols.found & heard], power)

    findings = Findings()
    outline.measure(findings)
    offset_hz = modulation.measure_carrier(capture, baseband, symbols, findings)
    modulation.measure_chips(capture, symbols.delays, findings)
    lines = spectrum.Spectrum(capture, baseband, outline.span_s, offset_hz)
    silence = outline.noise_density()
    outline.measure_leakage(offset_hz, dc, silence, findings)
    density = silence or lines.floor()
    lines.measure(density, findings, silence=silence is not None)
    gain = baseband.noise_bandwidth_hz / (2 * CHIP_RATE * SYMBOL_S)
    noise = Measurement(density.value * gain, density.uncertainty * gain)
    modulation.measure_levels(baseband, symbols, heard, noise, findings)

    frame = _frame(symbols, heard, noise)
    start_s, end_s = map(float, outline.span_s)
    return Transmission(
        SIGNAL,
        capture.start_s + start_s,
        end_s - start_s,
        (replace(frame, self_test=sighting.self_test),) if frame else (),
        **vars(findings),
        cut_start=bool(outline.rising.cut),
        cut_end=bool(outline.falling.cut),
    )


def _frame(symbols: Symbols, heard: Flags, noise: Measurement) -> Frame | None:
    """None when the capture's edge makes it unreadable, which is not the beacon's doing."""
    preamble = symbols.levels[:, :PREAMBLE_SYMBOLS][:, heard[:PREAMBLE_SYMBOLS]]
    if not preamble.size or np.count_nonzero(~heard[PREAMBLE_SYMBOLS:]) > 2:
        return None
    polarity = np.where(preamble.sum(axis=1, keepdims=True) < 0, -1, 1)
    frame = decode_frame(Bits.of((polarity * symbols.levels[:, PREAMBLE_SYMBOLS:]).T.ravel() < 0))
    if not (frame.valid or heard.all()):
        return None
    strong = symbols.amplitudes.min() ** 2 > _CERTAIN_SIGMAS**2 * (noise.value + noise.uncertainty)
    return replace(
        frame,
        preamble_errors=int(np.count_nonzero(polarity * preamble < 0)),
        inverted=bool(polarity[0, 0] != polarity[1, 0]),
        certain=bool(strong and heard[PREAMBLE_SYMBOLS:].all()),
    )
