"""The 406 MHz sentences on the virtual bench, where they must refuse, skip or blame the rig; and the beacon file."""

from functools import partial

import pytest

from epirb_hardware.virtual.parts import Oven
from epirb_rig.config.beacon_file import load_beacon
from epirb_rig.errors import InputError
from epirb_rig.evidence.record import Record
from epirb_rig.rig.trials import thermal as thermal_trials
from rigging import edited, run_steps
from satellite_probes import FIRST, SECOND, bundled

HEX_ID = bundled(FIRST).satellite.hex_id
HEARD = "When the beacon is activated\nThen a distress call should be heard within 5 minutes\n"


@pytest.mark.parametrize(
    ("old", "new", "cure"),
    [
        ("  channel: 406.031 MHz\n", "", "needs the 'channel'"),
        ("406.031 MHz", "406.030 MHz", "steps of 3 kHz"),
        (HEX_ID, "9934039823D0000", "Write all 23 digits"),
        (HEX_ID, "9934039823D000000000000", "Leave 'channel' out"),
        (HEX_ID, "1934039823D000000000000", "first four digits"),
        (HEX_ID, "2024F7252457805", "Did you mean 2024F72524FFBFF"),
        (HEX_ID, "000000000000000", "no EPIRB uses"),
        ("temperature_class: 2", "temperature_class: 3", "0, 1, 2"),
    ],
)
def test_a_mistake_in_the_satellite_section_names_its_line_and_cure(tmp_path, old, new, cure):
    with pytest.raises(InputError, match=rf"beacon\.yaml, line \d+: satellite.*{cure}"):
        load_beacon(edited(tmp_path, "beacon", FIRST, (old, new)), ())


def test_a_suites_own_limits_and_short_trials_prove_no_clause(tmp_path):
    steps = f"""{HEARD}And the 406 MHz power should be between 30 dBm and 40 dBm
And the phase deviation should be within 0.05 rad of 1.1 rad
And the beacon should keep its identity without power for 5 s"""
    outcome = run_steps(
        tmp_path, steps, "Then holding the self-test button for 2 s should send one test burst", beacon=FIRST
    )
    names = ("power", "positive-phase", "negative-phase", "memory", "self-test.count")
    assert outcome.having("pass") >= {f"suite.406.{each}" for each in names}
    assert outcome.record["clauses"]["MSC.471 B.2"] == "not-tested"


@pytest.mark.parametrize(
    ("beacon", "step"),
    [
        (FIRST, "the chips should keep their rate"),
        (FIRST, "cancelling the alert should send ten cancellations and nothing more"),
        (SECOND, "the bits should have the prescribed rate and shape"),
        ("vhf-dsc", "the 406 MHz message should be flawless"),
    ],
)
def test_a_sentence_for_another_kind_of_beacon_is_not_tested(tmp_path, beacon, step):
    outcome = run_steps(tmp_path, f"{HEARD}And {step}", beacon=beacon)
    assert "Not tested: the beacon" in outcome.messages


def test_a_receiver_that_stalls_is_not_a_self_test_that_stops(tmp_path):
    path = '    path_loss: {"406": 62 dB}\n'
    bench = edited(tmp_path, "bench", "virtual", (path, f"{path}    misbehaves: {{stall: 340 s}}\n"))
    step = "Then holding the self-test button for 2 minutes should send one test burst"
    outcome = run_steps(tmp_path, step, beacon=FIRST, bench=bench, faults=["406-self-test-repeats"])
    assert [each["verdict"] for each in outcome.checks("406.self-test.count")] == ["rig-error"]


def test_a_smaller_step_is_not_the_thermal_shock(tmp_path, monkeypatch):
    monkeypatch.setattr(thermal_trials, "SOAK_S", 1200)
    outcome = run_steps(
        tmp_path, "Then the beacon should work through a thermal shock from 23 °C to 20 °C", beacon=FIRST
    )
    assert "suite.406.slope" in outcome.having("pass")
    assert not outcome.checks("406.slope.shock")


def test_a_beacon_that_dies_in_the_gradient_fails_at_once(tmp_path):
    step = "Then the beacon should work through the temperature gradient of its class"
    outcome = run_steps(tmp_path, step, beacon=FIRST, faults=["gives-up"])
    assert outcome.failed == {"activation.carries-on"}


def test_a_gradient_beyond_the_beacon_file_is_refused_before_the_soak(tmp_path):
    beacon = edited(tmp_path, "beacon", FIRST, ("temperature_class: 2", "temperature_class: 0"))
    outcome = run_steps(
        tmp_path, "Then the beacon should work through the temperature gradient of its class", beacon=beacon
    )
    assert "-55 °C was asked for" in outcome.messages
    assert outcome.record["tests"][0]["end_s"] < 60


@pytest.mark.parametrize(("k_per_min", "verdict"), [(2, "not-tested"), (40, "not-tested"), (100, "pass")])
def test_the_second_generations_shock_counts_only_if_made_within_a_minute(tmp_path, monkeypatch, k_per_min, verdict):
    monkeypatch.setattr(thermal_trials, "SOAK_S", 60)
    monkeypatch.setattr("epirb_hardware.virtual.world.Oven", partial(Oven, fastest_k_per_min=k_per_min, settling_s=5))
    step = "Then the beacon should work through a thermal shock from 40 °C to -10 °C"
    assert [each["verdict"] for each in run_steps(tmp_path, step, beacon=SECOND).checks("406-sgb.shock")] == [verdict]


@pytest.mark.parametrize(("clause", "check"), [("MSC.471 B.1", "406-sgb.shock"), ("MSC.471 B.5.1", "ais.leakage")])
def test_a_real_units_clause_waits_for_what_the_virtual_bench_cannot_show(clause, check):
    assert clause in Record(bundled(SECOND), simulated=False).required[check]
    assert check not in Record(bundled(SECOND), simulated=True).required
