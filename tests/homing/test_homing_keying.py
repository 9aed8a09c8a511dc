"""The rules on when the homer is on and off, held against patterns that are written out here."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from epirb_rig.signals.model import Measurement, Reference, Transmission
from epirb_rig.standards import across_bands
from epirb_rig.standards.checklist import open_beacon
from epirb_rig.standards.homing import keying
from epirb_rig.standards.rules import Neighbour, Series

EPIRB = open_beacon("406-first-generation")
PERFECT = Reference(clock_ppm=0)


def pattern(on_s, off_s, until_s=130):
    period_s = on_s + off_s
    return [(n * period_s, n * period_s + on_s) for n in range(int(until_s / period_s) + 1)]


def satellite(first_s=20.0):
    return [(first_s + 50 * n, first_s + 50 * n + 0.52) for n in range(3)]


def ais(first_s=30.0):
    starts_s = (first_s + 60 * minute + 2 * n for minute in range(3) for n in range(8))
    return [(start_s, start_s + 0.026) for start_s in starts_s]


def without(ons, taken, guard_s):
    for start_s, end_s in taken:
        parts = (
            (each for each in ((on, min(off, start_s - guard_s)), (max(on, end_s + guard_s), off))) for on, off in ons
        )
        ons = [(on, off) for pair in parts for on, off in pair if off - on > 0.02]
    return ons


def heard(spans, within=(0, 130), edge_s=1e-3):
    return [
        Transmission("", on, off - on, (), {"on_at_s": Measurement(on, edge_s), "off_at_s": Measurement(off, edge_s)})
        for on, off in spans
        if off > within[0] and on < within[1]
    ]


def series(ons, others, span_s=(0, 130), alignment_s=0.0, edge_s=1e-3):
    neighbours = {band: Neighbour(heard(spans, span_s), alignment_s) for band, spans in others.items()}
    return Series(heard(ons, span_s, edge_s), PERFECT, span_s=span_s, neighbours=neighbours)


def findings(ons, others, **settings):
    made = series(ons, others, **settings)
    judged = keying.judge(keying.Keying.of(made, made.transmissions, EPIRB))
    return {each.check.id.removeprefix("homing."): each for each in judged}


def verdicts(*arguments, **settings):
    return {name: each.verdict for name, each in findings(*arguments, **settings).items()}


QUIET = {"406": [], "ais": []}
ALL_PASS = dict.fromkeys(("duty", "on-time", "off-time"), "pass")


def test_the_standards_own_example_passes_by_a_named_rule():
    for finding in findings(pattern(1.125, 1.125), QUIET).values():
        assert finding.verdict == "pass"
        assert keying.NOMINAL_RULE in finding.text


def test_one_edge_that_is_out_by_more_than_its_uncertainty_does_not_fail_the_example():
    ons = without(pattern(1.125, 1.125), [(46.1245, 46.2)], 0)
    assert verdicts(ons, QUIET, edge_s=1e-4) == ALL_PASS


def test_that_rule_needs_a_small_uncertainty():
    assert set(verdicts(pattern(1.125, 1.125), QUIET, edge_s=0.004).values()) == {"inconclusive"}


def test_that_rule_reaches_no_further_than_the_uncertainty():
    assert set(verdicts(pattern(1.122, 1.128), QUIET).values()) == {"fail"}


phases = st.tuples(st.floats(2, 48), st.floats(2, 58), st.floats(0, 60))
sound = st.sampled_from([(1.125, 1.125), (1.35, 0.9), (1.2, 0.8), (2.1, 0.15), (4, 1), (200, 0)])


@given(sound, phases, st.sampled_from([0.01, 0.7]), st.sampled_from([6, 20, 70]), st.booleans())
def test_no_interruption_fails_a_sound_homer(times_s, phases_s, guard_s, seconds, blind):
    others = {"406": satellite(phases_s[0]), "ais": ais(phases_s[1])}
    ons = without(without(pattern(*times_s), others["406"], guard_s), others["ais"], 0.01)
    found = verdicts(ons, {} if blind else others, span_s=(phases_s[2], phases_s[2] + seconds))
    assert set(found.values()) <= {"pass", "not-tested"}
    if seconds == 70 and not blind:
        assert found == ALL_PASS


unsound = st.sampled_from([(1.1, 0.5, "on-time"), (3, 1.2, "off-time"), (1, 1.1, "duty"), (0.9, 1.1, "duty")])


@given(unsound, phases, st.sampled_from([6, 20, 70]), st.booleans())
def test_no_interruption_hides_a_faulty_homer(fault, phases_s, seconds, blind):
    *times_s, check = fault
    others = {"406": satellite(phases_s[0]), "ais": ais(phases_s[1])}
    ons = without(pattern(*times_s), others["406"] + others["ais"], 0.01)
    found = verdicts(ons, {} if blind else others, span_s=(phases_s[2], phases_s[2] + seconds))
    assert found[check] == "fail" if seconds == 70 else found[check] != "pass"


def test_one_short_time_on_fails_unless_a_band_that_could_explain_it_went_unheard():
    ons = without(pattern(1.35, 0.9), [(45.6, 45.7)], 0)
    assert verdicts(ons, QUIET)["on-time"] == "fail"
    assert verdicts(ons, {"406": [], "ais": [(45.63, 45.66)]}) == ALL_PASS
    assert "not heard at the same time" in findings(ons, {})["on-time"].text


def test_a_406_mhz_burst_excuses_no_long_silence():
    ons = without(pattern(200, 0), satellite(), 2)
    assert verdicts(ons, {"406": satellite(), "ais": []})["off-time"] == "fail"


@pytest.mark.parametrize("others", [QUIET, {}])
def test_a_homer_that_stops_fails(others):
    assert verdicts(pattern(1.35, 0.9, until_s=60), others)["off-time"] == "fail"


@pytest.mark.parametrize(
    ("guard_s", "alignment_s", "verdict"),
    [(0.02, 0.01, "pass"), (0.02, 0.03, "inconclusive"), (-0.02, 0.03, "inconclusive"), (-0.02, 0.01, "fail")],
)
def test_the_receivers_alignment_is_in_the_uncertainty(guard_s, alignment_s, verdict):
    homer = series(without(pattern(200, 0), satellite(), guard_s), {"406": satellite()}, alignment_s=alignment_s)
    assert across_bands.homer_clear_of_satellite(homer).verdict == verdict
    packet = series([(20.52 + guard_s, 20.55 + guard_s)], {"406": satellite()}, alignment_s=alignment_s)
    assert across_bands.ais_after_satellite(packet).verdict == verdict


def test_a_silent_band_proves_nothing_across_bands():
    for ons, bursts in (([], satellite()), (ais(), [])):
        made = series(ons, {"406": bursts, "ais": []})
        judges = (
            across_bands.ais_after_satellite,
            across_bands.ais_clear_of_satellite,
            across_bands.homer_clear_of_satellite,
        )
        assert {judge(made).verdict for judge in judges} == {"not-tested"}
        assert across_bands.homer_duty_beside_ais(made, EPIRB).verdict == "not-tested"


def test_minutes_without_a_collision_prove_no_clause_but_one_collision_disproves_it():
    clear = across_bands.ais_clear_of_satellite(series(ais(1), {"406": satellite()}))
    assert (clear.verdict, clear.check.clauses) == ("pass", ())
    colliding = across_bands.ais_clear_of_satellite(series(ais(20.2), {"406": satellite()}))
    assert (colliding.verdict, colliding.check.clauses) == ("fail", ("MSC.471 B.5.2",))
