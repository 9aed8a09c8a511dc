"""Finds, decodes and measures VHF DSC transmissions, in IQ samples or in a receiver's audio."""

import math
from dataclasses import replace

import numpy as np
from scipy import fft

from epirb_rig.signals.dsc.demodulator import BAUD, HIGH_TONE_HZ, LOW_TONE_HZ, Demodulator, Search
from epirb_rig.signals.dsc.discriminator import RATE_HZ, Discriminator
from epirb_rig.signals.dsc.keying import SHORTEST_S, Keying, find_keyings
from epirb_rig.signals.dsc.message import Call
from epirb_rig.signals.dsc.sequences import DOTS, Sequence, find_sequences
from epirb_rig.signals.dsc.spectrum import Noise, Spectrum, noise_between
from epirb_rig.signals.dsc.subcarrier import Subcarrier, measure_subcarrier
from epirb_rig.signals.findings import Findings
from epirb_rig.signals.model import Audio, Capture, Measurement, Reals, Reference, Trace, Transmission, clocked, finite

SIGNAL = "dsc"
TONES = ("high_tone_hz", "low_tone_hz")
INDICES = ("high_tone_index", "low_tone_index")
RADIO = ("carrier_hz", *INDICES, "bandwidth_hz", "power_w", "cn0_dbhz", "on_at_s")
SLOWEST_RATE_HZ = 5000
LONGEST_AUDIO_GAP_S = 0.05
ILLEGIBLE = "no sequence was heard well enough to fit its tones"
TRACE_S = 0.025
HUM_HZ = 300
SEARCHES = (Search(), Search(baud_tolerance=0.1), Search(tones_hz=(LOW_TONE_HZ, HIGH_TONE_HZ)))
"""No receiver would read a beacon far off the rate or with its tones swapped, but the rig should say why."""

# What the method itself may be out by, when there is no noise to speak of.
CARRIER_FLOOR_HZ = 0.05
TONE_FLOOR_HZ = 0.03
BAUD_FLOOR = 0.0005
INDEX_FLOOR = 0.003


def analyse(capture: Capture) -> list[Transmission[Call]]:
    """One transmission for each keying of a carrier."""
    if min(capture.rate_hz, 2 * capture.usable_hz) < SLOWEST_RATE_HZ:
        return []
    parts, scale = _normalised(np.ascontiguousarray(capture.samples, np.complex64).view(np.float32))
    samples = parts.view(np.complex64)
    keyings, quiet = find_keyings(samples, capture.rate_hz)
    # A receiver's DC offset would beat with the carrier.
    if quiet.any() and abs(offset := quiet.mean()) > 5 * quiet.std() / math.sqrt(quiet.size):
        samples, quiet = samples - offset, quiet - offset
    noise = noise_between(quiet, capture.rate_hz, capture.usable_hz)
    found = (_analyse_keying(replace(capture, samples=samples), keying, noise, scale) for keying in keyings)
    return [each for each in found if each is not None]


def analyse_audio(audio: Audio) -> list[Transmission[Call]]:
    """One transmission for each run of sequences that follow each other closely."""
    if audio.rate_hz < SLOWEST_RATE_HZ or len(audio.samples) < 0.1 * audio.rate_hz:
        return []
    samples, _ = _normalised(np.asarray(audio.samples, np.float32))
    demodulator = Demodulator(samples, audio.rate_hz, Search())
    runs = find_sequences(demodulator, (0, demodulator.duration_s), longest_gap_s=LONGEST_AUDIO_GAP_S)
    if not runs:
        return []
    waveform, rate_hz = _resampled(samples, audio.rate_hz)
    transmissions = []
    for run in runs:
        start_s = max(run[0].start_s, 0)
        findings = Findings(traces={"tones": _excerpt(waveform, rate_hz, start_s, start_s)})
        findings.omit("audio does not show the carrier", *RADIO)
        _add_timing(findings, measure_subcarrier(waveform, rate_hz, run, demodulator, is_phase=False), audio.reference)
        calls = (each.call(audio.start_s, clean=_is_clean_audio(each, first=each is run[0])) for each in _whole(run))
        transmission = Transmission(
            SIGNAL,
            audio.start_s + start_s,
            run[-1].end_s - start_s,
            tuple(calls),
            **vars(findings),
            cut_start=run[0].cut_start,
            cut_end=run[-1].cut_end,
        )
        transmissions.append(transmission)
    return transmissions


def _analyse_keying(capture: Capture, keying: Keying, noise: Noise | None, scale: float) -> Transmission[Call] | None:
    samples = capture.samples[keying.first : keying.stop]
    spectrum = Spectrum(samples, capture.rate_hz, capture.usable_hz, noise)
    if spectrum.power <= max(spectrum.power_uncertainty - spectrum.noise.lines, 0):
        return None
    discriminator = Discriminator(spectrum)
    lead_s = keying.first / capture.rate_hz
    demodulator, sequences = _demodulate(discriminator, (-lead_s, len(capture.samples) / capture.rate_hz - lead_s))
    if not sequences and not keying.clear:
        return None

    findings = Findings()
    subcarrier = measure_subcarrier(discriminator.phase, discriminator.rate_hz, sequences, demodulator, is_phase=True)
    _add_timing(findings, subcarrier, capture.reference)
    _add_indices(findings, subcarrier, discriminator)
    _add_levels(findings, capture, spectrum, scale)
    slope = subcarrier.slope_hz if subcarrier else discriminator.mean_frequency()
    offset_hz = discriminator.centre_hz + slope.value
    findings.measurements["carrier_hz"] = capture.carrier(offset_hz, slope.uncertainty, CARRIER_FLOOR_HZ)

    first_s, last_s = (max(sequences[0].start_s, 0), sequences[-1].end_s) if sequences else (0, spectrum.duration_s)
    if SHORTEST_S < last_s - first_s < 0.995 * spectrum.duration_s:
        # Unmodulated carrier would thin out the tails.
        modulated = samples[round(first_s * capture.rate_hz) : round(last_s * capture.rate_hz)]
        spectrum = Spectrum(modulated, capture.rate_hz, capture.usable_hz, noise)
    if isinstance(bandwidth := spectrum.bandwidth(offset_hz), str):
        findings.omit(bandwidth, "bandwidth_hz")
    else:
        findings.measurements["bandwidth_hz"] = bandwidth

    phase = _excerpt(discriminator.phase, discriminator.rate_hz, first_s, 0)
    tones = phase.y - math.tau * slope.value * phase.x
    findings.traces.update(spectrum=spectrum.trace(offset_hz), tones=Trace(phase.x, tones - tones.mean()))
    start_s = capture.start_s + lead_s
    if keying.first and keying.doubt_s:
        findings.measurements["on_at_s"] = Measurement(start_s, keying.doubt_s)
    else:
        findings.omit("noise or the capture's edge hides the start", "on_at_s")
    calls = (
        each.call(start_s, clean=discriminator.is_undisturbed(each.start_s, each.end_s)) for each in _whole(sequences)
    )
    return Transmission(
        SIGNAL,
        start_s,
        len(samples) / capture.rate_hz,
        tuple(calls),
        **vars(findings),
        cut_start=keying.first == 0,
        cut_end=keying.stop == len(capture.samples),
    )


def _demodulate(discriminator: Discriminator, heard_s: tuple[float, float]) -> tuple[Demodulator, list[Sequence]]:
    """As a receiver would, or failing that by the search that reads the most."""
    attempts = []
    for search in SEARCHES:
        demodulator = Demodulator(discriminator.steps, discriminator.rate_hz, search, integrate=True)
        sequences = [each for run in find_sequences(demodulator, heard_s) for each in run]
        attempts.append((demodulator, sequences))
        if any(each.frame.valid and abs(each.clock.baud / BAUD - 1) < search.baud_tolerance for each in sequences):
            break
    return max(attempts, key=lambda attempt: sum(1 + 10 * each.frame.valid for each in attempt[1]))


def _add_timing(findings: Findings, subcarrier: Subcarrier | None, reference: Reference) -> None:
    if subcarrier is None:
        findings.omit(ILLEGIBLE, *TONES, "baud")
        return
    for name, tone in zip(TONES, subcarrier.tones_hz, strict=True):
        findings.measurements[name] = clocked(tone.value, reference, tone.uncertainty, TONE_FLOOR_HZ)
    findings.measurements["baud"] = clocked(subcarrier.baud.value, reference, subcarrier.baud.uncertainty, BAUD_FLOOR)


def _add_indices(findings: Findings, subcarrier: Subcarrier | None, discriminator: Discriminator) -> None:
    if subcarrier is None:
        findings.omit(ILLEGIBLE, *INDICES)
        return
    for name, index, tone in zip(INDICES, subcarrier.amplitudes, subcarrier.tones_hz, strict=True):
        doubt = discriminator.index_doubt(index.value, tone.value)
        findings.measurements[name] = Measurement.of(index.value, index.uncertainty, doubt, INDEX_FLOOR)


def _add_levels(findings: Findings, capture: Capture, spectrum: Spectrum, scale: float) -> None:
    # The ramps are the method's share: each is a fraction of a millisecond at less than full power.
    power_db = _decibels(math.hypot(spectrum.power_uncertainty / spectrum.power, 1e-3 / spectrum.duration_s))
    density = max(spectrum.noise.density, spectrum.power * 1e-20)
    noise_db = _decibels(spectrum.noise.uncertainty / density)
    findings.measurements["cn0_dbhz"] = Measurement.of(10 * math.log10(spectrum.power / density), power_db, noise_db)
    findings.add_power("power_w", capture.power(spectrum.power * scale**2, power_db))


def _decibels(relative: float) -> float:
    return -10 * math.log10(max(1 - relative, 0.01))


def _whole(sequences: list[Sequence]) -> list[Sequence]:
    """Leave out what the capture's edge made unreadable."""
    return [each for each in sequences if each.frame.valid or not each.cut_end]


def _is_clean_audio(sequence: Sequence, *, first: bool) -> bool:
    """No bit is marginal, and no missing dots can be put down to the squelch."""
    heard = np.abs(sequence.soft[max(math.ceil(sequence.clock.bit_at(0)), 0) :])
    return bool(0.3 < heard.min() <= heard.max() < 2) and not (
        first and sequence.dots < DOTS and not sequence.cut_start
    )


def _normalised(values: Reals) -> tuple[Reals, float]:
    """Finite and within ±1, so that single precision can neither overflow nor underflow; and the scale taken out."""
    peak = max(float(values.max(initial=1e-30)), -float(values.min(initial=0)))
    if not math.isfinite(peak):
        return _normalised(finite(values))
    return values / np.float32(peak), peak


def _resampled(samples: Reals, rate_hz: float) -> tuple[Reals, float]:
    size = fft.next_fast_len(len(samples) + 64, real=True)
    count = fft.next_fast_len(math.ceil(size * RATE_HZ / rate_hz), real=True)
    spectrum = fft.rfft(samples, size, norm="forward")
    spectrum[: math.ceil(HUM_HZ * size / rate_hz)] = 0
    resampled = fft.irfft(spectrum, count, norm="forward")
    return resampled[: len(samples) * count // size], rate_hz * count / size


def _excerpt(waveform: Reals, rate_hz: float, from_s: float, origin_s: float) -> Trace:
    """The last dots and the first phasing characters of a nominal sequence, timed from `origin_s`."""
    count = round(TRACE_S * rate_hz)
    first = max(min(round((from_s + 0.005) * rate_hz), len(waveform) - count), 0)
    values = waveform[first : first + count].copy()
    return Trace((first + np.arange(len(values))) / rate_hz - origin_s, values)
