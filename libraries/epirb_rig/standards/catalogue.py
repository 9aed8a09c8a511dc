"""Each signal's rules, and which checks count for a given beacon. A new signal adds its rules here."""

from typing import Any

from epirb_rig.config.beacon_file import Beacon
from epirb_rig.standards import satellite
from epirb_rig.standards.ais import AisRules
from epirb_rig.standards.checks import Check
from epirb_rig.standards.dsc import DscRules
from epirb_rig.standards.homing import HomingRules
from epirb_rig.standards.rules import Rules

RULES: dict[str, Rules[Any]] = {
    rules.signal: rules for rules in (DscRules(), HomingRules(), AisRules(), *satellite.RULES)
}


def applies(check: Check, beacon: Beacon | None) -> bool:
    return beacon is None or not check.only_for or check.only_for in beacon.features


def is_advisory(check: Check, beacon: Beacon | None) -> bool:
    return check.basis in ("unconfirmed", "preferred", "estimate") and not (beacon and check.id in beacon.binding)
