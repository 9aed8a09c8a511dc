"""How to build a beacon whose true value lies at any wanted distance from each limit."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from _specimens import KINDS, POWER_DBM, Reception, Values
from scipy import fft, optimize, special

from epirb_hardware.virtual.transmitters.ais import AisWaveform
from epirb_hardware.virtual.transmitters.homing import HomingWaveform

FIRST, SECOND = "406-first-generation", "406-second-generation"
USUAL = tuple(map(Reception, (30, 20, 12)))
STRONG = tuple(map(Reception, (45, 37, 30)))
STRONGEST = tuple(Reception(snr_db, 8e6) for snr_db in (66, 60, 50))

FIRST_MASK = (3e3, 7e3, 7.001e3, 12e3, 12.001e3, 24e3, 24.001e3, 30e3), (-20, -20, -30, -30, -35, -35, -40, -40)
SECOND_MASK = (0, 40e3, 40.001e3, 50e3, 95e3), (-20, -20, -35, -40, -40)
FOOT_S = 2 / math.pi * math.asin(10 ** (-50 / 40)) * AisWaveform.ramp_up_s
"""How far into an AIS ramp the power passes -50 dB."""

Knob = Callable[[float, Values, int], Values]
"""The settings that give a true value, from that value in the check's unit, the others, and the message's seed."""


def knob(name: str, per_unit: float = 1.0, origin: float = 0.0) -> Knob:
    return lambda wanted, _values, _seed: {name: origin + wanted * per_unit}


def in_decibels(name: str, origin_db: float = 0.0) -> Knob:
    return lambda wanted_mw, _values, _seed: {name: origin_db + 10 * math.log10(max(wanted_mw, 1e-9))}


def beside(settings: Knob, **steady: float) -> Knob:
    """With other settings held where the true value follows from this one alone."""
    return lambda wanted, values, seed: settings(wanted, values, seed) | steady


def bandwidth(wanted_khz: float, values: Values, seed: int) -> Values:
    """A spur of 1 % of the power is the band's upper edge."""
    spur = {"spur_dbc": -20, "spur_offset_hz": 10e3}
    _, truth = KINDS["dsc"].make(values | spur, np.random.default_rng(seed))
    return spur | {"spur_offset_hz": 10e3 + 1e3 * wanted_khz - truth["bandwidth_hz"]}


def burst_length(wanted_percent: float, values: Values, seed: int) -> Values:
    """Too short a burst has a short preamble, since every bit must still be sent."""
    return {"preamble_s": 0.52 * (1 + wanted_percent / 100) - 144 / values["bit_rate"]}


def sweep_range(wanted_hz: float, values: Values, seed: int) -> Values:
    return {"sweep_high_hz": values["sweep_low_hz"] + wanted_hz}


def carrier_share(wanted_percent: float, values: Values, seed: int) -> Values:
    """Incidental FM of index β leaves J₀(β)² of the carrier."""
    _, truth = KINDS["homing"].make(values, np.random.default_rng(seed))
    index = optimize.brentq(lambda each: 100 * truth["carrier_share"] * special.j0(each) ** 2 - wanted_percent, 0, 2.4)
    return {"fm_deviation_hz": index * HomingWaveform.fm_rate_hz}


def spur(offsets_hz: tuple[float, ...], mask_dbc: tuple[float, ...], per_unit: float, centre_hz: float = 0) -> Knob:
    """One line anywhere along the mask, on either side of the carrier or of `centre_hz`. The signal only adds to it."""

    def settings(wanted_db: float, values: Values, seed: int) -> Values:
        rng = np.random.default_rng(seed)
        apart_hz, shift_hz = rng.uniform(offsets_hz[0], offsets_hz[-1]), centre_hz and centre_hz - values["carrier_hz"]
        dbc = np.interp(apart_hz, offsets_hz, mask_dbc) + per_unit * wanted_db
        return {"spur_dbc": dbc, "spur_offset_hz": rng.choice([-1, 1]) * apart_hz + shift_hz}

    return settings


def out_of_band(wanted_percent: float, values: Values, seed: int) -> Values:
    emission, _ = KINDS["406-sgb"].make(values, np.random.default_rng(seed))
    powers = np.abs(fft.fft(emission.baseband(0.1 + np.arange(2**17) / 1e6))) ** 2
    own = powers[np.abs(fft.fftfreq(2**17, 1e-6) + values["carrier_hz"] - 406.05e6) > 50e3].sum() / powers.sum()
    return {"splatter_share": max(wanted_percent / 100 - own, 0) / (1 - wanted_percent / 100)}


def alternations(wanted_hz: float, values: Values, seed: int) -> Values:
    """A square wave's peak behind the Gaussian filter, from its Fourier series."""
    odd = np.arange(1, 20, 2)
    share = 4 / np.pi * np.sum(2 ** (-0.5 * (odd / (2 * values["bt"])) ** 2) * np.sin(odd * np.pi / 2) / odd)
    return {"deviation_hz": wanted_hz / share}


def on_air(wanted_ms: float, values: Values, seed: int) -> Values:
    emission, _ = KINDS["ais"].make(values | {"hold_s": 0}, np.random.default_rng(seed))
    return {"hold_s": wanted_ms / 1e3 - (emission.duration_s - AisWaveform.ramp_delay_s - 2 * FOOT_S)}


def half_way_up(wanted_db: float, values: Values, seed: int) -> Values:
    """The amplitude rises as a squared sine."""
    risen = 2 / math.pi * math.asin(10 ** (min(wanted_db, 0) / 40))
    return {"ramp_delay_s": 6 / values["bit_rate"] - risen * AisWaveform.ramp_up_s}


def settling_s(seed: int) -> float:
    return 0.25e-3 * 6 ** (seed / 2**32)


def unsettled(name: str, at_s: float, convert: Callable[[float], float] = float) -> Knob:
    """An error that is dying away, and has the wanted size this long after the slot's start."""

    def settings(wanted: float, values: Values, seed: int) -> Values:
        return {name: convert(wanted) * math.exp(at_s / settling_s(seed)), "settling_s": settling_s(seed)}

    return settings


def overshoot(wanted_db: float, values: Values, seed: int) -> Values:
    def excess_db(step_db: float) -> float:
        emission = AisWaveform(power_step_db=step_db, settling_s=settling_s(seed)).emission("01" * 16, 0, 0, 0)
        return 20 * math.log10(np.abs(emission.baseband(np.arange(0, 2e-3, 5e-6))).max()) - max(wanted_db, 0.01)

    return {"power_step_db": optimize.brentq(excess_db, 0, 40, xtol=1e-3), "settling_s": settling_s(seed)}


@dataclass(frozen=True, eq=False)
class Batch:
    signal: str
    beacon: str
    count: int
    knobs: dict[str, Knob]
    """By check."""
    receptions: tuple[Reception, ...] = USUAL
    """Taken in turn. The first is good enough for a sound beacon to pass."""


POWER = in_decibels("power_dbm")
# So wide a filter lets two like bits reach the whole deviation.
OPENING = beside(knob("training_deviation_hz"), bt=0.5)

# fmt: off
BATCHES = (
    Batch("dsc", "vhf-dsc", 1200, {
        "dsc.carrier": knob("carrier_hz", 156.525, 156.525e6),
        "dsc.low-tone": knob("low_tone_hz"),
        "dsc.high-tone": knob("high_tone_hz"),
        "dsc.baud": knob("baud"),
        "dsc.low-tone-index": knob("low_tone_index"),
        "dsc.high-tone-index": knob("high_tone_index"),
    }),
    Batch("dsc", "vhf-dsc", 300, {"dsc.bandwidth": bandwidth}),
    Batch("406", FIRST, 2500, {
        "406.carrier": knob("carrier_hz", 1e3, 406.031e6),
        "406.bit-rate": knob("bit_rate"),
        "406.preamble": knob("preamble_s", 1e-3),
        "406.positive-phase": knob("positive_phase_rad"),
        "406.negative-phase": knob("negative_phase_rad"),
        "406.rise": knob("rise_s", 1e-6),
        "406.fall": knob("fall_s", 1e-6),
        "406.symmetry": knob("symmetry"),
    }),
    Batch("406", FIRST, 500, {"406.burst": burst_length}),
    Batch("406-sgb", SECOND, 1000, {
        "406-sgb.carrier": knob("carrier_hz", 1, 406.05e6),
        "406-sgb.burst": knob("burst_s", 1e-3),
        "406-sgb.chip-rate": knob("chip_rate"),
        "406-sgb.iq-offset": knob("iq_offset_chips"),
    }),
    Batch("homing", "homing-121-243", 1200, {
        "homing.channel": knob("carrier_hz", 121.5, 121.5e6),
        "homing.lowest-tone": knob("sweep_low_hz"),
        "homing.highest-tone": knob("sweep_high_hz"),
        "homing.sweep-rate": knob("sweep_rate_hz"),
        "homing.modulation-factor": knob("modulation_factor"),
        "homing.modulation-duty": knob("modulation_duty", 0.01),
    }),
    Batch("homing", "homing-121-243", 300, {"homing.sweep-range": sweep_range}),
    Batch("homing", "homing-121-243", 300, {
        "homing.modulation-duty": knob("modulation_duty", 0.01),
        "homing.carrier-share": carrier_share,
    }),
    Batch("ais", FIRST, 2700, {
        "ais.carrier": knob("carrier_hz", 1, 161.975e6),
        "ais.deviation.runs": knob("deviation_hz"),
    }),
    Batch("dsc", "vhf-dsc", 200, {"dsc.power": POWER}),
    Batch("homing", "homing-121-243", 200, {"homing.power": POWER}),
    Batch("406", FIRST, 300, {"406.power": knob("power_dbm"), "406.power-rise": knob("power_rise_s", 1e-3)}),
    Batch("406", FIRST, 300, {"406.leakage": in_decibels("leakage_dbc", -POWER_DBM)}, STRONG),
    Batch("406", FIRST, 300, {
        "406.mask": beside(spur(*FIRST_MASK, -1), rise_s=150e-6, fall_s=150e-6),
    }, STRONG),
    Batch("406-sgb", SECOND, 300, {
        "406-sgb.iq-balance": knob("iq_imbalance", 0.01),
        "406-sgb.rise": knob("rise_s", 1e-3),
        "406-sgb.fall": knob("fall_s", 1e-3),
        "406-sgb.chip-drift": knob("chip_drift"),
    }),
    Batch("406-sgb", SECOND, 300, {
        "406-sgb.evm": knob("evm", 0.01),
        "406-sgb.preamble-chip-rate": knob("chip_rate"),
        "406-sgb.leakage": in_decibels("leakage_dbc", -POWER_DBM),
    }, STRONG),
    Batch("406-sgb", SECOND, 300, {"406-sgb.mask": spur(*SECOND_MASK, -1, 406.05e6)}, STRONG),
    Batch("406-sgb", SECOND, 300, {
        "406-sgb.out-of-band": out_of_band,
        "406-sgb.carrier-variation": knob("step_hz", 0.40605),
        "406-sgb.preamble-chip-drift": knob("chip_drift"),
    }, STRONG),
    Batch("ais", FIRST, 300, {
        "ais.power": POWER,
        "ais.deviation.alternations": alternations,
        "ais.ramp.start": knob("ramp_delay_s", 1e-6, -FOOT_S),
        "ais.ramp.down": knob("hold_s", 1e-6, FOOT_S - AisWaveform.ramp_down_s),
    }),
    Batch("ais", FIRST, 300, {"ais.deviation.training": OPENING, "ais.on-air": on_air}),
    Batch("ais", FIRST, 300, {"ais.deviation.bits-0-1": OPENING}),
    Batch("ais", FIRST, 300, {"ais.deviation.bits-2-3": OPENING, "ais.ramp.bit-6": half_way_up}),
    Batch("ais", FIRST, 300, {"ais.settling.frequency": unsettled("frequency_step_hz", 1e-3)}),
    Batch("ais", FIRST, 300, {
        "ais.settling.power": unsettled("power_step_db", 1e-3, lambda percent: 10 * math.log10(1 + percent / 100)),
    }),
    Batch("ais", FIRST, 300, {"ais.ramp.lowest": unsettled("power_step_db", 8 / 9600)}),
    Batch("ais", FIRST, 300, {"ais.ramp.highest": overshoot}),
    Batch("ais", FIRST, 300, {"ais.mask.near": spur((10e3, 25e3), (-20, -40), 1)}, STRONG),
    Batch("ais", FIRST, 300, {"ais.mask.far": spur((25e3, 62.5e3), (-40, -40), 1)}, STRONG),
    Batch("ais", FIRST, 300, {"ais.leakage": knob("leak_dbc")}, STRONGEST),
)
# fmt: on
