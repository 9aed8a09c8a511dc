"""The losses of a pack, and how they are taken from it."""

import csv
import datetime
import itertools

import numpy as np
import pytest

from epirb_hardware.virtual.beacons import machine
from epirb_rig.config.battery import Battery
from epirb_rig.errors import InputError
from epirb_rig.rig.virtual.beacon import traits_of
from epirb_rig.standards.checklist import open_beacon
from guided.signing import TODAY, signed
from rigging import edited, run_steps

CLAUSE = "A.805 A.2.4"
AGE = "Given the battery has been pre-discharged\n"
ENDURE = """\
And the beacon is on its own battery
And the beacon has soaked at -20 °C for 2 hours
When the beacon is activated
Then the beacon should keep working for 48 hours
"""
NO_LOAD = ("    discharge_load:", "    # discharge_load:")

# The type-approval sheet of the Ocean Signal rescueME EPIRB1, which gives no share for the cold.
SHEET = {
    "capacity": "3400 mAh",
    "usable_when_cold": "100 %",
    "self_discharge": "0.84 %",
    "stored_for": "2.5 years",
    "replaced_after": "12.5 years",
    "standby": "20 nA",
    "self_tests": {"current": "40.75 mA", "lasts": "16.5 s", "times_a_year": 12},
    "gnss_self_tests": {"current": "11.5 mA", "lasts": "315.5 s", "times": 12},
    "other_losses": "14.4 mAh",
}


def test_a_published_sheet_is_reproduced():
    assert Battery.model_validate(SHEET).working == (
        "404.10 self-discharge + 1.65 × (28.02 self-tests + 12.09 GNSS self-tests + 2.19 standby)"
        " + 14.40 other = 488.3 mAh"
    )


def test_other_losses_may_take_the_margin():
    battery = Battery.model_validate(SHEET | {"other_losses": "0 mAh", "other_losses_with_margin": "14.4 mAh"})
    assert battery.pre_discharge_ah == pytest.approx(0.4883 + 0.65 * 0.0144, abs=5e-5)


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("0.5 uA", "0.5 mA", "Check each figure's unit"),
        ("80 %", "180 %", "up to 100 %"),
        ("6 years", "6 h", "under a year"),
        ("1800 mAh", "1800", "is not a charge"),
    ],
)
def test_an_impossible_battery_is_refused(tmp_path, old, new, complaint):
    with pytest.raises(InputError, match=rf"line \d+: battery.*{complaint}"):
        open_beacon(str(edited(tmp_path, "beacon", "vhf-dsc", (old, new))))


def test_the_bench_takes_the_losses_from_the_pack_without_a_transmission(tmp_path, monkeypatch):
    batteries, build = [], machine.Battery
    monkeypatch.setattr(machine, "Battery", lambda *parts: batteries.append(build(*parts)) or batteries[-1])
    outcome = run_steps(tmp_path, AGE)
    [entry], truth = outcome.checks("battery.pre-discharge"), batteries[-1].drawn_coulombs / 3.6
    assert (entry["verdict"], entry["attested"], entry["low"]) == ("pass", False, 206.21)
    assert 206.21 <= truth < 208
    assert abs(entry["value"] - truth) < entry["uncertainty"]
    assert not (outcome.folder / "transmissions.jsonl").exists()


def test_the_packs_current_is_logged_and_plotted(tmp_path):
    steps = """
        Given the beacon is on its own battery
        When the beacon is activated
        And the battery's current is logged
        And the rig listens for 1 hour
        [Teardown]    The battery's current is plotted
    """
    outcome = run_steps(tmp_path, steps)
    with (outcome.folder / "readings.csv").open() as file:
        log = [
            (float(row["at_s"]), float(row["value"])) for row in csv.DictReader(file) if row["name"] == "battery_mah"
        ]
    assert len(log) >= 12
    for at_s, mah in log[3:]:
        # 20 mA, and a burst of 2.25 s at 250 mA every 290 s or so.
        assert mah == pytest.approx((at_s - log[0][0]) / 3600 * (20 + 250 * 2.25 / 290) + log[0][1], rel=0.025)
    assert [each["title"].split(":")[0] for each in outcome.record["plots"]] == ["Battery current"]


@pytest.mark.parametrize("name", ["vhf-dsc", "406-first-generation", "406-second-generation"])
@pytest.mark.parametrize(("fault", "hours"), [("short-battery", 47.2), ("almost-short-battery", 48.7)])
def test_a_short_battery_is_as_short_in_every_beacon(name, fault, hours):
    beacon = open_beacon(name)
    traits = traits_of(beacon, [fault])
    battery = machine.Battery(traits.pack, traits.radio)
    slots = itertools.takewhile(
        lambda slot: slot.start_s < hours * 3600, traits.radio.distress(0, np.random.default_rng(1))
    )
    on_the_air = 0.02 * hours * 3600 + sum(slot.amps * slot.duration_s for slot in slots)
    battery.drawn_coulombs = beacon.battery.pre_discharge_ah * 3600 + on_the_air
    assert battery.left(-20) == pytest.approx(0, abs=0.002)
    assert battery.left(23) > 0.1


# A beacon that is dead in the cold shows at once which check the 48 hours would count for.
def test_a_fresh_pack_speaks_for_no_clause(tmp_path):
    bench = edited(tmp_path, "bench", "virtual", NO_LOAD)
    outcome = run_steps(tmp_path, AGE + ENDURE, bench=bench, faults=["dead-when-cold"])
    assert (outcome.failed, outcome.record["clauses"][CLAUSE]) == ({"suite.endurance"}, "not-tested")
    assert "no ammeter and discharge load" in outcome.checks("battery.pre-discharge")[0]["reason"]


def test_an_attested_pre_discharge_counts_and_is_not_done_again(tmp_path):
    sign_off = signed(tmp_path, {"pre-discharge": {"charge": "0.21 Ah"}})
    outcome = run_steps(tmp_path, AGE + ENDURE, sign_off=sign_off, faults=["dead-when-cold"])
    [entry], [endurance] = outcome.checks("battery.pre-discharge"), outcome.checks("endurance")
    assert (entry["verdict"], entry["attested"], entry["value"], entry["clauses"]) == ("pass", True, 210, [])
    assert entry["at_s"] < 60
    assert (endurance["attested"], outcome.record["clauses"][CLAUSE]) == (False, "fail")


@pytest.mark.parametrize(("charge", "days_ago"), [("206 mAh", 0), ("230 mAh", 0), ("210 mAh", 31)])
def test_a_wrong_or_stale_signature_spares_the_pack(tmp_path, charge, days_ago):
    task = {"charge": charge, "date": str(TODAY - datetime.timedelta(days=days_ago))}
    outcome = run_steps(tmp_path, AGE + ENDURE, sign_off=signed(tmp_path, {"pre-discharge": task}))
    assert [(each["id"], each["verdict"]) for each in outcome.record["checks"]] == [
        ("battery.pre-discharge", "not-tested")
    ]


def test_a_pack_is_aged_only_once(tmp_path):
    outcome = run_steps(tmp_path, AGE, AGE)
    assert [each["verdict"] for each in outcome.record["tests"]] == ["pass", "not-tested"]


@pytest.mark.parametrize(("amps", "complaint"), [(0, "draws only"), (1.1, "Use a lighter one"), (4, "overloaded")])
def test_a_wrong_load_is_the_rigs_fault_and_is_taken_off(tmp_path, monkeypatch, amps, complaint):
    monkeypatch.setattr(machine, "LOAD_AMPS", amps)
    outcome = run_steps(tmp_path, AGE + ENDURE)
    assert (outcome.exit_code, outcome.failed) == (3, set())
    assert complaint in outcome.messages
    assert outcome.record["tests"][0]["end_s"] < 3600
