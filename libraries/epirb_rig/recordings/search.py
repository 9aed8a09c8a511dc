"""Decides where and when in an IQ recording to listen, and with which analysers."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from epirb_rig.recordings.attribution import HALF_SIGNAL_HZ, Batch
from epirb_rig.recordings.listening import Watch, Window, iq_claims
from epirb_rig.recordings.recording import Frames, Samples, Stretch, mended
from epirb_rig.signals.channels import CHANNELS, Channel, one_channel_each
from epirb_rig.signals.stream import Source
from epirb_rig.signals.survey import APART_HZ, PAUSE_S, Sighting, survey

_AUDITION_S = 3.0
_MOST_AUDITIONS = 12
_NARROWEST_HZ = 2.5e3


@dataclass(frozen=True)
class _Swapped:
    """Samples with I and Q changed over, which mirrors the spectrum."""

    original: Samples
    count: int
    full_scale: float
    tracks: int = 2

    def read(self, first: int, count: int) -> Frames:
        return _swap(self.original.read(first, count))

    def excerpts(self, firsts: Sequence[int], count: int) -> Frames:
        return _swap(self.original.excerpts(firsts, count))


def _swap(frames: Frames) -> Frames:
    swapped = frames.copy()
    swapped[:, 0], swapped[:, 1] = frames[:, 1], frames[:, 0]
    return swapped


class Search:
    """The search of one stretch. What it has to say goes to `note`."""

    def __init__(self, stretch: Stretch, source: Source, signal: str | None, note: Callable[[str], None]) -> None:
        self._stretch, self._source, self._note = stretch, source, note
        self._named = [signal] if signal else []
        centre_hz, wanted = source.centre_hz, [each for each in CHANNELS if signal in (None, each.signal)]
        self._own = [] if centre_hz is None else self._windows([(each, each.centre_hz - centre_hz) for each in wanted])
        # A file too narrow to be decimated goes whole to an analyser, whose own search is the keener.
        self._whole = [each for each in one_channel_each() if centre_hz is None and source.rate_hz < 2 * each.rate_hz]
        self._sought = [each for each in one_channel_each() if each not in self._whole]

    def claims(self) -> Iterator[Batch]:
        count, own = self._stretch.samples.count, self._own
        watches = [Watch(own, 0, count, [each.channel.signal for each in own], on_channel=True)]
        if self._named and own:
            heard = False
            for claims, settled_s in self._listen(watches):
                heard |= any(each.identified for each in claims)
                yield claims, settled_s
            if not heard and self._undo_swap(self._survey()):
                yield from self._listen(watches)
            return
        if self._named and self._source.centre_hz is not None:
            self._note(f"No {self._named[0]} channel is in the recording, so all of it was searched. Check --center.")
        sightings = self._survey() if self._sought else []
        if self._undo_swap(sightings):
            sightings = [replace(each, offset_hz=-each.offset_hz) for each in sightings]
        watches.append(
            Watch([Window(each, 0.0, self._source.rate_hz / 2) for each in self._whole], 0, count, self._named)
        )
        watches += self._follow([each for each in sightings if not any(_holds(one, each.offset_hz) for one in own)])
        yield from self._listen(watches)

    def _listen(self, watches: Sequence[Watch]) -> Iterator[Batch]:
        return iq_claims(self._stretch, self._source, [each for each in watches if each.windows])

    def _survey(self) -> list[Sighting]:
        samples = self._stretch.samples
        return survey(
            lambda firsts, count: mended(samples.excerpts(firsts, count)), samples.count, self._source.rate_hz
        )

    def _windows(self, places: Sequence[tuple[Channel, float]]) -> list[Window]:
        """As much of each channel, centred on its offset, as the recording holds."""
        edge_hz, windows = self._source.rate_hz / 2, []
        for channel, offset_hz in places:
            low, high = max(offset_hz - channel.flat_hz, -edge_hz), min(offset_hz + channel.flat_hz, edge_hz)
            if channel.raster_hz:
                window = Window(channel, offset_hz, min(offset_hz - low, high - offset_hz))
            else:
                window = Window(channel, (low + high) / 2, (high - low) / 2)
            if window.flat_hz >= _NARROWEST_HZ:
                windows.append(window)
        return windows

    def _watch(self, sighting: Sighting, channels: Sequence[Channel]) -> Watch:
        rate_hz, offset_hz = self._source.rate_hz, sighting.offset_hz
        return Watch(
            self._windows([(each, offset_hz) for each in channels]),
            max(round((sighting.start_s - PAUSE_S / 2) * rate_hz), 0),
            min(round((sighting.end_s + PAUSE_S / 2) * rate_hz), self._stretch.samples.count),
            self._named,
            reach_hz=(offset_hz - 1.2 * APART_HZ, offset_hz + 1.2 * APART_HZ),
        )

    def _audition(self, sighting: Sighting, channels: Sequence[Channel]) -> Collection[str]:
        """The signals that a few seconds of a sighting prove to be."""
        start_s = max(sighting.start_s, (sighting.start_s + sighting.end_s - _AUDITION_S) / 2)
        watch = self._watch(
            replace(sighting, start_s=start_s, end_s=min(start_s + _AUDITION_S, sighting.end_s)), channels
        )
        return {
            claim.transmission.signal for claims, _ in self._listen([watch]) for claim in claims if claim.identified
        }

    def _undo_swap(self, sightings: Sequence[Sighting]) -> bool:
        """If a signal lies just opposite its channel, and is not the image of one in it, I and Q are swapped."""
        suspects = [
            (sighting, window.channel)
            for sighting in sorted(sightings, key=lambda each: (each.steady, -each.power))
            for window in self._own
            if _holds(window, -sighting.offset_hz, margin_hz=0)
            and not any(_holds(each, sighting.offset_hz, margin_hz=0) for each in self._own)
            and not any(
                abs(each.offset_hz + sighting.offset_hz) < APART_HZ for each in sightings if each.power > sighting.power
            )
        ]
        if not any(self._audition(sighting, [channel]) for sighting, channel in suspects[:_MOST_AUDITIONS]):
            return False
        samples = self._stretch.samples
        self._stretch = replace(self._stretch, samples=_Swapped(samples, samples.count, samples.full_scale))
        self._note("I and Q are swapped: the signal lay at its channel's mirror image. That was undone.")
        return True

    def _follow(self, sightings: Sequence[Sighting]) -> Iterator[Watch]:
        """Bursts go to every analyser. What is always there is mostly a spur, and first has to prove otherwise."""
        steady = sorted((each for each in sightings if each.steady), key=lambda each: -each.power)
        if len(steady) > _MOST_AUDITIONS:
            self._note(f"Of {len(steady)} steady signals, only the {_MOST_AUDITIONS} strongest were examined.")
        strongest = max(sightings, key=lambda each: each.power, default=None)
        followed = []
        for sighting in steady[:_MOST_AUDITIONS]:
            # A beacon that is stuck on with no modulation can prove nothing, so the user's word counts.
            named, channels = self._named if sighting is strongest else [], self._sought
            if sighting.end_s > _AUDITION_S:
                signals = self._audition(sighting, channels) or named
                channels = [each for each in channels if each.signal in signals]
            followed += [(sighting.offset_hz, each) for each in channels]
            yield replace(self._watch(sighting, channels), expected=named)
        for sighting in sightings:
            if not sighting.steady:
                taken = [each for offset_hz, each in followed if abs(offset_hz - sighting.offset_hz) < APART_HZ]
                yield self._watch(sighting, [each for each in self._sought if each not in taken])


def _holds(window: Window, offset_hz: float, margin_hz: float = HALF_SIGNAL_HZ) -> bool:
    """Whether a signal there is well inside what the window's analyser takes."""
    channel = window.channel
    reach_hz = channel.raster_hz / 2 if channel.raster_hz else window.flat_hz
    if window.flat_hz == channel.flat_hz and not channel.raster_hz:
        reach_hz -= margin_hz
    return abs(offset_hz - window.offset_hz) <= reach_hz
