"""`epirb-rig analyze`."""

import json
import re
from pathlib import Path
from typing import Annotated

import typer

from epirb_rig.cli import options
from epirb_rig.errors import InputError
from epirb_rig.quantities import Frequency, Number


def analyze(
    file: Annotated[Path, typer.Argument(help="SigMF, raw IQ, IQ WAV, or a receiver's audio.")],
    signal: Annotated[
        str | None, typer.Option(metavar="NAME", help="dsc, 406, 406-sgb, homing or ais. Default: any.")
    ] = None,
    rate: Annotated[str | None, typer.Option(metavar="HZ", help="Samples a second, such as 2.4e6.")] = None,
    center: Annotated[str | None, typer.Option(metavar="HZ", help="Where it was tuned, such as 156.525MHz.")] = None,
    sample_format: Annotated[
        str | None, typer.Option("--format", metavar="NAME", help="cs8, cu8, cs16, cf32; or iq or audio for a WAV.")
    ] = None,
    reference_ppm: Annotated[
        float | None, typer.Option(metavar="X", help="The recorder's clock error. Default: 20.")
    ] = None,
    beacon: Annotated[str | None, typer.Option(metavar="NAME|FILE", help="Also judge identities and channel.")] = None,
    output: Annotated[Path | None, typer.Option(metavar="DIR", help="Save the record, plots and bursts here.")] = None,
    as_json: options.Json = False,
) -> None:
    """Find, decode, measure and judge the transmissions in a recording."""
    from epirb_rig.evidence.review import Review
    from epirb_rig.recordings.scan import scan
    from epirb_rig.standards.verdicts import exit_code

    unit = None
    if beacon:
        from epirb_rig.standards.checklist import open_beacon

        unit = open_beacon(beacon)
    recording = scan(
        file,
        signal=signal,
        rate_hz=_hertz("--rate", rate),
        centre_hz=_hertz("--center", center),
        sample_format=sample_format,
        reference_ppm=reference_ppm,
    )
    review = Review(file, recording, unit, output)
    if as_json:
        print(json.dumps(review.as_json(), indent=1, allow_nan=False))
    else:
        from epirb_rig.cli.review_tables import show_review

        show_review(review)
    raise typer.Exit(exit_code(review.record.verdict))


def _hertz(flag: str, text: str | None) -> float | None:
    """As SDR programs take them: 2.4e6, 2.4M, 2.4 MS/s or 2.4 MHz."""
    if text is None:
        return None
    try:
        if re.fullmatch(r"[-+]?[\d.]+([eE][-+]?\d+)?", text.strip()):
            return Number.parse(text)
        return Frequency.parse(re.sub(r"(?i)(?<=[\d\s])([kMG]?)(S/s|sps)?$", r"\1Hz", text.strip(), count=1))
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None
