"""Uncompressed samples in a file: on their own, or inside SigMF and WAV."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from epirb_rig.errors import InputError
from epirb_rig.recordings.recording import LARGEST_VALUE, Frames, Recording, Stretch, unreadable


@dataclass(frozen=True)
class Encoding:
    dtype: str
    """In NumPy's notation, with '<i3' for 24 bits."""
    zero: float = 0.0

    @property
    def size(self) -> int:
        return int(self.dtype[2:])

    @property
    def full_scale(self) -> float:
        return 1.0 if self.dtype[1] == "f" else 2.0 ** (8 * self.size - 1)

    def decode(self, data: NDArray[np.uint8]) -> Frames:
        if self.size == 3:
            padded = np.pad(data.reshape(-1, 3), ((0, 0), (1, 0)))
            return np.asarray(padded.view("<i4").ravel() >> 8)
        values = data.view(self.dtype)
        if values.dtype in (np.int8, np.int16, np.int32, np.float32):
            return values
        if self.zero:
            return values.astype(np.float32) - np.float32(self.zero)
        with np.errstate(over="ignore", invalid="ignore"):
            return values.astype(np.float32 if self.dtype[1] == "f" else values.dtype.newbyteorder("="))


FORMATS = {"cs8": Encoding("<i1"), "cu8": Encoding("<u1", 127.5), "cs16": Encoding("<i2"), "cf32": Encoding("<f4")}
_PROBES, _PROBE_BYTES = 32, 4096


@dataclass(frozen=True)
class RawSamples:
    path: Path
    encoding: Encoding
    tracks: int
    offset: int
    count: int

    @property
    def full_scale(self) -> float:
        return self.encoding.full_scale

    def read(self, first: int, count: int) -> Frames:
        return self.excerpts([first], max(min(count, self.count - first), 0))

    def excerpts(self, firsts: Sequence[int], count: int) -> Frames:
        width = self.tracks * self.encoding.size
        data = read_bytes(self.path, [self.offset + first * width for first in firsts], count * width)
        return self.encoding.decode(data).reshape(-1, self.tracks)


def read_bytes(path: Path, offsets: Sequence[int], size: int) -> NDArray[np.uint8]:
    """As many bytes from each offset."""
    data = np.empty((len(offsets), size), np.uint8)
    try:
        with path.open("rb") as file:
            for offset, row in zip(offsets, data, strict=True):
                file.seek(offset)
                if file.readinto(row.data) < size:
                    raise InputError(f"{path} became shorter while it was read. Let the recorder finish first.")
    except OSError as error:
        raise unreadable(path, error) from None
    return data.ravel()


def whole_samples(path: Path, encoding: Encoding, tracks: int, offset: int, size: int, notes: list[str]) -> RawSamples:
    count, spare = divmod(max(size, 0), tracks * encoding.size)
    if spare:
        notes.append("The file ends in the middle of a sample, which was left out.")
    return RawSamples(path, encoding, tracks, offset, count)


def open_raw(path: Path, sample_format: str | None) -> Recording:
    size, notes = path.stat().st_size, []
    probe = _probe(path, size)
    likeliest = _likeliest_format(probe)
    if sample_format is None:
        if likeliest is None:
            raise InputError(
                f"{path} has no header, and neither its name nor its bytes show the sample format. If it holds IQ "
                "samples, give --format: cs8 for hackrf_transfer, cu8 for rtl_sdr, cf32 for GNU Radio, or cs16."
            )
        sample_format = likeliest
        notes.append(f"The samples were taken as {likeliest} from the look of them. --format overrides that.")
    elif sample_format == "cf32" and not _is_float(probe):
        raise InputError(f"{path} does not hold cf32 samples. Try --format {likeliest or 'cs8, cu8 or cs16'}.")
    elif likeliest not in (None, sample_format):
        notes.append(f"The samples were read as {sample_format} but look like {likeliest}. Try --format {likeliest}.")
    return Recording([Stretch(whole_samples(path, FORMATS[sample_format], 2, 0, size, notes))], "iq", notes=notes)


def _probe(path: Path, size: int) -> NDArray[np.uint8]:
    """Bytes from all over the file, in whole samples of any format."""
    length = min(_PROBE_BYTES, size // 8 * 8)
    offsets = np.linspace(0, size - length, _PROBES).astype(np.int64) // 8 * 8
    return read_bytes(path, offsets.tolist(), length)


def _is_float(probe: NDArray[np.uint8]) -> bool:
    """Integers read as floats have exponents all over the range."""
    values = probe.view("<f4")
    with np.errstate(invalid="ignore"):
        sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return bool(np.count_nonzero((sizes > LARGEST_VALUE) | (sizes < 1e-25)) <= 0.05 * len(sizes))


def _likeliest_format(probe: NDArray[np.uint8]) -> str | None:
    """Read the right way, samples cluster round zero. None unless one way is clearly best."""
    if not probe.any() or np.all((probe >= 9) & (probe < 127)):  # silence, or text
        return None
    if _is_float(probe):
        return "cf32"
    signed, unsigned = (np.abs(FORMATS[name].decode(probe).astype(float)) for name in ("cs8", "cu8"))
    if signed[1::2].mean() < 0.6 * signed[::2].mean():
        return "cs16"
    if signed.mean() < 0.6 * unsigned.mean():
        return "cs8"
    return "cu8" if unsigned.mean() < 0.6 * signed.mean() else None
