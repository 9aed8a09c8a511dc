"""AIS bursts in IQ samples or in a discriminator's audio. See docs/signals/ais.md."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epirb_rig.signals.ais import burst
from epirb_rig.signals.ais.demodulator import Packet, find_packets
from epirb_rig.signals.ais.filters import Band, discriminate, low_passed, moving_mean
from epirb_rig.signals.ais.hdlc import BIT_RATE, RAMP_BITS, TRAINING_BITS
from epirb_rig.signals.ais.message import AisMessage, read_message
from epirb_rig.signals.ais.search import Sighting, Survey, survey
from epirb_rig.signals.model import Audio, Capture, Measurement, Transmission, finite
from epirb_rig.signals.spans import runs

_MARGIN_S = 1e-3
_SHORTEST_S = 4e-3
_CLEAR = 10.0  # How far a burst that will not decode must stand above its surroundings.


def analyse(capture: Capture) -> list[Transmission[AisMessage]]:
    """The bursts on the AIS channel that the capture is centred on; or all of them, if it is centred on neither."""
    if capture.rate_hz < 1.25 * BIT_RATE:
        return []
    capture = replace(capture, samples=finite(capture.samples))
    found = survey(capture)
    reach_hz = burst.REACH_HZ if burst.channel_letter(capture, 0.0) else math.inf
    own = [each for each in found.sightings if abs(each.offset_hz) <= reach_hz]
    heard: list[Transmission[AisMessage]] = []
    for sighting in found.sightings:
        # A stronger burst on the other channel is read too, so that its image on this one is known for what it is.
        if sighting in own or any(sighting.outshines(each) for each in own):
            for each in _bursts(capture, found, sighting):
                if not any(_is_echo(each, earlier) for earlier in heard):
                    heard.append(each)
    heard = [each for each in heard if abs(_carrier_hz(each) - capture.centre_hz) <= reach_hz]
    return sorted(heard, key=lambda each: each.start_s)


def analyse_audio(audio: Audio) -> list[Transmission[AisMessage]]:
    """Messages and their times. Audio of unknown gain and filtering shows nothing else."""
    if audio.rate_hz < BIT_RATE or len(audio.samples) < _SHORTEST_S * audio.rate_hz:
        return []
    samples = finite(audio.samples).astype(np.float64)
    frequency, rate_hz = low_passed(samples, audio.rate_hz, BIT_RATE / 2, 8e3)
    return [_heard(audio, packet) for packet in find_packets(frequency, rate_hz)]


def _heard(audio: Audio, packet: Packet) -> Transmission[AisMessage]:
    training_s = audio.start_s + packet.training_s
    start_s = training_s - RAMP_BITS * packet.bit_s
    times = {"slot_start_s": start_s, "start_flag_s": training_s + TRAINING_BITS * packet.bit_s}
    return Transmission(
        burst.SIGNAL,
        start_s,
        audio.start_s + packet.end_s - start_s,
        (read_message(packet.frame.data, packet.frame.valid),),
        {name: Measurement(value, packet.bit_s) for name, value in times.items()},
        {name: "audio does not show it" for name in (*burst.RADIO_NAMES, *burst.PACKET_NAMES) if name not in times},
        cut_start=start_s < audio.start_s,
    )


def _bursts(capture: Capture, found: Survey, sighting: Sighting) -> Iterator[Transmission[AisMessage]]:
    first = max(round((sighting.start_s - _MARGIN_S) * capture.rate_hz), 0)
    last = round((sighting.end_s + found.frame_s + _MARGIN_S) * capture.rate_hz)
    band = Band.around(capture.samples[first:last], capture.rate_hz, sighting.offset_hz)
    wide = band.filtered(burst.FLAT_HZ, burst.STOP_HZ)
    channel = burst.Channel(capture, found, sighting, wide, band.rate_hz, first / capture.rate_hz, band.offset_hz)
    narrow = band.filtered(4e3, 8e3)
    packets = find_packets(discriminate(narrow, band.rate_hz), band.rate_hz)
    for packet in packets:
        yield burst.decoded_burst(channel, packet)
    if any(other.outshines(sighting) for other in found.sightings) or _is_alone(channel, packets):
        return
    for start_s, end_s in _stretches(channel, packets):
        yield burst.undecoded_burst(channel, start_s, end_s)


def _is_alone(channel: burst.Channel, packets: list[Packet]) -> bool:
    """Whether there is one packet, and on neither side of it the energy that the least of `_stretches` would hold."""
    if len(packets) != 1:
        return False
    first, last = (max(round(each * channel.rate_hz), 0) for each in (packets[0].training_s, packets[0].end_s))
    parts = channel.samples[:first], channel.samples[first:last], channel.samples[last:]
    before, during, after = (np.vdot(each, each).real for each in parts)
    return bool(max(before, after) < during / (last - first) / 4 * _SHORTEST_S * channel.rate_hz)


def _stretches(channel: burst.Channel, packets: list[Packet]) -> Iterator[tuple[float, float]]:
    """Times of steady power that stand clear of the rest, and hold no packet."""
    width = round(0.5e-3 * channel.rate_hz)
    power = moving_mean(np.abs(channel.samples) ** 2, width)
    if not len(power) or power.max() < _CLEAR * power.min():
        return
    for first, last in runs(power > power.max() / 4).tolist():
        start_s, end_s = (first + width) / channel.rate_hz, last / channel.rate_hz
        decoded = any(packet.training_s < end_s and start_s < packet.end_s for packet in packets)
        if last - first > _SHORTEST_S * channel.rate_hz and not decoded:
            steady = np.abs(channel.samples[first + width : last])
            # Noise that is switched on has a Rayleigh envelope, which varies by 52 %.
            if steady.std() < 0.3 * steady.mean():
                yield start_s, end_s


def _is_echo(new: Transmission[AisMessage], earlier: Transmission[AisMessage]) -> bool:
    """Whether a weaker sighting only gave the same burst again, as an image or an overlapping search does."""
    if not new.messages:
        beside = abs(_carrier_hz(new) - _carrier_hz(earlier)) < burst.REACH_HZ
        return beside and earlier.start_s < (new.start_s + new.end_s) / 2 < earlier.end_s
    same = [each.payload for each in new.messages] == [each.payload for each in earlier.messages]
    return same and abs(new.start_s - earlier.start_s) < 1e-3


def _carrier_hz(transmission: Transmission[AisMessage]) -> float:
    return transmission.measurements["carrier_hz"].value
