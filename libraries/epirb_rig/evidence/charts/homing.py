"""Plots of the homing signal, and of all bands on one timeline."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from epirb_rig.evidence.chart import Band, Chart, Curve, Lane
from epirb_rig.signals.model import Transmission
from epirb_rig.standards.checks import Check
from epirb_rig.standards.homing import limits
from epirb_rig.standards.homing.rules import band_of
from epirb_rig.standards.rules import Series

_SHOWN_S = 1.5
_LANES = {"406": "406", "dsc": "DSC", "ais": "AIS", "121.5": "121.5", "243": "243"}


def sweep(homing: Transmission[Any]) -> Chart | None:
    if (trace := homing.traces.get("tone")) is None:
        return None
    shown = trace.x <= trace.x[0] + _SHOWN_S
    low, high = limits.LOWEST_TONE.low or 0.0, limits.HIGHEST_TONE.high or 0.0
    allowed = Band(f"allowed: {low:g} to {high:g} Hz", trace.x[shown][[0, -1]], [low] * 2, [high] * 2)
    curve = Curve("from single periods", trace.x[shown], trace.y[shown])
    return Chart("sweep", _titled("Sweep of the tone", homing), "Time (s)", "Tone (Hz)", [curve], [allowed])


def modulation_duty(homing: Transmission[Any]) -> Chart | None:
    if (trace := homing.traces.get("duty")) is None:
        return None
    curves = [Curve("measured", trace.x, 100 * trace.y, "points"), _floor(limits.MODULATION_DUTY, trace.x)]
    title = _titled("Modulation duty cycle along the sweep", homing)
    return Chart("modulation-duty", title, "Tone (Hz)", "Duty cycle (%)", curves, y_range=(0, 100))


def carrier_share(homing: Transmission[Any]) -> Chart | None:
    if (trace := homing.traces.get("carrier_share")) is None:
        return None
    curves = [Curve("in windows of 0.1 s", trace.x, 100 * trace.y), _floor(limits.CARRIER_SHARE, trace.x)]
    title = _titled(f"Power within ±{60 if band_of(homing) == '243' else 30} Hz of the carrier", homing)
    return Chart("carrier-share", title, "Time (s)", "Share of all power (%)", curves, y_range=(0, 100))


def spectrum(homing: Transmission[Any]) -> Chart | None:
    if (trace := homing.traces.get("spectrum")) is None:
        return None
    near = abs(trace.x) <= 8e3
    curve, title = Curve("spectrum", trace.x[near] / 1e3, trace.y[near]), _titled("Spectrum of the homer", homing)
    x_label, y_label = "Offset from the carrier (kHz)", "dB of all power, in 100 Hz"
    return Chart("homing-spectrum", title, x_label, y_label, [curve], y_range=(-60, 0))


def keying(series: Series[Any]) -> Chart | None:
    if not series.transmissions:
        return None
    bands = {band: each.transmissions for band, each in series.neighbours.items()}
    span_s = series.span_s or (series.transmissions[0].start_s, series.transmissions[-1].end_s)
    return timeline("Times on and off", {**bands, band_of(series.transmissions[0]): series.transmissions}, *span_s)


def timeline(title: str, bands: Mapping[str, Sequence[Transmission[Any]]], start_s: float, end_s: float) -> Chart:
    """A lane for each band, the one that ranks highest on top."""
    lanes = []
    for band in (each for each in _LANES if each in bands):
        spans = ((max(each.start_s, start_s), min(each.end_s, end_s)) for each in bands[band])
        lanes.append(Lane(_LANES[band], [(first - start_s, last - first) for first, last in spans if last > first]))
    return Chart("timeline", title, f"Time (s), from {start_s:.1f} s of the run", "Band (MHz)", lanes=lanes)


def _titled(title: str, homing: Transmission[Any]) -> str:
    return f"{title} at 243 MHz" if band_of(homing) == "243" else title


def _floor(check: Check, x: Any) -> Curve:
    return Curve(check.allowed, [min(x), max(x)], [check.low or 0.0] * 2, "limit")


BY_CHECK: dict[str, Callable[[Transmission[Any]], Chart | None]] = {
    **{each.id: sweep for each in limits.SWEEP_CHECKS},
    **{each.id: modulation_duty for each in (limits.MODULATION_DUTY, limits.MOST_MODULATION_DUTY)},
    limits.CARRIER_SHARE.id: carrier_share,
    limits.FACTOR.id: spectrum,
}
