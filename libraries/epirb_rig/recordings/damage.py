"""Whether the recording, rather than the beacon, spoilt a transmission."""

import math
from typing import Any

import numpy as np

from epirb_rig.recordings.recording import Frames, Kind, Samples, is_sound
from epirb_rig.signals.model import Transmission
from epirb_rig.signals.spans import runs

CLIPPED = "the recording is clipped here; record again with less gain"
NOT_NUMBERS = "the recording has NaNs or absurd values here; mend the program that wrote it, or record again"
GAP = "the recording has a gap here; record again at a lower sample rate or to a faster disk"

_BLOCK = 1 << 17
_RAIL = 126.5 / 128
_CLIPPED_SHARE = {"iq": 1e-4, "audio": 1e-3}
_ROW = 64  # Noise is never exactly zero for this many samples.
_EDGE_S = 3e-3
_LONGEST_TROUGH_S = 4e-3  # of a noiseless, fully modulated homer


def trouble_in(samples: Samples, kind: Kind, rate_hz: float, start_s: float, transmission: Transmission[Any]) -> str:
    """`start_s` is the time of the first of the samples."""
    edge = math.ceil(_EDGE_S * rate_hz / _ROW)
    first = max(round((transmission.start_s - start_s) * rate_hz) - edge * _ROW, 0)
    last = min(round((transmission.end_s - start_s) * rate_hz) + edge * _ROW, samples.count)
    clipped, peak, silent = 0, 0.0, [np.empty(0, bool)]
    for at in range(first, last, _BLOCK):
        frames = samples.read(at, min(_BLOCK, last - at))
        if not is_sound(frames):
            return NOT_NUMBERS
        highest = max(float(frames.max()), -float(frames.min())) / samples.full_scale
        if highest >= _RAIL:
            clipped += _count_clipped(np.abs(frames / np.float32(samples.full_scale)), kind)
        peak = max(peak, highest)
        silent.append(_silent_rows(frames))
    # Floats that go past 1 had no rail to hit.
    if peak <= 1.001 and clipped > _CLIPPED_SHARE[kind] * (last - first):
        return CLIPPED
    rows = np.concatenate(silent)
    if kind == "audio" or not rows.any():  # A squelch silences audio.
        return ""
    inside_s = np.diff(runs(rows[2 * edge : -2 * edge])).max(initial=0) * _ROW / rate_hz
    return GAP if inside_s > _LONGEST_TROUGH_S or _has_noise_floor(samples) else ""


def _silent_rows(frames: Frames) -> Frames:
    rows = frames[: len(frames) // _ROW * _ROW].reshape(-1, _ROW * frames.shape[1])
    # Nearly every row is cleared by its first value.
    silent: Frames = rows[:, 0] == 0
    silent[silent] = ~rows[silent].any(axis=1)
    return silent


def _count_clipped(sizes: Frames, kind: Kind) -> int:
    railed = sizes >= _RAIL
    if kind == "audio":
        # Audio that was only normalised has round peaks.
        return int(np.count_nonzero(railed[2:] & (sizes[2:] == sizes[1:-1]) & (sizes[2:] == sizes[:-2])))
    # A carrier that just fills the range touches the rails too, but stays on the unit circle.
    return int(np.count_nonzero((railed[:, 0] | railed[:, 1]) & (np.hypot(sizes[:, 0], sizes[:, 1]) > 1.02)))


def _has_noise_floor(samples: Samples) -> bool:
    """Zeros are a gap in a receiver's recording, but plain silence in a computed one, which opens or ends with them."""
    ends = (samples.read(first, _ROW) for first in (0, max(samples.count - _ROW, 0)))
    return all(np.count_nonzero(frames.any(axis=1)) > _ROW / 2 for frames in ends)
