"""What a run is asked to use, loaded and checked whole before anything is switched."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from epirb_hardware.virtual.beacons.faults import CHANGES
from epirb_hardware.virtual.beacons.machine import Traits
from epirb_rig.bundled import locate
from epirb_rig.config.beacon_file import Beacon
from epirb_rig.config.wiring import Wiring, load_wiring
from epirb_rig.errors import InputError, suggestion
from epirb_rig.rig.sign_off_file import SignOff, load_sign_off
from epirb_rig.rig.virtual.beacon import traits_of
from epirb_rig.standards.checklist import open_beacon


@dataclass(frozen=True)
class Setup:
    wiring: Wiring
    beacon: Beacon
    beacon_path: Path
    faults: tuple[str, ...]
    seed: int
    traits: Traits
    """Of the virtual beacon, should the bench have one."""
    attended: bool = True
    sign_off: SignOff | None = None
    operator: str = ""
    """Who answers guided tests at the terminal."""


def open_wiring(name: str) -> Wiring:
    return load_wiring(locate("bench", name))


def load_setup(
    bench: str,
    beacon: str,
    faults: Sequence[str] = (),
    seed: int = 0,
    attended: bool = True,
    sign_off: str = "",
    operator: str = "",
) -> Setup:
    wiring, unit, beacon_path = open_wiring(bench), open_beacon(beacon), locate("beacon", beacon)
    for fault in faults:
        if fault not in CHANGES:
            raise InputError(
                f"There is no fault called '{fault}'. {suggestion(fault, CHANGES)} See 'epirb-rig faults'."
            )
    if faults and not any(each.simulated for each in wiring.bench.receivers.values()):
        raise InputError(f"A fault needs a virtual beacon, and {wiring.path} has no simulated receiver to hear one.")
    if seed < 0:
        raise InputError(f"The seed is {seed}. Give a whole number from 0 up.")
    supply = wiring.bench.supply
    if supply and unit.supply.nominal > supply.never_above:
        raise InputError(
            f"{beacon_path} gives a nominal {unit.supply.nominal:g} V, and {wiring.path} says that the supply is never"
            f" above {supply.never_above:g} V. Correct one of them."
        )
    signed = load_sign_off(Path(sign_off), unit) if sign_off else None
    traits = traits_of(unit, faults)
    return Setup(wiring, unit, beacon_path, tuple(faults), seed, traits, attended, signed, operator.strip())
