"""Each fault fails exactly what it lists, and its twin just inside the limit passes.

A full run for each would take half an hour, so each gets the shortest suite that runs every check of its group.
benchmarks/fault_matrix.py does the full runs.
"""

import pytest

from epirb_hardware.virtual.beacons.faults import common as common_faults
from epirb_hardware.virtual.beacons.faults import vhf as vhf_faults
from epirb_rig.standards import behaviour
from epirb_rig.standards.dsc import DscRules
from rigging import run, run_steps

RADIO = """
    Given the supply is at its lowest voltage
    And the beacon has soaked at -20 °C for 2 hours
    When the beacon is activated
    And the beacon has sent 5 distress calls
    Then every distress call should meet the standards
    And the distress calls should keep to their schedule
"""
ENDURANCE = """
    Given the beacon is on its own battery
    And the battery has been pre-discharged
    And the beacon has soaked at -20 °C for 2 hours
    When the beacon is activated
    Then the beacon should keep working for 48 hours
"""


def radio(folder, **settings):
    return run_steps(folder, RADIO, **settings)


def activation(folder, **settings):
    return run(folder, "common/activation.robot", **settings)


def environment(folder, **settings):
    return run(folder, "common/environment.robot", options=["--exclude", "needs:supply"], **settings)


def timing(folder, **settings):
    if settings.get("beacon", "vhf-dsc") != "vhf-dsc":
        return run(folder, "satellite/thermal.robot", options=["--include", "gradient"], **settings)
    return run(folder, "vhf_dsc/timing.robot", **settings)


def endurance(folder, **settings):
    return run_steps(folder, ENDURANCE, **settings)


PROBES = {"dsc": radio, "activation": activation, "environment": environment, "endurance": endurance}


def probe_for(check_id):
    return timing if check_id == behaviour.CARRIES_ON.id else PROBES.get(check_id.split(".")[0])


FAULTS = [*common_faults.FAULTS, *vhf_faults.FAULTS]
CHECKS = [each.id for each in (*behaviour.CHECKS, *DscRules.checks)]


@pytest.mark.parametrize("probe", [radio, activation, environment, timing])
def test_a_probe_runs_every_check_of_its_group(tmp_path, probe):
    outcome = probe(tmp_path)
    assert outcome.exit_code == 0
    assert outcome.having("pass") >= {each for each in CHECKS if probe_for(each) is probe}


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.name)
def test_a_fault_fails_what_it_lists(tmp_path, fault):
    listed, failed = set(filter(probe_for, fault.fails)), set()
    for probe in set(map(probe_for, listed)):
        outcome = probe(tmp_path, beacon=fault.beacon, faults=[fault.name])
        assert outcome.exit_code == 1
        assert not outcome.unsettled
        assert "Beacon: " in outcome.messages
        failed |= outcome.failed
    assert failed == listed


@pytest.mark.parametrize("fault", [each for each in FAULTS if each.inside], ids=lambda fault: fault.name)
def test_just_inside_the_limit_passes(tmp_path, fault):
    outcome = probe_for(fault.fails[0])(tmp_path, faults=[f"almost-{fault.name}"], seed=len(fault.name))
    assert outcome.exit_code == 0, outcome.messages
    assert fault.fails[0] in outcome.having("pass")


ON_EVERY_EDGE = "carrier-high weak low-tone-off high-tone-off baud-fast low-index-off high-index-off slow-timer"


@pytest.mark.parametrize("seed", range(12))
def test_a_beacon_just_inside_every_limit_at_once_passes_whatever_the_noise(tmp_path, seed):
    outcome = radio(tmp_path, faults=[f"almost-{each}" for each in ON_EVERY_EDGE.split()], seed=seed)
    assert outcome.exit_code == 0, outcome.messages
