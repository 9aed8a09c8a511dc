"""Whatever is on the air, at any frequency, while a 406 MHz transmitter should be off."""

import math

import numpy as np
from scipy import fft

from epirb_rig.signals.model import Capture, Iq

_CLEAR = 25.0  # Noise puts one bin in 10¹¹ this far above its mean.


def stray_power(samples: Iq, capture: Capture) -> float:
    """An upper bound on the power that stands clear of the noise in this stretch of the capture.

    It may be the beacon's, the receiver's or a stranger's, so it can deny a pass but must never fail a beacon.
    """
    size = fft.next_fast_len(len(samples))
    window = np.sin(np.linspace(0, np.pi, len(samples), dtype=np.float32)) ** 2
    powers = np.abs(fft.fft(samples * window, size)) ** 2 / (size * window.dot(window))
    powers = powers[np.abs(fft.fftfreq(size, 1 / capture.rate_hz)) <= capture.usable_hz]
    noise = np.median(powers) / math.log(2)
    clear = float(powers[powers > _CLEAR * noise].sum())
    return (math.sqrt(clear) + 2 * math.sqrt(noise)) ** 2 if clear else 0.0
