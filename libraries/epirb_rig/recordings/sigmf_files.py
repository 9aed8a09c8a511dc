"""SigMF: anybody's recordings in, and the rig's own captures out and back in.

The sigmf library takes longer to import than a capture takes to analyse, so it only checks these files in the tests.
"""

import hashlib
import json
import math
import re
import tarfile
from collections.abc import Iterator
from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from epirb_rig.errors import InputError
from epirb_rig.recordings.raw import Encoding, RawSamples, read_bytes, whole_samples
from epirb_rig.recordings.recording import Recording, Stretch, mended
from epirb_rig.signals.channels import CHANNELS, Channel
from epirb_rig.signals.model import Capture, Measurement, Reference

META, DATA, ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"
EXTENSION = {"name": "epirb_rig", "version": "1.0.0", "optional": True}

_PEAK = 32767
_LARGEST_META_BYTES = 16 << 20
_LARGEST_EVIDENCE_BYTES = 32 << 20
_SAME_TIME_S = 1e-3

Fields = dict[str, Any]


def write_capture(stem: Path, capture: Capture, *, channel: Channel, description: str, simulated: bool) -> Path:
    """Writes STEM.sigmf-data and STEM.sigmf-meta, and returns the latter."""
    values = mended(np.ascontiguousarray(capture.samples, np.complex64).view(np.float32))
    # A weak capture uses the 16 bits too. A power of two keeps samples that were integers exact.
    full_scale = 2.0 ** math.floor(math.log2(_PEAK / max(float(np.abs(values).max(initial=0)), 1e-12)))
    data = np.rint(values * np.float32(full_scale)).astype("<i2").tobytes()
    fields = {
        "core:datatype": "ci16_le",
        "core:version": "1.2.0",
        "core:sample_rate": float(capture.rate_hz),
        "core:sha512": hashlib.sha512(data).hexdigest(),
        "core:recorder": "epirb-rig",
        "core:description": f"SIMULATED. {description}" if simulated else description,
        "core:extensions": [EXTENSION],
        "epirb_rig:channel": channel.name,
        "epirb_rig:simulated": simulated,
        "epirb_rig:full_scale": full_scale,
        "epirb_rig:start_s": float(capture.start_s),
        "epirb_rig:reference": asdict(capture.reference),
    }
    if math.isfinite(capture.flat_hz):
        fields["epirb_rig:flat_hz"] = float(capture.flat_hz)
    centre = "core:frequency" if capture.centre_known else "epirb_rig:offset_hz"
    segment = {"core:sample_start": 0, centre: float(capture.centre_hz)}
    meta = stem.with_name(stem.name + META)
    meta.with_suffix(DATA).write_bytes(data)
    meta.write_text(json.dumps({"global": fields, "captures": [segment], "annotations": []}, indent=2) + "\n", "utf-8")
    return meta


def open_sigmf(path: Path) -> Recording:
    """`path` is the metadata, the data or an archive of both."""
    try:
        meta, data, offset, size = _from_archive(path) if path.suffix == ARCHIVE else _from_pair(path)
        return _recording(meta["global"], meta.get("captures") or [{}], data, offset, size)
    except InputError:
        raise
    except KeyError as error:
        cause = f"it lacks {error}"
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        cause = str(error)
    raise InputError(
        f"{path}: the SigMF metadata cannot be used: {cause}. Mend it; sigmf_validate shows what is wrong."
    )


def _parse(path: Path, offset: int, size: int) -> Fields:
    if size > _LARGEST_META_BYTES:
        raise InputError(f"{path}: the metadata is over {_LARGEST_META_BYTES >> 20} MiB. Remove its annotations.")
    meta: Fields = json.loads(read_bytes(path, [offset], size).tobytes())
    return meta


def _from_pair(path: Path) -> tuple[Fields, Path, int, int]:
    meta_path = path.with_suffix(META)
    if not meta_path.is_file():
        raise InputError(f"{path} has no {meta_path.name} beside it. Put that there, or give --format and --rate.")
    meta = _parse(meta_path, 0, meta_path.stat().st_size)
    data = path.with_name(Path(meta["global"].get("core:dataset", path.with_suffix(DATA))).name)
    if not data.is_file():
        raise InputError(f"{path} has no {data.name} beside it. The samples are in that file, so copy it too.")
    return meta, data, 0, data.stat().st_size


def _from_archive(path: Path) -> tuple[Fields, Path, int, int]:
    """The samples are read where they lie in the archive."""
    try:
        with tarfile.open(path, "r:") as archive:
            members = [each for each in archive if each.isfile() and not Path(each.name).name.startswith("._")]
    except tarfile.TarError as error:
        raise InputError(f"{path} is not a whole, uncompressed SigMF archive: {error}. Unpack it first.") from None
    metas, datas = ([each for each in members if each.name.endswith(suffix)] for suffix in (META, DATA))
    if len(metas) != 1 or len(datas) != 1:
        raise InputError(f"{path} does not hold exactly one recording. Unpack it with tar, and name one {META} file.")
    return _parse(path, metas[0].offset_data, metas[0].size), path, datas[0].offset_data, datas[0].size


def _number(fields: Fields, key: str, default: float | None = None, lowest: float = -math.inf) -> float:
    value = fields[key] if default is None else fields.get(key, default)
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value) or value < lowest:
        raise ValueError(f"{key} cannot be {value!r}")
    return float(value)


def _recording(fields: Fields, segments: list[Fields], data: Path, offset: int, size: int) -> Recording:
    datatype = re.fullmatch(r"([cr])(f32|f64|[iu]32|[iu]16|[iu]8)(?:_([lb])e)?", str(fields["core:datatype"]))
    if datatype is None:
        raise ValueError(f"core:datatype cannot be {fields['core:datatype']!r}")
    if fields.get("core:num_channels", 1) != 1:
        raise InputError(f"{data} interleaves several receivers. Export one of them as a recording of its own.")
    is_iq, letter, bits = datatype[1] == "c", datatype[2][0], int(datatype[2][1:])
    zero = (2**bits - 1) / 2 if letter == "u" else 0
    encoding = Encoding(f"{'>' if datatype[3] == 'b' else '<'}{letter}{bits // 8}", zero)

    recording = Recording([], "iq" if is_iq else "audio")
    recording.rate_hz = _number(fields, "core:sample_rate", 0, lowest=0) or None
    recording.simulated = fields.get("epirb_rig:simulated", False) is not False
    spare = _number(fields, "core:trailing_bytes", 0, lowest=0)
    spare += sum(_number(each, "core:header_bytes", 0, lowest=0) for each in segments)
    samples = whole_samples(data, encoding, 2 if is_iq else 1, offset, size - int(spare), recording.notes)
    origin = _number(fields, "core:offset", 0, lowest=0)
    recording.stretches = list(_stretches(samples, segments, origin, recording.rate_hz or math.inf))
    if len(recording.stretches) > 1:
        recording.notes.append(f"Gaps or retunings split the recording into {len(recording.stretches)} parts.")
    if "epirb_rig:channel" in fields and is_iq:
        _restore_evidence(recording, samples, fields, segments[0])
    return recording


def _stretches(samples: RawSamples, segments: list[Fields], origin: float, rate_hz: float) -> Iterator[Stretch]:
    """Segments that simply go on from the one before are joined to it."""
    starts = [int(_number(each, "core:sample_start", 0, lowest=0)) for each in segments]
    if starts != sorted(starts):
        raise ValueError("its captures are not in order of core:sample_start")
    shift = int(origin) if starts[0] >= origin else 0
    ends = [min(start - shift, samples.count) for start in starts[1:]] + [samples.count]
    width, headers, first, lost_s = samples.tracks * samples.encoding.size, 0, 0, 0.0
    part, centre_hz, start_s = replace(samples, count=0), None, 0.0
    for index, (segment, end) in enumerate(zip(segments, ends, strict=True)):
        header = int(segment.get("core:header_bytes", 0))
        tuned_hz = _number(segment, "core:frequency", centre_hz or 0) or None
        gap_s = _gap_s(segments[index - 1], segment, starts[index] - starts[index - 1], rate_hz) if index else 0.0
        headers, lost_s = headers + header, lost_s + max(gap_s, 0)
        if header or gap_s or tuned_hz != centre_hz:
            if part.count:
                yield Stretch(part, centre_hz, start_s)
            part = replace(samples, offset=samples.offset + headers + first * width, count=0)
            centre_hz, start_s = tuned_hz, first / rate_hz + lost_s
        part, first = replace(part, count=part.count + end - first), end
    yield Stretch(part, centre_hz, start_s)


def _gap_s(before: Fields, after: Fields, count: int, rate_hz: float) -> float:
    if "core:global_index" in after:
        index = _number(before, "core:global_index", before.get("core:sample_start", 0))
        return (_number(after, "core:global_index") - index - count) / rate_hz
    if "core:datetime" in before and "core:datetime" in after:
        earlier, later = (datetime.fromisoformat(each["core:datetime"]) for each in (before, after))
        gap_s = (later - earlier).total_seconds() - count / rate_hz
        return gap_s if abs(gap_s) > _SAME_TIME_S else 0.0
    return 0.0


def _restore_evidence(recording: Recording, samples: RawSamples, fields: Fields, segment: Fields) -> None:
    versions = [each["version"] for each in fields["core:extensions"] if each["name"] == EXTENSION["name"]]
    channel = next((each for each in CHANNELS if each.name == fields["epirb_rig:channel"]), None)
    if channel is None or not all(version.startswith("1.") for version in versions):
        raise InputError(f"{samples.path} was written by a later epirb-rig. Upgrade this one to read it.")
    size = samples.count * samples.tracks * samples.encoding.size
    if size > _LARGEST_EVIDENCE_BYTES:
        raise InputError(f"{samples.path} is too long for a saved capture. Remove epirb_rig:channel from its metadata.")
    if hashlib.sha512(read_bytes(samples.path, [samples.offset], size).data).hexdigest() != fields["core:sha512"]:
        recording.notes.append("The samples do not match their checksum: they have changed since the rig saved them.")
    recording.reference = _reference(fields["epirb_rig:reference"])
    values = samples.read(0, samples.count).astype(np.float32) / _number(fields, "epirb_rig:full_scale", lowest=1e-12)
    capture = Capture(
        mended(values).view(np.complex64).ravel(),
        _number(fields, "core:sample_rate"),
        _number(fields, "epirb_rig:start_s"),
        _number(segment, "epirb_rig:offset_hz", 0),
        flat_hz=_number(fields, "epirb_rig:flat_hz", 0, lowest=0) or math.inf,
    )
    recording.evidence = channel, capture


def _reference(fields: Fields) -> Reference:
    level, upright = fields["full_scale_dbm"], fields.get("upright", False)
    if not isinstance(upright, bool):
        raise TypeError("upright must be true or false")
    return Reference(
        _number(fields, "clock_ppm", lowest=0),
        _number(fields, "tuning_hz", lowest=0),
        None if fields["stability_ppb"] is None else _number(fields, "stability_ppb", lowest=0),
        None if level is None else Measurement(_number(level, "value"), _number(level, "uncertainty", lowest=0)),
        upright,
    )
