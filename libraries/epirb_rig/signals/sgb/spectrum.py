"""A burst's power, the share of it that is out of band, and its distance from the mask (C/S T.018, 2.3.2)."""

import math

import numpy as np
from scipy import fft

from epirb_rig.signals.findings import Findings, between, decibels_between
from epirb_rig.signals.model import Capture, Measurement, Reals, Trace
from epirb_rig.signals.sgb.arrays import power_of
from epirb_rig.signals.sgb.baseband import Baseband
from epirb_rig.signals.sgb.codes import BAND_CENTRE_HZ, CHIP_RATE

NAMES = ("power_w", "cn0_dbhz", "mask_margin_db", "out_of_band_share")
RESOLUTION_HZ = 100.0
_SHOULDER_HZ, _HALF_BAND_HZ = 40e3, 50e3
_INNER_DBC, _SHOULDER_DBC, _OUTER_DBC = -20.0, -35.0, -40.0
_CARRIER_TOLERANCE_HZ = 1200.0
_NARROWEST_VIEW_HZ = 58e3  # takes in the first side lobe of rectangular chips
_BIN_HZ = 20.0
_METHOD_DB, _POWER_METHOD_DB, _FLOOR_DB = 0.2, 0.02, -40.0


class Spectrum:
    """One unwindowed transform of the whole burst, in which every chip weighs the same. Powers are while it is on."""

    def __init__(self, capture: Capture, baseband: Baseband, span_s: tuple[float, float], offset_hz: float) -> None:
        self._capture, self._offset_hz = capture, offset_hz
        self._on_s = min(span_s[1], baseband.heard_s[1]) - max(span_s[0], baseband.heard_s[0])
        merged, size = round(_BIN_HZ / baseband.step_hz), len(baseband.transform)
        side = min(int(capture.usable_hz / baseband.step_hz), size // 2) // merged
        lines = fft.fftshift(power_of(baseband.transform))[size // 2 - side * merged :][: 2 * side * merged]
        self._bin_hz = merged * baseband.step_hz
        self._hz = (np.arange(-side, side) + 0.5) * self._bin_hz - baseband.step_hz / 2
        self._powers = lines.reshape(-1, merged).sum(axis=1).astype(float) / (baseband.step_hz * self._on_s)
        self._noise_hz = self._bin_hz * (baseband.heard_s[1] - baseband.heard_s[0]) / self._on_s

    def floor(self) -> Measurement:
        """Bounds on the noise density, for want of silence: none of the quietest stretch, or all of it."""
        quietest = min(float(part.mean()) for part in np.array_split(self._powers, 64))
        return between(0, 1.15 * quietest / self._noise_hz)

    def measure(self, density: Measurement, findings: Findings, *, silence: bool) -> None:
        """`silence` says that the noise density was seen while the beacon was off."""
        noise = Measurement(density.value * self._noise_hz, density.uncertainty * self._noise_hz)
        signal = self._powers - noise.value
        tail = self._unseen(signal)
        total = self._sum(signal, noise, tail)
        if total.value <= total.uncertainty:
            findings.omit("noise hides the spectrum", *NAMES)
            return
        power_db = math.hypot(_decibels(total), _POWER_METHOD_DB)
        findings.add_power("power_w", self._capture.power(total.value, power_db))
        if silence:
            cn0 = 10 * math.log10(total.value / density.value)
            findings.measurements["cn0_dbhz"] = Measurement.of(cn0, power_db, _decibels(density))
        else:
            findings.omit("the capture shows no noise beside the burst", "cn0_dbhz")

        # A spectrum analyser's Gaussian filter, with a noise bandwidth of 100 Hz.
        kernel = np.exp(-np.pi * (np.arange(-8, 9) * self._bin_hz / RESOLUTION_HZ) ** 2)
        seen = np.convolve(self._powers, kernel, "same") / total.value
        findings.traces["spectrum"] = Trace(self._hz[::2] - self._offset_hz, _dbc(seen[::2]))
        centres = self._band_centres()
        if self._capture.usable_hz - abs(centres[1]) < _NARROWEST_VIEW_HZ:
            findings.omit("the capture does not reach far enough beyond 406.0 and 406.1 MHz", *NAMES[2:])
            return
        findings.traces["mask"] = Trace(self._hz[::2] - self._offset_hz, _mask_dbc(self._hz[::2] - centres[1]))
        floor = Measurement(*(each * kernel.sum() / total.value for each in (noise.value, noise.uncertainty)))
        findings.measurements["mask_margin_db"] = self._margin(seen, floor, centres, power_db)
        outside = [self._sum(signal[np.abs(self._hz - hz) > _HALF_BAND_HZ], noise, tail) for hz in centres]
        findings.measurements["out_of_band_share"] = between(
            max(min(each.value - each.uncertainty for each in outside), 0) / (total.value + total.uncertainty),
            # Less than nothing means that the noise was not steady, and shows by how much at least.
            max(abs(each.value) + each.uncertainty for each in outside) / (total.value - total.uncertainty),
        )

    def _band_centres(self) -> tuple[float, float, float]:
        """Where 406.05 MHz lies in the samples: the least, the likeliest and the most.

        A receiver that cannot place it within the carrier's tolerance leaves the carrier's own check undecided.
        The band is then drawn around the carrier, as far as the receiver's error allows.
        """
        capture = self._capture
        doubt_hz = capture.carrier(0).uncertainty if capture.centre_known else math.inf
        centre_hz = BAND_CENTRE_HZ - capture.centre_hz
        if doubt_hz > _CARRIER_TOLERANCE_HZ:
            centre_hz = min(max(self._offset_hz, centre_hz - doubt_hz), centre_hz + doubt_hz)
            doubt_hz = _CARRIER_TOLERANCE_HZ
        return centre_hz - doubt_hz, centre_hz, centre_hz + doubt_hz

    def _margin(self, seen: Reals, floor: Measurement, centres: tuple[float, ...], power_db: float) -> Measurement:
        level = seen - floor.value
        averages = math.sqrt(2) * RESOLUTION_HZ * self._on_s
        sigma = np.sqrt(floor.value * (floor.value + 2 * np.maximum(level, 0)) / averages)
        # Noise picks the worst of two thousand bins, hence more room below than above.
        low, high = level - floor.uncertainty - 3.5 * sigma, level + floor.uncertainty + 2 * sigma
        masks = [10 ** (_mask_dbc(self._hz - hz) / 10) for hz in dict.fromkeys(centres)]
        excess = decibels_between(
            min(float(np.max(low / mask)) for mask in masks),
            max(float(np.max(high / mask)) for mask in masks),
            _FLOOR_DB,
        )
        return Measurement.of(-excess.value, excess.uncertainty, power_db, _METHOD_DB)

    def _sum(self, signal: Reals, noise: Measurement, tail: float) -> Measurement:
        """U is the noise's own scatter, its beat with the signal, the doubt about its level, and all of the tail."""
        power, count = float(signal.sum()), len(signal)
        variance = noise.value * (count * noise.value + 2 * max(power, 0)) / (self._bin_hz * self._on_s)
        return Measurement(power + tail, math.hypot(2 * math.sqrt(variance), count * noise.uncertainty) + tail)

    def _unseen(self, signal: Reals) -> float:
        """The power beyond the view. It goes on falling as over the last two lobes, between 1/f² and 1/f⁴."""
        tail = 0.0
        for hz in (self._hz - self._offset_hz, self._offset_hz - self._hz):
            edge = max(float(hz.max()), CHIP_RATE / 8)
            inner = max(edge - CHIP_RATE, edge / 3)
            last = max(float(signal[hz > inner].sum()), 0)
            before = float(signal[(hz > inner - CHIP_RATE) & (hz <= inner)].sum())
            order = 2.0
            if inner > CHIP_RATE and last > 0 and before > 0:
                order = min(max(math.log(before / last) / math.log((edge + inner) / (2 * inner - CHIP_RATE)), 2), 4)
            tail += last / ((edge / inner) ** (order - 1) - 1)
        return tail


def _mask_dbc(offsets_hz: Reals) -> Reals:
    slope = np.interp(np.abs(offsets_hz), (_SHOULDER_HZ, _HALF_BAND_HZ), (_SHOULDER_DBC, _OUTER_DBC))
    return np.where(np.abs(offsets_hz) < _SHOULDER_HZ, _INNER_DBC, slope)


def _dbc(shares: Reals) -> Reals:
    return np.asarray(10 * np.log10(shares + 1e-12), np.float32)


def _decibels(power: Measurement) -> float:
    """U on its wider side."""
    return -10 * math.log10(1 - power.uncertainty / power.value)
