"""Mean power, peak power and the noise under them."""

import math

import numpy as np

from epirb_rig.signals.findings import Findings
from epirb_rig.signals.homing.baseband import Baseband
from epirb_rig.signals.model import Capture, Iq, Measurement

NAMES = ("power_w", "peak_power_w", "cn0_dbhz")

_DB = 10 / math.log(10)  # Decibels for a small share.
_METHOD = 0.015


def measure_level(
    capture: Capture, baseband: Baseband, wide: Iq, peak: float | None, noise_density: float, findings: Findings
) -> None:
    """`wide` is the time on the air, and `peak` the power of the envelope's upper level where it has one."""
    noise = noise_density * baseband.wide_width_hz
    mean = max(float(np.vdot(wide, wide).real) / len(wide) - noise, noise / 100)
    # The noise is known to a tenth over a whole sweep; a short piece has few pulses to take it from.
    noise_doubt = math.hypot(0.1, 30 / math.sqrt(len(wide)))
    mean_db = _DB * math.hypot(noise_doubt * noise / mean, _METHOD, 100 / len(wide))
    cn0_dbhz = 10 * math.log10(mean / noise_density)
    findings.measurements["cn0_dbhz"] = Measurement.of(cn0_dbhz, mean_db, 6 * noise_doubt)

    findings.add_power("power_w", capture.power(mean, mean_db))
    if peak:
        noise_share = 2 * noise_density * baseband.smooth_width_hz / peak
        rounding = (baseband.blur_s / 200e-6) ** 2
        findings.add_power("peak_power_w", capture.power(peak, _DB * math.hypot(noise_share, rounding, _METHOD)))
    else:
        findings.omit("no steady upper level could be found", "peak_power_w")
