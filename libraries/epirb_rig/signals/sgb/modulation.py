"""What the despread symbols show: carrier, chip clock, balance and error vector (C/S T.018, 2.3.1 and 2.3.3)."""

import math
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from epirb_rig.signals.findings import Findings, between
from epirb_rig.signals.model import Capture, Measurement, Reals, Trace, clocked
from epirb_rig.signals.sgb.arrays import Flags, scatter
from epirb_rig.signals.sgb.baseband import MAIN_LOBE_HZ, Baseband
from epirb_rig.signals.sgb.codes import (
    BAND_CENTRE_HZ,
    CHIP_RATE,
    PREAMBLE_SYMBOLS,
    SYMBOL_S,
    SYMBOLS,
    spreading_code,
)
from epirb_rig.signals.sgb.despreading import Symbols
from epirb_rig.signals.sgb.timing import MIDDLES, Clock, Delays

NAMES = (
    "carrier_hz",
    "carrier_variation_hz",
    "chip_rate",
    "chip_drift",
    "preamble_chip_rate",
    "preamble_chip_drift",
    "iq_offset_chips",
    "iq_imbalance",
    "evm",
)
_COVERAGE = 2.3
_GATE_SYMBOLS, _VARIATION_SYMBOLS = 5, 25
_FEWEST_PREAMBLE_SYMBOLS = 15
_END_SYMBOLS = 1.1  # Allows for the half symbol at each end, which the phases do not span.
# What the method itself may be out by, when there is no noise to speak of.
_CARRIER_FLOOR_HZ = 0.01
_CHIP_RATE_FLOOR, _CHIP_DRIFT_FLOOR = 0.002, 0.01
_OFFSET_FLOOR_CHIPS = 0.001
_IMBALANCE_FLOOR = 0.002
_EVM_FLOOR = 0.0015
_ALIASING_CHIPS = 0.35  # of half-sine chips, over the cube of the harmonic


def measure_carrier(capture: Capture, baseband: Baseband, symbols: Symbols, findings: Findings) -> float:
    """Returns the carrier's offset in the samples."""
    numbers = np.flatnonzero(symbols.found)
    phases = symbols.phases[numbers[0] : numbers[-1] + 1]
    symbol_s = SYMBOL_S * (1 + Clock.fit(symbols.delays).coefficients[1] / CHIP_RATE)
    cycles, sigma = phases / math.tau, scatter(phases) / math.tau
    span_s = (len(cycles) - 1) * symbol_s
    line_hz = float(np.polyfit(np.arange(len(cycles)) * symbol_s, cycles, 1)[0])
    offset_hz = float(baseband.offset_hz) + line_hz
    # Across a run of missing symbols, the phase may have made any number of half turns.
    slips = np.count_nonzero(np.diff(numbers) > 3) / 2
    noise_hz = (_COVERAGE * math.sqrt(2) * sigma + slips) / span_s
    # The line is far finer than the phase gained from end to end, but only that is the mean of an unsteady carrier.
    unsteady_hz = _END_SYMBOLS * abs((cycles[-1] - cycles[0]) / span_s - line_hz)
    findings.measurements["carrier_hz"] = capture.carrier(offset_hz, noise_hz + unsteady_hz, _CARRIER_FLOOR_HZ)

    ramp = np.arange(_GATE_SYMBOLS) - _GATE_SYMBOLS // 2
    weights = ramp / (ramp @ ramp * symbol_s)
    hz = np.correlate(cycles, weights)
    findings.traces["carrier"] = Trace((numbers[0] + np.arange(len(hz)) + _GATE_SYMBOLS / 2) * symbol_s, hz - hz.mean())
    if slips or len(hz) <= _VARIATION_SYMBOLS:
        findings.omit("the carrier could not be followed for long enough", "carrier_variation_hz")
        return offset_hz
    widest = float(np.ptp(sliding_window_view(hz, _VARIATION_SYMBOLS + 1), axis=1).max())
    sigma_hz = sigma * math.sqrt(2 * weights @ weights)
    # Noise picks the widest of many differences, so it mostly adds.
    variation = between(max(widest - 4.5 * sigma_hz, 0), widest + sigma_hz)
    wander_hz = capture.reference.wander_ppb * 1e-9 * BAND_CENTRE_HZ
    findings.measurements["carrier_variation_hz"] = Measurement.of(
        variation.value, variation.uncertainty, _CARRIER_FLOOR_HZ, wander_hz
    )
    return offset_hz


def measure_chips(capture: Capture, delays: Delays, findings: Findings) -> None:
    sigma = scatter(delays.chips[:, delays.found])
    rate, drift, offset = _chip_clock(capture, delays, sigma)
    findings.measurements.update(chip_rate=rate, chip_drift=drift, iq_offset_chips=offset)
    findings.traces["chip_delay"] = Trace(MIDDLES[delays.found] / CHIP_RATE, delays.chips[0, delays.found])
    preamble = Delays(delays.chips, delays.found & (np.arange(SYMBOLS) < PREAMBLE_SYMBOLS))
    if preamble.found.sum() < _FEWEST_PREAMBLE_SYMBOLS:
        findings.omit("too little of the preamble was heard", "preamble_chip_rate", "preamble_chip_drift")
    else:
        rate, drift, _ = _chip_clock(capture, preamble, sigma)
        findings.measurements.update(preamble_chip_rate=rate, preamble_chip_drift=drift)


def _chip_clock(capture: Capture, delays: Delays, sigma: float) -> tuple[Measurement, Measurement, Measurement]:
    """The chip rate, its drift, and the I/Q offset."""
    clock = Clock.fit(delays)
    _, slope, bend, offset = clock.coefficients.tolist()
    rate = CHIP_RATE / (1 + slope / CHIP_RATE)
    # A residual beyond what noise explains is a wobble of the timing, which does not average out.
    noise = _COVERAGE * max(sigma, clock.worst_residual - 3 * sigma) * clock.spreads
    _, slope_u, bend_u, offset_u = np.hypot(noise, _aliasing(capture.rate_hz, rate, delays.found))
    return (
        clocked(rate, capture.reference, slope_u, _CHIP_RATE_FLOOR),
        Measurement.of(-bend, bend_u, _CHIP_DRIFT_FLOOR),
        Measurement.of(offset, offset_u, _OFFSET_FLOOR_CHIPS),
    )


def _aliasing(sample_rate_hz: float, chip_rate: float, found: Flags) -> Reals:
    """What it may do to each of the clock's coefficients.

    Unfiltered samples that keep in step with the chips bend the timing, at the beat between the two rates' harmonics.
    """
    for harmonic in range(1, 10):
        beat_hz = math.remainder(harmonic * chip_rate, sample_rate_hz)
        if abs(beat_hz) < 1 / SYMBOL_S:
            # Q lies half a chip later, which turns the odd harmonics over.
            wobble = np.outer([1, (-1) ** harmonic], np.exp(2j * np.pi * beat_hz * MIDDLES / CHIP_RATE))
            fits = [Clock.fit(Delays(part, found)).coefficients for part in (wobble.real, wobble.imag)]
            return np.asarray(_ALIASING_CHIPS / harmonic**3 * (np.hypot(*fits) + np.array([0, 0, 0, 0.2])))
    return np.zeros(4)


def measure_levels(baseband: Baseband, symbols: Symbols, heard: Flags, noise: Measurement, findings: Findings) -> None:
    """`noise` is the variance that the receiver adds to each level."""
    # The first and last symbols share their time with the power ramps.
    judged = np.flatnonzero(heard)[1:-1]
    levels = np.abs(symbols.levels[:, judged])
    means = levels.mean(axis=1)
    ratio = float(means.max() / means.min())
    errors = levels / means[:, None] - 1
    spread = _COVERAGE * ratio * float(np.std(errors[0] - errors[1])) / math.sqrt(len(judged))
    findings.measurements["iq_imbalance"] = Measurement.of(ratio - 1, spread, _IMBALANCE_FLOOR)

    # Chips that spill into their neighbours may be the doing of the beacon's filter or of ours.
    unspilt = [
        error - columns @ np.linalg.lstsq(columns, error, rcond=None)[0]
        for error, columns in zip(errors, _neighbours(baseband.self_test)[:, judged], strict=True)
    ]
    jitter = scatter(symbols.phases[judged]) ** 2
    most, least = (float(np.mean(np.square(each))) + jitter for each in (errors, unspilt))
    # Noise moves each rail's level, and half as much again through the phase that they share.
    share = 1.5 * float(np.mean(means**-2))
    added, doubt = share * noise.value, share * noise.uncertainty
    luck = _COVERAGE * math.sqrt((added**2 + 3 * added * max(most - added, 0)) / len(judged))
    low, high = (math.sqrt(max(each, 0)) for each in (least - added - doubt - luck, most - added + doubt + luck))
    if baseband.reach_hz < MAIN_LOBE_HZ:
        low = 0.0  # so narrow a capture may have made all of the error itself
    findings.measurements["evm"] = between(max(low - _EVM_FLOOR, 0), high + _EVM_FLOOR)
    points = symbols.levels[:, judged] / means.mean()
    findings.traces["constellation"] = Trace(points[0], points[1])


@cache
def _neighbours(self_test: bool) -> Reals:
    """By rail and symbol: how alike its chips are, 0 to 3 places apart."""
    code = spreading_code(self_test)
    return np.stack([(code * np.roll(code, apart, axis=2)).mean(axis=2, dtype=float) for apart in range(4)], axis=2)
