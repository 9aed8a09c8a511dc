"""Homing transmissions in IQ samples or in an AM receiver's audio. See docs/signals/homing.md."""

from dataclasses import replace
from typing import Any, Never

import numpy as np

from epirb_rig.signals.findings import Findings
from epirb_rig.signals.homing import keying as keyings
from epirb_rig.signals.homing import level, sweep, timing
from epirb_rig.signals.homing.audio import tone_stretches
from epirb_rig.signals.homing.baseband import Baseband, stretches, tune
from epirb_rig.signals.homing.carrier import find_carrier, measure_share
from epirb_rig.signals.model import Audio, Capture, Reals, Trace, Transmission, finite

SIGNAL = "homing"

_RADIO_NAMES = ("carrier_hz", "carrier_share", *keyings.NAMES, *timing.NAMES, *level.NAMES)
_TIME_TRACES = ("tone", "flybacks")
_AUDIO_CUT_S = 15e-3


def analyse(capture: Capture) -> list[Transmission[Never]]:
    """One transmission for each time that the capture's strongest signal is on the air, swept or not."""
    capture = replace(capture, samples=finite(capture.samples))
    baseband = tune(capture)
    if baseband is None:
        return []
    envelope = np.abs(baseband.smooth)
    heard = (_transmission(capture, baseband, envelope[span], span) for span in stretches(baseband, envelope))
    return [each for each in heard if each]


def analyse_audio(audio: Audio) -> list[Transmission[Never]]:
    """One transmission for each stretch of swept tone, with its range, rate and direction."""
    heard: list[Transmission[Never]] = []
    for pulses in tone_stretches(audio):
        findings = Findings()
        sweep.measure_sweep(pulses, audio.reference, findings)
        findings.omit("audio does not show it", *_RADIO_NAMES)
        start_s, end_s = audio.start_s + float(pulses.rises_s[0]), audio.start_s + float(pulses.falls_s[-1])
        cuts = start_s - audio.start_s < _AUDIO_CUT_S, audio.end_s - end_s < _AUDIO_CUT_S
        heard.append(_assemble(audio.start_s, start_s, end_s, findings, *cuts))
    return [each for each in heard if is_swept_tone(each)]


def is_swept_tone(transmission: Transmission[Any]) -> bool:
    """Whether a tone was seen to sweep and start again, within the limits or not. No other beacon signal does that."""
    span = transmission.measurements.get("sweep_range_hz")
    return span is not None and span.value > max(100.0, 4 * span.uncertainty)


def _transmission(capture: Capture, baseband: Baseband, envelope: Reals, span: slice) -> Transmission[Never] | None:
    keying = keyings.find_keying(envelope, baseband)
    on = timing.find_edge(envelope, baseband, keying, -1, at_border=span.start == 0)
    off = timing.find_edge(envelope, baseband, keying, +1, at_border=span.stop == len(baseband.smooth))
    inside = slice(round(on.seen_s * baseband.rate_hz) + 2, round(off.seen_s * baseband.rate_hz) - 2)
    body, wide = envelope[inside], baseband.wide[span][inside]
    if len(body) < 16 or not body.any():
        return None
    carrier = find_carrier(wide, baseband.smooth[span][inside], baseband)

    findings = Findings()
    levels = keying.levels if keying else keyings.plain_levels(body, baseband)
    if keying:
        sweep.measure_sweep(keying.pulses, capture.reference, findings)
        keyings.measure_factor(baseband.smooth[span], baseband, keying, carrier.offset_hz.value, findings)
        keyings.measure_duty(keying, baseband, findings)
    elif levels:
        keyings.measure_plain_carrier(body, levels, findings)
    elif carrier.line_share < 0.1 and body.std() > 0.4 * body.mean():
        return None  # No tone, no carrier and a Rayleigh envelope: a band of noise.
    else:
        findings.omit("no tone could be followed: it is short, weak or not a homer", *sweep.NAMES, *keyings.NAMES)

    carrier_hz = capture.carrier(baseband.offset_hz + carrier.offset_hz.value, carrier.offset_hz.uncertainty)
    findings.measurements["carrier_hz"] = carrier_hz
    findings.traces["spectrum"] = carrier.spectrum
    # A strong homer's sidebands lift the spectrum's floor, but leave the tops of its pulses alone.
    strong = levels and levels.peak**2 > 100 * baseband.smooth_noise_bound
    density = max(levels.noise / baseband.smooth_width_hz if levels and strong else baseband.noise_bound, 1e-30)
    on_243 = capture.centre_known and abs(carrier_hz.value - 243e6) < 2e6
    measure_share(wide, baseband, carrier.line_hz, 60.0 if on_243 else 30.0, density, findings)
    level.measure_level(capture, baseband, wide, levels.peak**2 if levels else None, density, findings)

    zero_s = capture.start_s + span.start / baseband.rate_hz
    timing.measure_times(on, off, zero_s, capture.reference, findings)
    start_s = zero_s + on.keyed_s.value if on.keyed_s else capture.start_s
    end_s = zero_s + off.keyed_s.value if off.keyed_s else capture.end_s
    return _assemble(zero_s, start_s, end_s, findings, on.keyed_s is None, off.keyed_s is None)


def _assemble(
    zero_s: float, start_s: float, end_s: float, findings: Findings, cut_start: bool, cut_end: bool
) -> Transmission[Never]:
    """Curves against time come counted from `zero_s`, and leave counted from the transmission's start."""
    traces = {
        name: Trace(trace.x + (zero_s - start_s), trace.y) if name in _TIME_TRACES else trace
        for name, trace in findings.traces.items()
    }
    return Transmission(
        SIGNAL, start_s, end_s - start_s, (), findings.measurements, findings.unmeasured, traces, cut_start, cut_end
    )
