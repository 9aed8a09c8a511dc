"""Every measurement of one burst, or of a carrier that brought no message. See docs/signals/406.md."""

import math
from dataclasses import dataclass, replace

import numpy as np

from epirb_rig.signals.fgb import envelope, mask, modulation
from epirb_rig.signals.fgb.carrier import WINDOW_BITS, Carrier
from epirb_rig.signals.fgb.curve import Curve
from epirb_rig.signals.fgb.demodulator import BIT_RATE
from epirb_rig.signals.fgb.message import Frame
from epirb_rig.signals.fgb.search import Spectrogram
from epirb_rig.signals.fgb.tracking import Lock
from epirb_rig.signals.findings import Findings
from epirb_rig.signals.model import Capture, Measurement, Transmission, clocked

SIGNAL = "406"
_PHASE_NAMES = ("positive_phase_rad", "negative_phase_rad")
_MESSAGE_NAMES = ("bit_rate", "preamble_s", "deviation_rad", *_PHASE_NAMES, *modulation.EDGE_NAMES, "s2_hz", "s3_hz")
NAMES = ("carrier_hz", "power_w", "cn0_dbhz", "burst_s", "power_rise_s", "leakage_w", mask.NAME, *_MESSAGE_NAMES)

_S1_DELAY_S = 0.012
_S2_BIT = 23
# With no plain carrier to go by, the deviations are taken as equal, within their tolerance.
_ASSUMED_BALANCE = Measurement(0.0, 0.1)


@dataclass(frozen=True)
class Burst:
    """Times count from the start of the capture. An end that the capture cut off is None."""

    lock: Lock
    carrier: Carrier
    start_s: float | None
    end_s: float | None
    timing: modulation.Timing | None = None

    @classmethod
    def with_message(cls, samples: Curve, lock: Lock, timing: modulation.Timing) -> "Burst":
        reading, baseband = timing.reading, lock.baseband
        signs = reading.signs
        missed = max(math.ceil((baseband.start_s - reading.start_s) / reading.bit_s), 0)
        message = Carrier.under(lock, reading.start_s + missed * reading.bit_s, reading.bit_s, signs[missed:])
        start_s, end_s = envelope.find_ends(samples, lock, message, reading)
        settled_s = baseband.start_s if start_s is None else max(start_s + _S1_DELAY_S, baseband.start_s)
        plain = math.floor((reading.start_s - settled_s) / reading.bit_s)
        if plain <= 0:
            return cls(lock, message, start_s, end_s, timing)
        signs = np.concatenate((np.zeros(plain), signs))
        whole = Carrier.under(lock, reading.start_s - plain * reading.bit_s, reading.bit_s, signs)
        return cls(lock, whole, start_s, end_s, timing)

    @classmethod
    def without_message(cls, samples: Curve, lock: Lock) -> "Burst | None":
        """A strong carrier that is plain for 100 ms at least."""
        in_phase = lock.baseband.having(lock.baseband.values.real).smoothed(WINDOW_BITS / BIT_RATE)
        if not len(in_phase.values) or in_phase.values.max() <= 0:
            return None
        start_s = in_phase.times[in_phase.values.argmax()] - WINDOW_BITS / BIT_RATE / 2
        carrier = Carrier.under(lock, start_s, 1 / BIT_RATE, np.zeros(WINDOW_BITS))
        total = np.mean(np.abs(lock.baseband.between(start_s, carrier.times_s[-1]).values) ** 2)
        if carrier.cn0_hz < envelope.STRONG_HZ or carrier.power < 0.8 * total:
            return None
        return cls(lock, carrier, *envelope.find_ends(samples, lock, carrier, None))

    @property
    def span_s(self) -> tuple[float, float]:
        return -math.inf if self.start_s is None else self.start_s, math.inf if self.end_s is None else self.end_s

    def transmission(self, capture: Capture, spectrogram: Spectrogram) -> Transmission[Frame]:
        findings, carrier = Findings(), self.carrier
        offset = carrier.offset_hz(0)
        findings.measurements.update(
            carrier_hz=capture.carrier(offset.value, offset.uncertainty), cn0_dbhz=carrier.cn0_dbhz
        )
        findings.add_power("power_w", capture.power(carrier.power, carrier.power_uncertainty_db))
        start, end = self._measure_envelope(capture, offset.value, findings)

        first_s, last_s = self.span_s
        quiet = np.concatenate((spectrogram.within(0, first_s - 0.005), spectrogram.within(last_s + 0.005, math.inf)))
        if self.timing:
            first_s, last_s = self.timing.reading.start_s, self.timing.reading.end_s
            self._measure_message(capture, self.timing, start, findings)
        else:
            findings.omit("no message was decoded", *_MESSAGE_NAMES)
        during = spectrogram.within(first_s, last_s)
        mask.measure_mask(capture, spectrogram, during, quiet, offset.value, carrier.power, findings)

        start_s = start.value if start else 0.0
        return Transmission(
            SIGNAL,
            capture.start_s + start_s,
            (end.value if end else capture.end_s - capture.start_s) - start_s,
            (self.timing.reading.frame,) if self.timing else (),
            findings.measurements,
            findings.unmeasured,
            findings.traces,
            cut_start=start is None,
            cut_end=end is None,
        )

    def _measure_envelope(
        self, capture: Capture, offset_hz: float, findings: Findings
    ) -> tuple[Measurement | None, Measurement | None]:
        """Returns the times of 90 % power."""
        samples = Curve(capture.samples, capture.rate_hz)
        rise, fall = (
            None if time_s is None else envelope.ramp_at(samples, offset_hz, self.carrier, time_s, direction)
            for time_s, direction in ((self.start_s, 1), (self.end_s, -1))
        )
        if rise and fall:
            findings.measurements["burst_s"] = _interval(capture, rise.time_s, fall.time_s)
        else:
            findings.omit("the capture cuts the burst", "burst_s")
        if not rise:
            findings.omit("the capture starts after the burst does", "power_rise_s", "leakage_w", "preamble_s")
        elif not rise.step:
            findings.omit("noise hides the shape of the power's rise", "power_rise_s", "leakage_w")
        else:
            findings.measurements["power_rise_s"] = rise.step.duration()
            share = envelope.leakage(capture, offset_hz, self.carrier, rise.step)
            if share:
                power = findings.measurements.get("power_w")
                findings.add_power("leakage_w", power and share.times(power))
            else:
                findings.omit("the capture shows too little before the burst, or only zeros", "leakage_w")
        return rise.time_s if rise else None, fall.time_s if fall else None

    def _measure_message(
        self, capture: Capture, timing: modulation.Timing, start: Measurement | None, findings: Findings
    ) -> None:
        reading, carrier, found = timing.reading, self.carrier, findings.measurements
        found["bit_rate"] = clocked(1 / reading.bit_s, capture.reference, timing.rate_uncertainty)
        if start:
            found["preamble_s"] = _interval(capture, start, Measurement(reading.start_s, timing.start_uncertainty_s))
        first_bit = len(carrier.times_s) - len(reading.frame.received)
        for name, bit in (("s2_hz", _S2_BIT), ("s3_hz", _S2_BIT + WINDOW_BITS)):
            offset = carrier.offset_hz(first_bit + bit - 1)
            found[name] = replace(offset, value=capture.centre_hz + offset.value)

        deviation = found["deviation_rad"] = carrier.deviation_rad
        if imbalance := carrier.imbalance_rad(first_bit):
            for name, sign in zip(_PHASE_NAMES, (1, -1), strict=True):
                phase = imbalance.value + sign * deviation.value
                found[name] = Measurement.of(phase, imbalance.uncertainty, deviation.uncertainty)
        else:
            findings.omit("there is too little plain carrier to measure the phases against", *_PHASE_NAMES)
        modulation.measure_edges(capture, reading, carrier, imbalance or _ASSUMED_BALANCE, findings)


def _interval(capture: Capture, start: Measurement, end: Measurement) -> Measurement:
    return clocked(end.value - start.value, capture.reference, start.uncertainty, end.uncertainty)
