"""Internal. What tests are called, and which suit this beacon and this bench by their `for:` and `needs:` tags."""

from collections.abc import Iterable
from typing import Any, get_args

from epirb_rig.config.beacon_file import LOCATING_AIDS, Beacon, Standard
from epirb_rig.config.bench_file import Bench, Control, Sense
from epirb_rig.errors import InputError, suggestion
from epirb_rig.signals.channels import BANDS, SIGNALS

FEATURES = (*get_args(Standard), "T.001", "T.018", *SIGNALS, *BANDS, *LOCATING_AIDS)
ABILITIES = (*Bench.model_fields, *get_args(Control), *get_args(Sense), *BANDS, "receiver", "gnss")


def recorded_name(test: Any) -> str:
    """As in the record, which leaves out the top suite."""
    return str(test.full_name.split(".", 1)[-1])


def unsuited_beacon(tags: Iterable[str], beacon: Beacon) -> str:
    """Why the test is not for this beacon, or nothing. One matching `for:` tag is enough."""
    wanted = _tagged(tags, "for:", FEATURES)
    if not wanted or beacon.features.intersection(wanted):
        return ""
    return f"this test is for {' or '.join(wanted)}, which the beacon '{beacon.name}' does not claim"


def unsuited_bench(tags: Iterable[str], bench: Bench) -> str:
    """What the bench lacks, or nothing."""
    missing = [each for each in _tagged(tags, "needs:", ABILITIES) if each not in bench.abilities]
    return f"the bench '{bench.name}' has no {' and no '.join(missing)}" if missing else ""


def _tagged(tags: Iterable[str], prefix: str, known: Iterable[str]) -> list[str]:
    """A misspelt tag must not skip its test for ever."""
    spellings = {_plain(name): name for name in known}
    words = [tag[len(prefix) :] for tag in tags if tag.lower().startswith(prefix)]
    for word in words:
        if _plain(word) not in spellings:
            raise InputError(f"the tag '{prefix}{word}' is unknown. {suggestion(word, spellings.values())}")
    return [spellings[_plain(word)] for word in words]


def _plain(word: str) -> str:
    return "".join(letter for letter in word.lower() if letter not in " _-")
