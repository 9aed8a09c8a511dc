"""Carrier, bit clock and deviation, from a least-squares fit of GMSK to a packet whose bits are known."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft
from scipy.linalg import blas, lapack

from epirb_rig.signals.ais.demodulator import Packet
from epirb_rig.signals.ais.filters import WORKING_RATE_HZ, discriminate, low_passed, overlapping, smoothed, taper
from epirb_rig.signals.ais.hdlc import BIT_RATE, PREAMBLE_BITS, RAMP_BITS, TRAINING_BITS
from epirb_rig.signals.findings import Findings, between
from epirb_rig.signals.model import Iq, Measurement, Reals, Trace

NAMES = (
    "deviation_hz",
    "bt",
    "deviation_bits_0_1_hz",
    "deviation_bits_2_3_hz",
    "deviation_training_hz",
    "deviation_runs_hz",
    "deviation_alternations_hz",
    "settling_frequency_error_hz",
)
SETTLED_S = 1e-3

# The fit sees the 4800 Hz tone of alternating levels but little of the FM noise above it.
_FLAT_HZ, _STOP_HZ = 5e3, 8e3
_METHOD = 0.005  # Interpolation and the channel filter, as a share of the deviation.
_OUTSTANDING_SIGMAS = 8
_REACH = 10  # Half-bits.
_CYCLES_PER_BIT = (np.arange(64) + 0.5) / 32
_TURNS = 2 * np.pi * _CYCLES_PER_BIT
_HALF_SQUARES = _TURNS**2 / 2
_LAGS = np.arange(_REACH, -_REACH - 1, -1)[:, None] / 2
_RECTANGLE = np.sinc(_CYCLES_PER_BIT) / 16
_SEEN = _RECTANGLE * taper(_CYCLES_PER_BIT * BIT_RATE, _FLAT_HZ, _STOP_HZ)
_SEEN *= np.sinc(_CYCLES_PER_BIT * BIT_RATE / WORKING_RATE_HZ)  # The discriminator averages over one sample.
# One bit's pulse as filtered, its slope, its change with the Gaussian's variance, and the pulse as sent.
_SHAPES = np.stack(
    (
        np.cos(_TURNS * _LAGS) * _SEEN,
        -np.sin(_TURNS * _LAGS) * _TURNS * _SEEN,
        -np.cos(_TURNS * _LAGS) * _HALF_SQUARES * _SEEN,
        np.cos(_TURNS * _LAGS) * _RECTANGLE,
    ),
    axis=1,
).reshape(-1, len(_TURNS))
_TRAININGS = np.array([np.resize(np.roll([1.0, 1, -1, -1], shift), TRAINING_BITS) for shift in range(4)])
_IDENTITY = np.eye(5)
_RIDGE = 1e-9 * _IDENTITY  # Keeps the fit solvable whatever the bits.
_VARIANCE_BT2 = math.log(2) / (2 * math.pi) ** 2


@dataclass(frozen=True)
class Fit:
    """Uncertainties are from noise and misfit alone. Curves have a value at each bit's start and centre."""

    levels: Reals
    offset_hz: Measurement
    training_s: Measurement
    bit_rate: Measurement
    deviation_hz: Measurement
    bt: Measurement
    sent_hz: Reals
    """The frequency about the carrier, with the harmonics that the filter took put back from the model."""
    misfit_hz: Reals
    first: int
    """The first value that lies in the capture."""

    @property
    def bit_s(self) -> float:
        return 1 / self.bit_rate.value

    @property
    def slot_start_s(self) -> float:
        return self.training_s.value - RAMP_BITS * self.bit_s

    @property
    def end_s(self) -> float:
        """The end of the end flag."""
        return self.training_s.value + len(self.levels) * self.bit_s

    @cached_property
    def noise_hz(self) -> float:
        """From the data, where the transmitter has settled."""
        misfit = self.misfit_hz[2 * PREAMBLE_BITS : -4]
        return math.sqrt(misfit @ misfit / len(misfit))


def fit_packet(samples: Iq, rate_hz: float, packet: Packet) -> Fit:
    """`samples` are filtered no more than GMSK allows, and share the packet's time origin."""
    training_s, bit_s = packet.training_s + 0.5 / rate_hz, packet.bit_s
    begin = max(int((training_s - 2 * bit_s) * rate_hz), 0)
    raw = discriminate(samples[begin : int((packet.end_s + bit_s) * rate_hz)], rate_hz)
    frequency, smooth_rate_hz = low_passed(raw, rate_hz, _FLAT_HZ, _STOP_HZ, oversample=4)
    origin_s = (begin + 0.5) / rate_hz

    levels = 2.0 * packet.levels - 1
    # A carrier that has not settled turns the first decisions, and a model built on those would hide its error.
    levels[:TRAINING_BITS] = _TRAININGS[_TRAININGS.dot(levels[:TRAINING_BITS]).argmax()]
    impulses = np.zeros(2 * len(levels) + 2 * _REACH)
    impulses[_REACH + 1 : -_REACH : 2] = levels
    neighbours = np.array(overlapping(impulses, 2 * _REACH + 1, 1).T, order="C")
    bits = np.arange(0, len(levels), 0.5)
    first = max(math.ceil(2 * (origin_s + 2 * bit_s - training_s) / bit_s), 0) if begin == 0 else 0
    # The first and last bits feel their unknown neighbours.
    used = slice(max(first, 8), -4)
    middle = len(levels) / 2
    variance = _VARIANCE_BT2 / 0.4**2
    places, frequency = np.arange(len(frequency), dtype=float), frequency.astype(float)
    columns, from_middle = np.ones((5, len(bits))), bits - middle
    for _ in range(6):
        at = (training_s - origin_s + bits * bit_s) * smooth_rate_hz
        seen = np.interp(at, places, frequency)
        pulses = (_SHAPES @ np.exp(-variance * _HALF_SQUARES)).reshape(-1, 4)
        shape, slope, blur, sent = blas.dgemm(1, neighbours.T, pulses).T
        columns[1], columns[2], columns[3], columns[4] = shape, slope, slope * from_middle, blur
        fitted = columns[:, used].copy()
        inverse = _inverse(fitted.dot(fitted.T))
        weights = inverse.dot(fitted.dot(seen[used]))
        offset_hz, deviation_hz, *shifts = weights.tolist()
        deviation_hz = max(deviation_hz, 1.0)
        early, fast, blurred = (each / deviation_hz for each in shifts)
        training_s -= (early - fast * middle) * bit_s
        bit_s *= 1 - min(max(fast, -0.01), 0.01)
        variance = min(max(variance + blurred, 0.01), 1.0)
        if abs(early) + abs(fast) * middle < 0.04 and abs(blurred) < 0.01:
            break
    misfit = seen - weights @ columns
    offset_u, deviation_u, *shifts_u = _spreads(inverse.dot(fitted), misfit[used]).tolist()
    early_u, fast_u, blurred_u = (each / deviation_hz for each in shifts_u)
    finer_hz = _offset_by_phase(fitted, misfit[used])
    bt = math.sqrt(_VARIANCE_BT2 / variance)
    sent_hz = deviation_hz * sent + weights[4] * blur + misfit
    return Fit(
        levels,
        Measurement.of(offset_hz + finer_hz, offset_u, finer_hz, 1.0),
        Measurement.of(training_s, bit_s * early_u, bit_s * fast_u * middle, 1e-6),
        Measurement.of(1 / bit_s, fast_u / bit_s, 0.05),
        Measurement.of(deviation_hz, deviation_u, _METHOD * deviation_hz),
        Measurement.of(bt, bt * blurred_u / (2 * variance), 0.03 * bt),
        sent_hz,
        misfit,
        first,
    )


def _inverse(products: Reals) -> Reals:
    """Straight from LAPACK: for so small a matrix, NumPy's checks take ten times as long as the work."""
    inverse: Reals = lapack.dgesv(products + _RIDGE, _IDENTITY)[2]
    return inverse


def _offset_by_phase(columns: Reals, misfit: Reals) -> float:
    """What the same fit adds to the carrier when it is made on the phase, where the receiver's noise is white.

    A fit on the frequency sees only the phase at the packet's two ends. The two part if the carrier is unsteady.
    """
    phases = np.concatenate((columns, misfit[None])).cumsum(axis=1)
    phases -= phases.sum(axis=1, keepdims=True) / len(misfit)
    products = phases[:-1] @ phases.T
    return float(_inverse(products[:, :-1])[0] @ products[:, -1])


def _spreads(influence: Reals, misfit: Reals) -> Reals:
    """Each fitted weight's U. FM noise is far from white, so it is weighed by the misfit's own spectrum."""
    size = fft.next_fast_len(len(misfit), real=True)
    lines = fft.rfft(np.concatenate((misfit[None], influence)), size)
    power = lines.real**2 + lines.imag**2
    noise = smoothed(power[0], 9, "same")
    spreads: Reals = 2.2 * np.sqrt(power[1:].dot(noise) * (2 / len(misfit) / size))
    return spreads


def measure_deviation(fit: Fit, findings: Findings) -> None:
    """Bits count from the start of the training sequence, as in the transmitter table of M.1371 Annex 9."""
    measured = findings.measurements
    measured["deviation_hz"], measured["bt"] = fit.deviation_hz, fit.bt
    findings.traces["deviation"] = Trace(np.arange(len(fit.sent_hz))[fit.first :] / 2, fit.sent_hz[fit.first :])

    # A run of equal levels peaks at its middle.
    changes = (fit.levels[1:] != fit.levels[:-1]).nonzero()[0] + 1
    starts, lengths = changes[:-1], changes[1:] - changes[:-1]
    middles = 2 * starts + lengths
    peaks = fit.sent_hz[middles] * fit.levels[starts]
    in_data = starts >= PREAMBLE_BITS
    lone = np.zeros(len(starts), bool)
    lone[1:-1] = changes[3:] - changes[:-3] == 3
    for name, nominal_hz, chosen in (
        ("deviation_training_hz", 2400, (middles >= max(8, fit.first)) & ~in_data & (lengths > 1)),
        ("deviation_runs_hz", 2400, in_data & (lengths > 2)),
        ("deviation_alternations_hz", 1740, in_data & lone),
    ):
        if found := peaks[chosen].tolist():
            measured[name] = _peak(found, nominal_hz, fit)
        else:
            findings.omit("this packet does not hold the pattern", name)

    opening = ("deviation_bits_0_1_hz", "deviation_bits_2_3_hz", "settling_frequency_error_hz")
    if fit.first:
        findings.omit("the capture began after the burst did", *opening)
        return
    method_hz = _METHOD * fit.deviation_hz.value
    for name, span in zip(opening, (slice(0, 5), slice(4, 8)), strict=False):
        measured[name] = Measurement.of(np.abs(fit.sent_hz[span]).max(), 2.2 * fit.noise_hz, 4 * method_hz)
    measured[opening[2]] = _settling_error(fit)


def _settling_error(fit: Fit) -> Measurement:
    settled = max(math.ceil(2 * (SETTLED_S / fit.bit_s - RAMP_BITS)), 1)
    # Over one cycle of the training tone, so that a wrong deviation is not taken for a wrong carrier.
    wander = smoothed(fit.misfit_hz[settled:-4], 8)
    worst_hz = float(np.abs(wander).max())
    calm = wander[2 * PREAMBLE_BITS :]
    sigma_hz = math.sqrt(max(calm @ calm / len(calm) - (calm.sum() / len(calm)) ** 2, 0))
    # The mean lags an error that is still dying away: by how much shows in the next one, and in the value at 1 ms.
    lag_hz, at_once_hz = abs(wander[0] - wander[4]), abs(fit.misfit_hz[settled - 1]) + 2 * fit.noise_hz
    most_hz = min(max(at_once_hz, worst_hz + 2 * lag_hz), worst_hz + 4 * lag_hz)
    return between(max(worst_hz - 4 * sigma_hz - 1, 0), most_hz + 2 * sigma_hz)


def _peak(peaks: list[float], nominal_hz: float, fit: Fit) -> Measurement:
    """The limit holds for each peak: so the worst if it stands clear of the noise, else the mean with their scatter."""
    mean, lowest, highest = sum(peaks) / len(peaks), min(peaks), max(peaks)
    worst = lowest if nominal_hz - lowest > highest - nominal_hz else highest
    if abs(worst - mean) > _OUTSTANDING_SIGMAS * fit.noise_hz:
        return Measurement.of(worst, 3 * fit.noise_hz, 4 * _METHOD * mean)
    scatter = math.dist(peaks, [mean] * len(peaks)) ** 2 / len(peaks)
    uneven = math.sqrt(max(scatter - 3 * fit.noise_hz**2, 0))
    # Neighbouring peaks share some of their noise.
    noise_hz = 2.8 * fit.noise_hz / math.sqrt(len(peaks))
    return Measurement.of(mean, noise_hz, 2 * uneven, fit.deviation_hz.uncertainty, _METHOD * mean)
