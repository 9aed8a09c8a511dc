"""The mean spectrum, and its distance from the spurious emission mask (C/S T.001, 2.3.4)."""

import numpy as np

from epirb_rig.signals.fgb.search import Spectrogram
from epirb_rig.signals.findings import Findings, decibels_between
from epirb_rig.signals.model import Capture, Measurement, Reals, Trace

NAME = "mask_margin_db"
BAND_CENTRE_HZ, _HALF_BAND_HZ = 406.05e6, 50e3
CORNERS_HZ = (3e3, 7e3, 12e3, 24e3)
LEVELS_DBC = (0.0, -20.0, -30.0, -35.0, -40.0)
"""Inside the first corner, then beyond each."""
_METHOD = 1.03
_FLOOR_DB = -40.0


def measure_mask(
    capture: Capture,
    spectrogram: Spectrogram,
    during: Reals,
    quiet: Reals,
    offset_hz: float,
    power: float,
    findings: Findings,
) -> None:
    """`during` holds the frames to judge, and `quiet` those from when the beacon was off."""
    if not len(during):
        findings.omit("the transmission is too short for a spectrum", NAME)
        return
    offsets_hz = spectrogram.offsets_hz
    usable = np.abs(offsets_hz) <= capture.usable_hz
    seen = _in_100_hz(during) / power
    shown_hz = (offsets_hz - offset_hz).astype(np.float32)
    findings.traces["spectrum"] = Trace(shown_hz[usable], 10 * np.log10(seen[usable] + 1e-12))

    band_hz = BAND_CENTRE_HZ - capture.centre_hz if capture.centre_known else 0.0
    if abs(band_hz) + _HALF_BAND_HZ > capture.view_hz:
        findings.omit("the capture does not cover 406.0 to 406.1 MHz", NAME)
        return
    judged = (np.abs(offsets_hz - band_hz) <= _HALF_BAND_HZ) & (np.abs(shown_hz) >= CORNERS_HZ[0])
    findings.traces["mask"] = _mask_trace(float(shown_hz[usable][0]), float(shown_hz[usable][-1]))
    mask = (10 ** (np.array(LEVELS_DBC) / 10))[np.searchsorted(CORNERS_HZ, np.abs(shown_hz[judged]), "right")]
    seen = seen[judged]
    # Only silence shows which noise is the receiver's. Without any, the floor may be the beacon's or not.
    background = _in_100_hz(quiet)[judged] / power if len(quiet) else np.full_like(seen, np.median(seen))
    noise = float(np.median(background))
    sigma = np.sqrt(noise * (noise / 2 + 1.5 * np.maximum(seen - noise, 0)) / len(during))
    # Noise picks the worst of a thousand bins, hence 3 σ below. The receiver's own spurs are not the beacon's either.
    low = seen - np.where(background > 8 * noise, background, 1.3 * noise) - 3 * sigma
    high = seen - (noise if len(quiet) else 0) + 2 * sigma
    excess = decibels_between(np.max(low / mask) / _METHOD, np.max(high / mask) * _METHOD, _FLOOR_DB)
    findings.measurements[NAME] = Measurement(-excess.value, excess.uncertainty)


def _mask_trace(lowest_hz: float, highest_hz: float) -> Trace:
    corners_hz, levels_dbc = np.repeat(CORNERS_HZ, 2), np.repeat(LEVELS_DBC, 2)[1:]
    offsets_hz = np.concatenate(([lowest_hz], -corners_hz[::-1], corners_hz, [highest_hz]))
    return Trace(offsets_hz.clip(lowest_hz, highest_hz), np.concatenate((levels_dbc[::-1], levels_dbc)))


def _in_100_hz(frames: Reals) -> Reals:
    """Three bins make 100 Hz, and hold all but 2 % of a line wherever it falls."""
    return np.convolve(frames.mean(axis=0), np.ones(3, np.float32), "same")
