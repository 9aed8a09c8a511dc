"""Every check that the rig has, and those that a given beacon must pass."""

from epirb_rig.bundled import locate
from epirb_rig.config.beacon_file import Beacon, load_beacon
from epirb_rig.standards import across_bands, battery, behaviour, gnss, guided, light, sart
from epirb_rig.standards.ais.limits import LEAKAGE
from epirb_rig.standards.catalogue import RULES, applies, is_advisory
from epirb_rig.standards.checks import Check
from epirb_rig.standards.guided.inspections import NIGHT_VISION
from epirb_rig.standards.satellite.sgb import SHOCK

_COMMON = (
    *behaviour.CHECKS,
    *gnss.CHECKS,
    *battery.CHECKS,
    *sart.CHECKS,
    *light.CHECKS,
    *guided.CHECKS,
    *across_bands.CHECKS,
    SHOCK,
)

CHECKS = (*_COMMON, *(check for rules in RULES.values() for check in rules.checks))
ADVISORY = tuple(check.id for check in CHECKS if is_advisory(check, None))


REAL_UNITS_ONLY = (*NIGHT_VISION.checks, SHOCK, LEAKAGE)
"""The virtual bench cannot show these, so a clause waits for them only where its verdict is on a real beacon."""


def open_beacon(name: str) -> Beacon:
    """A beacon file may name checks, so only this layer can tell whether it is sound."""
    return load_beacon(locate("beacon", name), ADVISORY)


def binding_checks(beacon: Beacon, real: bool) -> list[Check]:
    of_signals = [check for signal in beacon.bands for check in RULES[signal].checks]
    checks = (check for check in (*_COMMON, *of_signals) if real or check not in REAL_UNITS_ONLY)
    return [check for check in checks if applies(check, beacon) and not is_advisory(check, beacon)]
