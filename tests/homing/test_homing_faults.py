"""Every fault of the homer fails its checks and no others, and every twin passes: radio, samples, analyser, rules."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from captures import capture_of
from epirb_hardware.virtual.beacons.faults import homing as homing_faults
from epirb_hardware.virtual.beacons.programme import Condition
from epirb_rig.rig.virtual.beacon import traits_of
from epirb_rig.signals.homing.analysis import analyse
from epirb_rig.signals.model import Reference, Transmission
from epirb_rig.standards import across_bands
from epirb_rig.standards.catalogue import RULES
from epirb_rig.standards.checklist import open_beacon
from epirb_rig.standards.homing import limits
from epirb_rig.standards.rules import Neighbour, Provisional, Series

HOMING = RULES["homing"]
ROOM = Condition(23, 0.4)
FAULTS = {fault.name: fault for fault in homing_faults.FAULTS}
# Silence takes the whole rig to show; see test_sampling.py.
SILENCES = {name for name, fault in FAULTS.items() if fault.fails[0].endswith(".present")}


SIGNAL_CHECKS = {each.id for each in limits.SWEEP_CHECKS + limits.RADIO_CHECKS}


def cases(of_signal):
    faults = [each for name, each in FAULTS.items() if name not in SILENCES]
    faults = [each for each in faults if (each.fails[0] in SIGNAL_CHECKS) == of_signal]
    twins = [(f"almost-{fault.name}", ()) for fault in faults if fault.inside]
    return [(None, ()), *((fault.name, fault.fails) for fault in faults), *twins]


def programme(beacon, fault, seconds):
    slots = traits_of(beacon, [fault] if fault else []).radio.distress(0.0, np.random.default_rng(4))
    return list(itertools.takewhile(lambda slot: slot.start_s < seconds, slots))


def ids(findings, *verdicts):
    return {each.check.id for each in findings if each.verdict in verdicts and not isinstance(each, Provisional)}


def test_every_check_has_a_fault():
    failed = {check for fault in homing_faults.FAULTS for check in fault.fails}
    assert failed == {check.id for check in (*HOMING.checks, *across_bands.CHECKS)} | {"ais.present"}


@pytest.mark.parametrize(("fault", "fails"), cases(of_signal=True))
def test_signal(fault, fails):
    beacon, findings = open_beacon("homing-121-243"), []
    for slot in programme(beacon, fault, 5):
        capture = capture_of([replace(slot.make(ROOM), duration_s=1.6)], slot.channel_hz, 100e3)
        (transmission,) = analyse(capture)
        findings += HOMING.judge(transmission, beacon, capture.reference)
    assert len(findings) == 2 * len(limits.SWEEP_CHECKS + limits.RADIO_CHECKS)
    assert ids(findings, "fail") == set(fails)
    assert not ids(findings, "inconclusive")
    assert fails or not ids(findings, "not-tested")


def homer_heard(slots):
    """Slots that join up are one time on the air. A narrow capture is enough to time it, and is quick."""
    groups = []
    for slot in (each for each in slots if each.channel_hz == 121.5e6):
        if groups and abs(slot.start_s - groups[-1][-1].start_s - groups[-1][-1].duration_s) < 1e-6:
            groups[-1].append(slot)
        else:
            groups.append([slot])
    for group in groups:
        emission = replace(group[0].make(ROOM), duration_s=sum(slot.duration_s for slot in group))
        capture = capture_of([emission], 121.5e6, 20e3, margin_s=0.02)
        yield from analyse(capture)


def planned(slots, low_hz, high_hz):
    """Their analysers have tests of their own, and test_sampling.py joins all three."""
    return [Transmission("", each.start_s, each.duration_s) for each in slots if low_hz < each.channel_hz < high_hz]


@pytest.mark.parametrize(("fault", "fails"), cases(of_signal=False))
def test_timing(fault, fails):
    beacon, reference = open_beacon("406-first-generation"), Reference(clock_ppm=0)
    slots = programme(beacon, fault, 3600)
    satellite, ais = Neighbour(planned(slots, 400e6, 410e6)), Neighbour(planned(slots, 160e6, 170e6))
    hour = Series(ais.transmissions, reference, span_s=(0, 3600), neighbours={"406": satellite})

    early = [each for each in slots if each.start_s < 210]
    homer = list(homer_heard(early))
    neighbours = {"406": Neighbour(planned(early, 400e6, 410e6)), "ais": Neighbour(planned(early, 160e6, 170e6))}
    minutes = Series(homer, reference, span_s=(0, 210), neighbours=neighbours)
    findings = [
        across_bands.ais_after_satellite(hour),
        across_bands.ais_clear_of_satellite(hour),
        across_bands.homer_clear_of_satellite(minutes),
        across_bands.homer_duty_beside_ais(minutes, beacon),
        *HOMING.judge_series(replace(minutes, span_s=(homer[0].start_s, 210)), beacon),
    ]
    assert ids(findings, "fail") == set(fails)
    assert ids(findings, "pass") == {each.id for each in (*across_bands.CHECKS, *limits.KEYING_CHECKS)} - set(fails)
