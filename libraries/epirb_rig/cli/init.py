"""`epirb-rig init`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from epirb_rig.bundled import DEFAULT_BEACON, DEFAULT_BENCH, SUITES, locate
from epirb_rig.cli import options
from epirb_rig.config.text_file import read_text
from epirb_rig.errors import InputError

BENCH, BEACON, PHRASE_BOOK = "my-bench", "my-beacon", "phrase-book.html"


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to make it. No file is overwritten.")],
    beacon: options.Beacon = DEFAULT_BEACON,
) -> None:
    """Make a lab folder with a bench file, a beacon file, example suites and the phrase book."""
    from epirb_rig.authoring.phrase_book import write_phrase_book
    from epirb_rig.standards.checklist import open_beacon

    open_beacon(beacon)
    files = {
        f"rig_config/benches/{BENCH}.yaml": _renamed(locate("bench", DEFAULT_BENCH), BENCH),
        f"rig_config/beacons/{BEACON}.yaml": _renamed(locate("beacon", beacon), BEACON),
        **{f"suites/{each.name}": read_text(each) for each in sorted((SUITES / "examples").glob("*.robot"))},
    }
    for name in (*files, PHRASE_BOOK):
        if (folder / name).exists():
            raise InputError(f"{folder / name} is there already, so nothing was made. Name a new folder.")
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    write_phrase_book(folder / PHRASE_BOOK)
    print(f"Made in {folder}:", *(f"    {name}" for name in (*files, PHRASE_BOOK)), sep="\n")
    print("Run the first example on the virtual bench, which needs no hardware:")
    print(f'    cd "{folder}"' if " " in str(folder) else f"    cd {folder}")
    print(f"    epirb-rig run suites/first_test.robot --bench {BENCH} --beacon {BEACON}")


def _renamed(path: Path, name: str) -> str:
    return re.sub(r"^name:.*", f"name: {name}", read_text(path), count=1, flags=re.MULTILINE)
