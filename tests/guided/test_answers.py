"""What an operator's answers prove, and what they cannot."""

import hashlib
import textwrap

import pytest

from epirb_rig.evidence.record import Record
from epirb_rig.standards import guided
from epirb_rig.standards.checklist import open_beacon
from epirb_rig.standards.clauses import CLAUSES
from guided.signing import READINGS, TODAY, run_signed, sound_answers, steps_signed
from rigging import run

SATELLITE = "406-first-generation"
DROP, DROP_CLAUSE = "Survives a drop of 20 m", "A.805 A.2.3.8"
DROPPED = {"drop": {"height": "20.5 m", "undamaged": "yes"}}
ASK = "When the operator is asked to drop the beacon into water\n"
HEIGHT = "Then the operator's reading of the height of the drop should be at least 20 m\n"
UNDAMAGED = "And the operator should confirm that the beacon is undamaged\n"
RECHECK = "And the beacon should still work\n"


def guided_clauses(outcome):
    return {name: verdict for name, verdict in outcome.record["clauses"].items() if CLAUSES[name].method != "measured"}


def test_with_nobody_to_answer_nothing_is_tested_or_switched(tmp_path):
    outcome = run(tmp_path, "guided")
    assert set(outcome.record["clauses"].values()) == {"not-tested"}
    assert {each["verdict"] for each in outcome.record["tests"]} == {"not-tested"}
    assert "--sign-off FILE" in outcome.messages
    assert outcome.record["bench"]["instruments"] == {}


def test_sound_answers_pass_every_guided_clause(tmp_path):
    outcome = run_signed(tmp_path, sound_answers())
    assert outcome.exit_code == 0
    assert set(guided_clauses(outcome).values()) == {"pass"}
    assert all(each["attested"] == each["id"].startswith("operator.") for each in outcome.record["checks"])


def test_sound_answers_pass_every_guided_clause_of_a_satellite_beacon(tmp_path):
    """All but one of the rechecks are left out, since they are slow and alike."""
    answers = {
        key: each for key, each in sound_answers(SATELLITE).items() if key == "drop" or not guided.TASKS[key].ordeal
    }
    outcome = run_signed(tmp_path, answers, beacon=SATELLITE)
    expected = {clause for key in answers for clause in guided.TASKS[key].clauses}
    assert outcome.exit_code == 0, outcome.messages
    assert guided_clauses(outcome) == {
        name: "pass" if name in expected else "not-tested" for name in guided_clauses(outcome)
    }


@pytest.mark.parametrize("beacon", ["vhf-dsc", SATELLITE])
def test_every_answer_can_go_against_the_beacon(tmp_path, beacon):
    answers = sound_answers(beacon)
    for task, given in answers.items():
        for key in given:
            given[key] = READINGS.get((task, key), (None, "none" if task == "identities" else "no"))[1]
        # The other beacon has these, and they are slow.
        if beacon == SATELLITE and guided.TASKS[task].ordeal:
            given.clear()
    outcome = run_signed(tmp_path, answers, beacon=beacon)
    questions = [
        (guided.TASKS[task], each)
        for task in answers
        for each in guided.TASKS[task].questions
        if each.key in answers[task]
    ]
    assert outcome.failed == {task.check(each).id for task, each in questions if not each.of_the_test}
    assert outcome.having("not-tested") >= {task.check(each).id for task, each in questions if each.of_the_test}
    assert "pass" not in guided_clauses(outcome).values()


def test_a_beacon_that_is_dead_after_an_ordeal_fails_its_clause(tmp_path):
    outcome = run_signed(tmp_path, sound_answers(), faults=["ignores-water", "switch-dead", "switch-dead-in-bracket"])
    ordeals = [each for each in guided.TASKS.values() if each.ordeal]
    assert outcome.failed == {each.recheck.id for each in ordeals}
    failed = {name for name, verdict in outcome.record["clauses"].items() if verdict == "fail"}
    assert failed == {name for each in ordeals for name in each.clauses if not name.startswith("MSC")}


def test_a_signal_beyond_its_limits_after_an_ordeal_fails_its_clause(tmp_path):
    outcome = run_signed(tmp_path, DROPPED, DROP, faults=["carrier-high"])
    assert (outcome.failed, outcome.record["clauses"][DROP_CLAUSE]) == ({"dsc.carrier"}, "fail")


@pytest.mark.parametrize(
    ("answers", "verdict", "exit_code"),
    [
        ({"height": "20.5 ± 0.5 m", "undamaged": "sí"}, "pass", 0),
        ({"height": "20.2 m +/- 30 cm", "undamaged": "yes"}, "not-tested", 0),
        ({"height": "19 m", "undamaged": "yes"}, "not-tested", 0),
        ({"height": "19 m", "undamaged": "no"}, "fail", 1),
        ({"height": "", "undamaged": "yes"}, "not-tested", 0),
    ],
)
def test_a_drop_must_be_high_enough_and_harmless(tmp_path, answers, verdict, exit_code):
    outcome = run_signed(tmp_path, {"drop": answers}, DROP)
    assert (outcome.record["clauses"][DROP_CLAUSE], outcome.exit_code) == (verdict, exit_code)


def test_an_uncertain_reading_on_the_limit_is_inconclusive(tmp_path):
    answers = {"release": {"angles": "yes", "floats-free": "yes", "depth": "3,9 ± 0,2 m"}}
    outcome = run_signed(tmp_path, answers, "Floats free before 4 m of depth")
    assert (outcome.record["clauses"]["A.805 A.2.6.3"], outcome.exit_code) == ("inconclusive", 3)


def test_the_preferred_buoyancy_is_advisory(tmp_path):
    outcome = run_signed(tmp_path, {"floating": sound_answers()["floating"] | {"buoyancy": "15 N"}}, "Floats upright")
    assert outcome.failed == {"operator.floating.buoyancy"}
    assert (outcome.record["clauses"]["A.805 A.2.3.7"], outcome.exit_code) == ("pass", 0)


@pytest.mark.parametrize(
    "steps",
    [
        ASK + HEIGHT + UNDAMAGED,
        ASK + RECHECK + HEIGHT + UNDAMAGED,
        [ASK + HEIGHT + UNDAMAGED, ASK + RECHECK],
        ASK + HEIGHT.replace("20 m", "2 m") + UNDAMAGED + RECHECK,
        ASK + HEIGHT + UNDAMAGED.replace("undamaged", "still orange") + RECHECK,
        ASK.replace("water", "a cushion") + HEIGHT + UNDAMAGED + RECHECK,
    ],
    ids=["no recheck", "recheck first", "recheck apart", "own limit", "own question", "own task"],
)
def test_only_the_standards_whole_test_proves_its_clause(tmp_path, steps):
    own = {
        "drop the beacon into water": {"the beacon is still orange": "yes"},
        "drop the beacon into a cushion": {"the height of the drop": "21 m", "the beacon is undamaged": "yes"},
    }
    outcome = steps_signed(tmp_path, steps, DROPPED, own)
    assert {each["verdict"] for each in outcome.record["tests"]} == {"pass"}
    assert outcome.record["clauses"][DROP_CLAUSE] == "not-tested"


def test_the_standards_test_may_be_written_in_spanish(tmp_path):
    steps = """
        Se pide al operador "dejar caer la radiobaliza al agua"
        La lectura del operador de la altura de caida debe ser como mínimo 2000 cm
        El operador debe confirmar que la radiobaliza no tiene daños.
        La radiobaliza debe seguir funcionando
    """
    assert steps_signed(tmp_path, steps, DROPPED).record["clauses"][DROP_CLAUSE] == "pass"


def test_an_own_reading_is_judged_and_speaks_for_no_clause(tmp_path):
    steps = "The operator is asked to kick it\nThe operator's reading of the dent should be at most 2 mm"
    outcome = steps_signed(tmp_path, steps, own_tasks={"Kick it": {"the dent": "0.21 cm"}})
    [entry] = outcome.record["checks"]
    assert (entry["verdict"], entry["value"], entry["high"], entry["clauses"]) == ("fail", 0.0021, 0.002, [])


def test_an_own_answer_of_the_wrong_kind_is_a_mistake(tmp_path):
    steps = "The operator is asked to kick it\nThe operator's reading of the dent should be at most 2 mm"
    outcome = steps_signed(tmp_path, steps, own_tasks={"kick it": {"the dent": "1 N"}})
    assert outcome.exit_code == 2
    assert "sign-off.yaml, own_tasks, 'the dent': '1 N' is not a distance" in outcome.messages


def test_a_task_does_not_carry_over_to_the_next_test(tmp_path):
    outcome = steps_signed(tmp_path, [ASK + HEIGHT, UNDAMAGED], DROPPED)
    assert outcome.exit_code == 2
    assert "Test: the operator has no task yet" in outcome.messages


@pytest.mark.parametrize(("answer", "verdict"), [("yes", "not-tested"), ("no", "fail")])
def test_night_vision_can_fail_the_light_and_never_pass_it(tmp_path, answer, verdict):
    answers = {"night-vision": {"eye": "yes", "devices": answer}}
    outcome = run_signed(tmp_path, answers, "Is seen through night-vision devices", beacon=SATELLITE)
    assert outcome.record["clauses"]["MSC.471 A.2.3.11"] == verdict


def test_only_a_real_light_waits_for_night_vision(tmp_path):
    for simulated in (True, False):
        assert ("operator.night-vision.devices" in Record(open_beacon(SATELLITE), simulated).required) != simulated
    outcome = run(tmp_path, "guided/inspection.robot", beacon=SATELLITE)
    assert [each["clauses"] for each in outcome.checks("operator.night-vision.devices")] == [[]]


@pytest.mark.parametrize("key", ["hex-id", "ais"])
def test_one_wrong_digit_on_the_label_fails(tmp_path, key):
    label = sound_answers(SATELLITE)["identities"]
    sent, label[key] = label[key], label[key][:-1] + str(int(label[key][-1] == "0"))
    outcome = run_signed(tmp_path, {"identities": label}, "Carries its identities", beacon=SATELLITE)
    assert outcome.failed == {f"operator.identities.{key}"}
    assert f"Beacon: The label gives {label[key]}, and the beacon sends {sent}." in outcome.messages


@pytest.mark.parametrize("digits", [15, 23])
def test_a_second_generation_label_may_give_either_hex_id(tmp_path, digits):
    beacon = "406-second-generation"
    label = sound_answers(beacon)["identities"]
    label["hex-id"] = " ".join(textwrap.wrap(label["hex-id"][:digits].lower(), 5))
    outcome = run_signed(tmp_path, {"identities": label}, "Carries its identities", beacon=beacon)
    assert outcome.record["clauses"]["MSC.471 A.5.2.3"] == "pass"


def test_the_record_says_who_answered_and_holds_the_attachments(tmp_path):
    photo = tmp_path / "after <the> drop ñ.jpg"
    photo.write_bytes(b"not really a photo")
    answers = {
        "drop": DROPPED["drop"] | {"operator": "Inspector 9", "note": "From the quay", "attachments": photo.name}
    }
    outcome = run_signed(tmp_path, answers, DROP)
    attestation = outcome.checks("operator.drop.height")[0]["attestation"]
    attachments = attestation.pop("attachments")
    assert attestation == {"operator": "Inspector 9", "date": str(TODAY), "source": "sign-off", "note": "From the quay"}
    assert [each["name"] for each in attachments] == [photo.name, "sign-off.yaml"]
    for each in attachments:
        original = (tmp_path / each["name"]).read_bytes()
        assert (outcome.folder / each["file"]).read_bytes() == original
        assert each["sha256"] == hashlib.sha256(original).hexdigest()


def test_a_label_is_not_compared_after_another_task(tmp_path):
    outcome = steps_signed(tmp_path, ASK + "The label should give the identities that the beacon sends", DROPPED)
    assert outcome.exit_code == 2
    assert "copy the identities from the label" in outcome.messages
