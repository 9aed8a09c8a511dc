"""One burst of a capture, measured."""

import math
from dataclasses import dataclass

import numpy as np

from epirb_rig.signals.ais import envelope as envelopes
from epirb_rig.signals.ais import mask, modulation
from epirb_rig.signals.ais.demodulator import Packet
from epirb_rig.signals.ais.envelope import Edge, Envelope
from epirb_rig.signals.ais.filters import discriminate, smoothed
from epirb_rig.signals.ais.hdlc import RAMP_BITS, TRAINING_BITS
from epirb_rig.signals.ais.message import AisMessage, read_message
from epirb_rig.signals.ais.search import RESOLUTION_HZ, Background, Sighting, Survey
from epirb_rig.signals.findings import Findings
from epirb_rig.signals.model import Capture, Iq, Measurement, Transmission, clocked

SIGNAL = "ais"
FLAT_HZ, STOP_HZ = 11e3, 15e3
"""The channel filter for measuring: the narrowest that leaves GMSK as it was."""
REACH_HZ = 20e3
"""A burst this far off still belongs to its channel, so that it can fail on frequency. Others start at 25 kHz."""

_FOOT_NAMES = ("ramp_start_s", "ramp_down_s")
TIMING_NAMES = ("slot_start_s", "start_flag_s", "bit_rate")
PACKET_NAMES = (*TIMING_NAMES, *modulation.NAMES, *envelopes.RAMP_NAMES, *envelopes.OFF_NAMES, *_FOOT_NAMES)
RADIO_NAMES = ("carrier_hz", "power_w", "cn0_dbhz", "on_air_s", *mask.NAMES)

_CHANNELS = {"A": 161.975e6, "B": 162.025e6}
_NOISE_WIDTH_HZ = 2 * (FLAT_HZ + 0.375 * (STOP_HZ - FLAT_HZ))
_CUT = "the capture cuts the burst"


@dataclass(frozen=True)
class Channel:
    """The stretch of a capture around a sighting, filtered. Times in it count from its first sample."""

    capture: Capture
    survey: Survey
    sighting: Sighting
    samples: Iq
    rate_hz: float
    origin_s: float
    """Its first sample, counted from the capture's."""
    offset_hz: float


def decoded_burst(channel: Channel, packet: Packet) -> Transmission[AisMessage]:
    """It starts at the start of its slot, which is 32 bits before the start flag."""
    capture, findings = channel.capture, Findings()
    fit = modulation.fit_packet(channel.samples, channel.rate_hz, packet)
    offset_hz = channel.offset_hz + fit.offset_hz.value
    zero_s = capture.start_s + channel.origin_s
    slot_start_s = zero_s + fit.slot_start_s
    flag_s = slot_start_s + (RAMP_BITS + TRAINING_BITS) * fit.bit_s
    findings.measurements |= {
        "carrier_hz": capture.carrier(offset_hz, fit.offset_hz.uncertainty),
        "bit_rate": clocked(fit.bit_rate.value, capture.reference, fit.bit_rate.uncertainty),
        "slot_start_s": Measurement(slot_start_s, fit.training_s.uncertainty),
        "start_flag_s": Measurement(flag_s, fit.training_s.uncertainty),
    }
    envelope = Envelope.of(
        channel.samples, channel.rate_hz, fit.training_s.value + 8 * fit.bit_s, fit.end_s - fit.bit_s
    )
    if capture.usable_hz - abs(offset_hz) < FLAT_HZ:
        findings.omit("the capture is too narrow to show it", *modulation.NAMES, *envelopes.RAMP_NAMES)
    elif envelope.noise > 0.125:
        findings.omit("the signal is under the discriminator's threshold", *modulation.NAMES, *envelopes.RAMP_NAMES)
    else:
        modulation.measure_deviation(fit, findings)
        envelopes.measure_ramps(envelope, fit, findings)

    rise, fall = envelope.edge(-1), envelope.edge(+1)
    quiet = channel.survey.background(channel.origin_s + fit.end_s)
    _measure_level(channel, envelope, rise, fall, offset_hz, quiet, findings)
    _measure_off_power(channel, envelope, fit, offset_hz, quiet, findings)
    for name, edge, since_s in zip(_FOOT_NAMES, (rise, fall), (fit.slot_start_s, fit.end_s), strict=True):
        if edge and edge.off_s:
            findings.measurements[name] = Measurement(edge.off_s.value - since_s, edge.off_s.uncertainty)
        else:
            findings.omit(_why_no_edge(edge), name)

    message = read_message(packet.frame.data, packet.frame.valid, channel_letter(capture, offset_hz))
    end_s = zero_s + _off_time(fall, len(channel.samples) / channel.rate_hz)
    return _transmission(channel, slot_start_s, end_s, (message,), findings, rise, fall)


def undecoded_burst(channel: Channel, start_s: float, end_s: float) -> Transmission[AisMessage]:
    """The power is up between the two times. With no bits to go by, it starts where its power does."""
    findings = Findings()
    findings.omit("the burst did not decode", *PACKET_NAMES)
    envelope = Envelope.of(channel.samples, channel.rate_hz, start_s, end_s)
    steady = channel.samples[round(start_s * channel.rate_hz) : round(end_s * channel.rate_hz)]
    frequency = discriminate(steady, channel.rate_hz)
    offset_hz = channel.offset_hz + float(frequency.mean())
    # Unknown bits need not balance: the carrier may be anywhere that the modulation reaches.
    swing_hz = float(smoothed(frequency, 10).std())
    findings.measurements["carrier_hz"] = channel.capture.carrier(offset_hz, swing_hz / 2, 1.0)
    rise, fall = envelope.edge(-1), envelope.edge(+1)
    quiet = channel.survey.background(channel.origin_s + end_s)
    _measure_level(channel, envelope, rise, fall, offset_hz, quiet, findings)
    zero_s = channel.capture.start_s + channel.origin_s
    on_s, off_s = _off_time(rise, 0.0), _off_time(fall, len(channel.samples) / channel.rate_hz)
    return _transmission(channel, zero_s + on_s, zero_s + off_s, (), findings, rise, fall)


def _measure_level(
    channel: Channel,
    envelope: Envelope,
    rise: Edge | None,
    fall: Edge | None,
    offset_hz: float,
    quiet: Background | None,
    findings: Findings,
) -> None:
    capture = channel.capture
    independent = (envelope.end_s - envelope.start_s) * _NOISE_WIDTH_HZ
    power_db = 4.34 * math.hypot(2 * math.sqrt(2 * envelope.noise / independent), envelope.noise**2, 0.005)
    findings.add_power("power_w", capture.power(envelope.power, power_db))
    # The burst's own ripple counts as noise here, which tells only above some 45 dB of SNR.
    cn0_dbhz = 10 * math.log10(min(_NOISE_WIDTH_HZ, 2 * capture.usable_hz) / envelope.noise)
    findings.measurements["cn0_dbhz"] = Measurement.of(cn0_dbhz, 15 / math.sqrt(independent), 4 * envelope.noise, 0.3)

    if rise and fall and rise.off_s and fall.off_s:
        doubt_s = rise.off_s.uncertainty + fall.off_s.uncertainty
        findings.measurements["on_air_s"] = clocked(fall.off_s.value - rise.off_s.value, capture.reference, doubt_s)
    else:
        findings.omit(_why_no_edge(rise and fall), "on_air_s")

    start_s = channel.origin_s + (rise.half_s if rise else max(envelope.start_s, 0.0))
    end_s = channel.origin_s + (fall.half_s if fall else envelope.end_s)
    mask.measure_mask(capture, start_s, end_s, offset_hz, envelope.power, quiet, findings)
    for other in channel.survey.sightings:
        apart_hz = abs(other.offset_hz - offset_hz)
        if other.start_s < end_s and start_s < other.end_s and _is_stranger(other, channel):
            for name, outer_hz in zip(mask.NAMES, mask.CORNERS_HZ[1:], strict=True):
                if apart_hz < outer_hz + FLAT_HZ and name in findings.measurements:
                    del findings.measurements[name]
                    findings.omit("another transmission was on the air beside it", name)


def _is_stranger(other: Sighting, channel: Channel) -> bool:
    """A burst's own spurs are much weaker than it, and come and go with it. What is 50 dB down does no harm."""
    own = channel.sighting
    within = other.start_s > own.start_s - 4e-3 and other.end_s < own.end_s + 4e-3
    return other is not own and other.power > max(own.power * (0.1 if within else 1e-5), 5 * channel.survey.noise)


def _measure_off_power(
    channel: Channel,
    envelope: Envelope,
    fit: modulation.Fit,
    offset_hz: float,
    quiet: Background | None,
    findings: Findings,
) -> None:
    capture = channel.capture
    # With no quiet to compare with, the burst's ripple bounds the noise.
    density = envelope.noise * envelope.power / _NOISE_WIDTH_HZ
    if quiet:
        bins = round(offset_hz * len(quiet.spectrum) / capture.rate_hz) + np.arange(-14, 15)
        density = float(quiet.spectrum.take(bins, mode="wrap").sum()) / (len(bins) * RESOLUTION_HZ)
    if density == 0:
        findings.omit("the receiver gives only zeros between bursts; give it more gain", *envelopes.OFF_NAMES)
        return
    times = (fit.slot_start_s - 2 * fit.bit_s, fit.end_s + RAMP_BITS * fit.bit_s)
    for name, at_s in zip(envelopes.OFF_NAMES, times, strict=True):
        level = envelopes.measure_off_power(
            capture.samples, capture.rate_hz, offset_hz, channel.origin_s + at_s, envelope.power, density
        )
        if isinstance(level, str):
            findings.omit(level, name)
        else:
            findings.measurements[name] = level


def _why_no_edge(edge: Edge | None) -> str:
    return "noise hides the foot of the ramp" if edge else _CUT


def _off_time(edge: Edge | None, otherwise_s: float) -> float:
    if edge is None:
        return otherwise_s
    return edge.off_s.value if edge.off_s else edge.half_s


def channel_letter(capture: Capture, offset_hz: float) -> str | None:
    for letter, channel_hz in _CHANNELS.items():
        if capture.centre_known and abs(capture.centre_hz + offset_hz - channel_hz) <= REACH_HZ:
            return letter
    return None


def _transmission(
    channel: Channel,
    start_s: float,
    end_s: float,
    messages: tuple[AisMessage, ...],
    findings: Findings,
    rise: Edge | None,
    fall: Edge | None,
) -> Transmission[AisMessage]:
    return Transmission(
        SIGNAL,
        start_s,
        end_s - start_s,
        messages,
        findings.measurements,
        findings.unmeasured,
        findings.traces,
        cut_start=rise is None,
        cut_end=fall is None,
    )
