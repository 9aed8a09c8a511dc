"""Transmissions whose true values are known, and a receiver that hears them through the rig's whole signal path."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import fft, signal

from epirb_hardware.virtual.air import Emission, FrontEnd, phasor
from epirb_hardware.virtual.transmitters import ais_packet, fgb_encoder, sgb_encoder
from epirb_hardware.virtual.transmitters.ais import AisWaveform
from epirb_hardware.virtual.transmitters.dsc import RAMP_S, Alert, Modulator
from epirb_hardware.virtual.transmitters.fgb import FgbWaveform
from epirb_hardware.virtual.transmitters.homing import HomingWaveform
from epirb_hardware.virtual.transmitters.sgb import SgbWaveform
from epirb_rig.signals.channels import CHANNELS, Channel
from epirb_rig.signals.model import Measurement, Reference, Transmission
from epirb_rig.signals.stream import Analyst, IqStream, Piece, Source

START_S, POWER_DBM = 0.35, 30.0
Values = dict[str, float]


def _knobs(values: Values) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name != "carrier_hz"}


def _dsc(values: Values, rng: np.random.Generator) -> tuple[Emission, Values]:
    alert = Alert("200123456", position_digits=f"1{rng.integers(90):02}00{rng.integers(180):03}00")
    emission = Modulator(**_knobs(values)).burst(alert, START_S, values["carrier_hz"], POWER_DBM)
    below = np.cumsum(np.abs(fft.fftshift(fft.fft(_samples(emission, 40e3), 2**17))) ** 2, dtype=float)
    low, high = np.searchsorted(below / below[-1], [0.005, 0.995]) * 40e3 / 2**17
    return emission, {"bandwidth_hz": high - low, "on_at_s": START_S + RAMP_S * math.sqrt(0.5)}


def _fgb(values: Values, rng: np.random.Generator) -> tuple[Emission, Values]:
    bits = fgb_encoder.frame(fgb_encoder.standard_location_mmsi("200123456"), tuple(rng.uniform(-80, 80, 2)))
    waveform = FgbWaveform(**_knobs(values))
    return waveform.emission(bits, START_S, values["carrier_hz"], POWER_DBM), {"burst_s": waveform.burst_s(len(bits))}


def _sgb(values: Values, rng: np.random.Generator) -> tuple[Emission, Values]:
    bits = sgb_encoder.frame(sgb_encoder.hex_id(224, 12001, 5, mmsi="224123456"), tuple(rng.uniform(-80, 80, 2)))
    return SgbWaveform(**_knobs(values)).emission(bits, START_S, values["carrier_hz"], POWER_DBM), {}


def _homing(values: Values, rng: np.random.Generator) -> tuple[Emission, Values]:
    knobs = _knobs(values)
    waveform = HomingWaveform(knobs.pop("sweep_low_hz"), knobs.pop("sweep_high_hz"), **knobs)
    sweep = _samples(waveform.emission(0, 1 / waveform.sweep_rate_hz, 0, 0), 100e3)
    share = abs(sweep.mean()) ** 2 / np.mean(np.abs(sweep) ** 2)
    return waveform.emission(START_S, 1.2, values["carrier_hz"], POWER_DBM, rng.random()), {"carrier_share": share}


def _ais(values: Values, rng: np.random.Generator) -> tuple[Emission, Values]:
    bits = ais_packet.packet(ais_packet.position_report(974001234, position_deg=tuple(rng.uniform(-80, 80, 2))))
    emission = AisWaveform(**_knobs(values)).emission(bits, START_S, values["carrier_hz"], POWER_DBM)
    return emission, {"slot_start_s": START_S}


def _samples(emission: Emission, rate_hz: float) -> np.ndarray:
    return emission.baseband(np.arange(0, emission.duration_s, 1 / rate_hz))


@dataclass(frozen=True)
class Kind:
    channel: Channel
    make: Callable[[Values, np.random.Generator], tuple[Emission, Values]]
    """Gives the emission, and the true values that follow from the chosen ones."""
    carrier_hz: float
    offsets_hz: tuple[float, float]
    """How far the carrier strays: somewhat beyond its limit, and very far."""
    ranges: dict[str, tuple[float, float]]
    """Within and somewhat beyond the limits."""
    targets: Values
    """The error allowed at 30 dB."""

    def draw(self, rng: np.random.Generator, far: bool = False) -> Values:
        near_hz, far_hz = self.offsets_hz
        offset_hz = rng.choice([-1, 1]) * (rng.uniform(near_hz, far_hz) if far else rng.uniform(0, near_hz))
        return {"carrier_hz": self.carrier_hz + offset_hz} | {k: rng.uniform(*v) for k, v in self.ranges.items()}


def _kind(channel: str, make: Any, carrier_hz: float, offsets_hz: tuple[float, float], **figures: Any) -> Kind:
    """Each figure is a target, or a target and a range. A target of None leaves only the range."""
    ranges = {name: each[1:] for name, each in figures.items() if isinstance(each, tuple)}
    targets = {name: each[0] if isinstance(each, tuple) else each for name, each in figures.items()}
    targets = {name: target for name, target in targets.items() if target}
    found = next(each for each in CHANNELS if each.name == channel)
    return Kind(found, make, carrier_hz, offsets_hz, ranges, {"carrier_hz": targets.pop("carrier"), **targets})


# fmt: off
KINDS = {
    "dsc": _kind(
        "dsc", _dsc, 156.525e6, (2400, 15_650), carrier=1,
        low_tone_hz=(0.1, 1285, 1315), high_tone_hz=(0.1, 2085, 2115), baud=(0.004, 1199.94, 1200.06),
        low_tone_index=(0.01, 1.7, 2.3), high_tone_index=(0.01, 1.7, 2.3), bandwidth_hz=200, on_at_s=1e-3,
    ),
    "406": _kind(
        "406", _fgb, 406.04e6, (7e3, 18e3), carrier=0.02,
        bit_rate=(0.02, 394, 406), positive_phase_rad=(0.01, 0.95, 1.25), negative_phase_rad=(0.01, -1.25, -0.95),
        rise_s=(10e-6, 40e-6, 300e-6), fall_s=(10e-6, 40e-6, 300e-6), symmetry=(0.005, 0, 0.07),
        preamble_s=(0.2e-3, 0.157, 0.163), burst_s=0.2e-3,
    ),
    "406-sgb": _kind(
        "406-sgb", _sgb, 406.05e6, (1800, 12e3), carrier=0.2,
        chip_rate=(0.05, 38_399, 38_401), iq_offset_chips=(0.003, 0.48, 0.52), burst_s=(0.2e-3, 0.9985, 1.0015),
    ),
    "homing": _kind(
        "121.5", _homing, 121.5e6, (9e3, 20e3), carrier=1,
        sweep_low_hz=(15, 250, 700), sweep_high_hz=(15, 1100, 1750), sweep_rate_hz=(0.01, 1.8, 4.5),
        modulation_factor=(0.02, 0.75, 1), modulation_duty=(0.01, 0.28, 0.6), carrier_share=0.03,
        curvature=(None, -2, 3),
    ),
    "ais": _kind(
        "ais-1", _ais, 161.975e6, (1500, 4000), carrier=20, slot_start_s=0.1e-3,
        deviation_hz=(None, 2000, 2800), bt=(None, 0.33, 0.5), bit_rate=(None, 9598, 9602),
    ),
}
# fmt: on


@dataclass(frozen=True)
class Reception:
    snr_db: float = 30
    """In 25 kHz, at the signal's peak power."""
    rate_hz: float | None = None
    """The channel's own, if not given. A wider receiver is tuned a fifth of its rate away."""
    flawed: bool = False

    def hear(self, channel: Channel, emission: Emission, rng: np.random.Generator) -> Transmission[Any] | None:
        analyst = Analyst()
        found = [each for piece in self.pieces(channel, emission, rng) for each in analyst.analyse(piece)]
        return found[0] if len(found) == 1 else None

    def pieces(self, channel: Channel, emission: Emission, rng: np.random.Generator) -> list[Piece]:
        rate_hz = self.rate_hz or channel.rate_hz
        offset_hz = rate_hz / 5 if rate_hz > 4 * channel.rate_hz else 0.0
        dbm = emission.power_dbm
        noise_dbm_per_hz = dbm - self.snr_db - 10 * math.log10(25e3)
        full_scale_dbm = max(dbm + (18 if self.flawed else 6), noise_dbm_per_hz + 10 * math.log10(rate_hz) + 15)
        front_end = FrontEnd(channel.centre_hz - offset_hz, rate_hz, full_scale_dbm, noise_dbm_per_hz)
        margin_s = channel.framing.margin_s + rng.uniform(0.02, 0.03)
        start_s, count = emission.start_s - margin_s, round((emission.duration_s + 2 * margin_s) * rate_hz)
        digitise = _as_a_hackrf if self.flawed else FrontEnd.digitise
        values = digitise(front_end, [emission], start_s, count, rng)
        reference = replace(self.reference, full_scale_dbm=Measurement(full_scale_dbm, 0))
        source = Source(rate_hz, front_end.centre_hz, 128, reference)
        stream = IqStream(source, [channel], [offset_hz], start_s)
        return [*stream.feed(values), *stream.flush()]

    @property
    def reference(self) -> Reference:
        return Reference(clock_ppm=CLOCK_PPM if self.flawed else 0)


# Assumed, not measured on a HackRF.
CLOCK_PPM, DC_SHARE, GAIN_ERROR_DB, PHASE_ERROR_DEG = 0.5, 0.05, 0.5, 3.0
NEIGHBOUR_DB, NEIGHBOUR_HZ = 10.0, 200e3
PHASE_NOISE_DBC_HZ, FLAT_FROM_HZ, FLAT_TO_HZ = -85.0, 100.0, 50e3


def _as_a_hackrf(
    front_end: FrontEnd, emissions: list[Emission], start_s: float, count: int, rng: np.random.Generator
) -> np.ndarray:
    """With a clock error, phase noise, a strong FM neighbour, I/Q imbalance and a DC spike."""
    (wanted,), rate_hz = emissions, front_end.rate_hz
    density, pole = 10 ** (PHASE_NOISE_DBC_HZ / 10), math.exp(-2 * math.pi * FLAT_TO_HZ / rate_hz)

    def jittered(since: np.ndarray) -> np.ndarray:
        white = math.sqrt(density * rate_hz) * rng.standard_normal(len(since))
        radians = signal.lfilter([1 - pole], [1, -pole], white) + np.cumsum(white) * 2 * np.pi * FLAT_FROM_HZ / rate_hz
        return wanted.baseband(since) * phasor(radians / (2 * np.pi))

    def voice(since: np.ndarray) -> np.ndarray:
        return phasor(0.5 * np.sin(2 * np.pi * 1e3 * since))

    neighbour = Emission(start_s - 1, 10, wanted.carrier_hz + NEIGHBOUR_HZ, POWER_DBM + NEIGHBOUR_DB, voice)
    front_end = replace(front_end, clock_error_ppm=rng.uniform(-CLOCK_PPM, CLOCK_PPM))
    values = front_end.digitise([replace(wanted, baseband=jittered), neighbour], start_s, count, rng).astype(np.float32)
    i, q, skew = values[::2], values[1::2], math.radians(PHASE_ERROR_DEG)
    q[:] = 10 ** (GAIN_ERROR_DB / 20) * (q * math.cos(skew) + i * math.sin(skew))
    return np.clip(np.rint(values + 128 * DC_SHARE), -128, 127).astype(np.int8)
