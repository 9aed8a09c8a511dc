"""The analyser against the virtual transmitter. test_fgb_recordings.py holds it against other people's signals."""

from collections import defaultdict
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from captures import capture_of
from epirb_hardware.virtual.air import Emission, FrontEnd, phasor
from epirb_hardware.virtual.transmitters import fgb_encoder as encoder
from epirb_hardware.virtual.transmitters.fgb import FgbWaveform
from epirb_rig.signals.fgb.analysis import analyse, analyse_audio
from epirb_rig.signals.fgb.burst import NAMES
from epirb_rig.signals.fgb.wander import step_in
from epirb_rig.signals.model import Audio, Capture, Measurement, Reference

pytestmark = pytest.mark.filterwarnings("error")

CENTRE_HZ, RATE_HZ, CARRIER_HZ, POWER_DBM = 406.05e6, 125e3, 406.031e6, 37
EPIRB = encoder.standard_location_mmsi("200123456")
LONG = encoder.frame(EPIRB, (50.1, -4.2))
SHORT = encoder.frame(encoder.maritime_user("200123456"))
TRIALS = 80
ACCURACY = {
    "carrier_hz": 0.02,
    "bit_rate": 0.02,
    "positive_phase_rad": 0.01,
    "negative_phase_rad": 0.01,
    "rise_s": 10e-6,
    "fall_s": 10e-6,
    "symmetry": 0.005,
    "preamble_s": 0.2e-3,
    "burst_s": 0.2e-3,
}


def burst(bits=LONG, start_s=1.0, carrier_hz=CARRIER_HZ, power_dbm=POWER_DBM, **knobs):
    return FgbWaveform(**knobs).emission(bits, start_s, carrier_hz, power_dbm)


def heard(*emissions, **options):
    return analyse(capture_of(emissions, CENTRE_HZ, RATE_HZ, **options))


def weak_capture(emission, cn0_dbhz, seed):
    """With the gain set for the noise, which would otherwise clip."""
    noise_dbm = POWER_DBM - cn0_dbhz
    full_scale_dbm = max(POWER_DBM + 6, noise_dbm + 65)
    front_end = FrontEnd(CENTRE_HZ, RATE_HZ, full_scale_dbm, noise_dbm)
    count = round((emission.duration_s + 0.2) * RATE_HZ)
    raw = front_end.digitise([emission], emission.start_s - 0.1, count, np.random.default_rng(seed))
    reference = Reference(clock_ppm=0, full_scale_dbm=Measurement(full_scale_dbm, 0))
    return Capture((raw / np.float32(128)).view(np.complex64), RATE_HZ, 0.0, CENTRE_HZ, True, reference)


def hexes(transmissions):
    return [message.hex for each in transmissions for message in each.messages if message.valid]


def covers(measurement, truth):
    return abs(measurement.value - truth) <= measurement.uncertainty


@cache
def trials(cn0_dbhz):
    """Error and U of each measurement, over beacons within and somewhat beyond every limit."""
    results = defaultdict(list)
    for seed in range(TRIALS):
        pick = np.random.default_rng(seed).uniform
        knobs = {
            "bit_rate": pick(394, 406),
            "preamble_s": pick(0.157, 0.163),
            "positive_phase_rad": pick(0.95, 1.25),
            "negative_phase_rad": -pick(0.95, 1.25),
            "rise_s": pick(40e-6, 280e-6),
            "fall_s": pick(40e-6, 280e-6),
            "symmetry": pick(-0.07, 0.07),
            "power_rise_s": pick(0.2e-3, 6e-3),
        }
        waveform = FgbWaveform(**knobs, leakage_dbc=pick(-50, -40), spur_dbc=pick(-43, -37), spur_offset_hz=31.03e3)
        bits, carrier_hz = (LONG, SHORT)[seed % 2], CARRIER_HZ + pick(-9e3, 9e3)
        [found] = analyse(weak_capture(waveform.emission(bits, 1.0, carrier_hz, POWER_DBM), cn0_dbhz, seed))
        assert hexes([found]) == [encoder.to_hex(bits)]
        assert sorted([*found.measurements, *found.unmeasured]) == sorted(NAMES)
        truth = knobs | dict.fromkeys(("carrier_hz", "s2_hz", "s3_hz"), carrier_hz)
        truth |= {
            "symmetry": abs(waveform.symmetry),
            "deviation_rad": (waveform.positive_phase_rad - waveform.negative_phase_rad) / 2,
            "burst_s": waveform.burst_s(len(bits)),
            "power_w": 10 ** (POWER_DBM / 10 - 3),
            "leakage_w": 10 ** ((POWER_DBM + waveform.leakage_dbc) / 10 - 3),
            "cn0_dbhz": cn0_dbhz,
            "mask_margin_db": -40 - waveform.spur_dbc,
        }
        for name, measurement in found.measurements.items():
            results[name].append((abs(measurement.value - truth[name]), measurement.uncertainty))
    return {name: np.array(pairs).T for name, pairs in results.items()}


def test_accuracy_at_30_db_in_25_khz():
    results = trials(74)
    assert {name: len(errors) for name, (errors, _) in results.items()} == dict.fromkeys(NAMES, TRIALS)
    for name, figure in ACCURACY.items():
        errors, uncertainties = results[name]
        assert errors.max() <= figure, name
        assert uncertainties.max() <= 3 * figure, name


@pytest.mark.parametrize("cn0_dbhz", [74, 59, 48, 36])
def test_uncertainty_covers_the_truth(cn0_dbhz):
    coverage = {name: np.mean(errors <= bounds) for name, (errors, bounds) in trials(cn0_dbhz).items()}
    assert {name: share for name, share in coverage.items() if share < 0.9} == {}


@pytest.mark.parametrize("share", [0, 0.03, 0.3, 3, 1000])
def test_the_step_at_the_first_bit_is_covered_in_any_mix_of_noise_and_wander(share):
    rng, places = np.random.default_rng(0), np.arange(96)
    clean = 5 * (places >= 48) + 3 * places + 0.01 * places**2
    steps = [step_in(clean + rng.normal(size=96) + np.cumsum(rng.normal(0, share**0.5, 96))) for _ in range(400)]
    assert np.mean([covers(step, 5) for step in steps]) >= 0.95
    assert np.median([step.uncertainty for step in steps]) < 3 * np.std([step.value for step in steps])


@pytest.mark.parametrize("cycles", [3e-5, 3e-4], ids=["as small as the noise", "far above it"])
def test_the_phases_uncertainty_covers_a_wandering_oscillator(cycles):
    capture, covered = capture_of([burst(SHORT)], CARRIER_HZ, 25e3), []
    for seed in range(60):
        wander = phasor(np.cumsum(np.random.default_rng(seed).normal(0, cycles, len(capture.samples))))
        [found] = analyse(replace(capture, samples=capture.samples * wander))
        covered.append(covers(found.measurements["positive_phase_rad"], 1.1))
    assert np.mean(covered) >= 0.9


@pytest.mark.parametrize("rate_hz", [8e3, 22_050, 48e3, 250e3, 2.4e6])
def test_any_sample_rate(rate_hz):
    [found] = analyse(capture_of([burst(SHORT)], CARRIER_HZ - rate_hz / 7, rate_hz))
    assert found.messages[0].exact
    truth = {"carrier_hz": CARRIER_HZ, "bit_rate": 400, "rise_s": 150e-6, "burst_s": 0.44, "deviation_rad": 1.1}
    for name, value in truth.items():
        assert found.measurements[name].value == pytest.approx(value, abs=1.5 * found.measurements[name].uncertainty)


def test_a_burst_is_timed_between_its_90_percent_points():
    waveform = FgbWaveform(power_rise_s=4e-3)
    [found] = heard(waveform.emission(LONG, 7.0, CARRIER_HZ, POWER_DBM))
    assert (found.start_s, found.duration_s) == pytest.approx((7 + waveform.lead_s, 0.52), abs=2e-4)
    assert (found.cut, found.messages[0].exact, found.messages[0].certain) == (False, True, True)


@pytest.mark.parametrize(
    ("knobs", "name", "truth"),
    [
        ({"bit_rate": 382}, "bit_rate", 382),
        ({"bit_rate": 418}, "bit_rate", 418),
        ({"positive_phase_rad": 0.4, "negative_phase_rad": -0.4}, "deviation_rad", 0.4),
        ({"positive_phase_rad": 1.45, "negative_phase_rad": -1.45}, "deviation_rad", 1.45),
        ({"positive_phase_rad": 1.4, "negative_phase_rad": -0.6}, "negative_phase_rad", -0.6),
        ({"preamble_s": 0.04}, "preamble_s", 0.04),
        ({"preamble_s": 0.6}, "preamble_s", 0.6),
        ({"rise_s": 500e-6}, "rise_s", 500e-6),
        ({"symmetry": 0.2}, "symmetry", 0.2),
        ({"power_rise_s": 0.02}, "power_rise_s", 0.02),
        ({"carrier_hz": 406.0995e6}, "carrier_hz", 406.0995e6),
        ({"drift_hz_per_s": 200}, "bit_rate", 400),
        ({"leakage_dbc": -10}, "burst_s", 0.52),
    ],
)
def test_a_gross_fault_is_still_decoded_and_measured(knobs, name, truth):
    [found] = heard(burst(**knobs))
    assert found.messages[0].exact
    assert found.measurements[name].value == pytest.approx(truth, abs=2 * found.measurements[name].uncertainty)


@pytest.mark.parametrize(("offset_hz", "limit_dbc"), [(5130, -20), (-9050, -30), (18_020, -35), (-28_000, -40)])
@pytest.mark.parametrize("margin_db", [-2.5, 2.5])
def test_a_spur_is_judged_against_its_step_of_the_mask(offset_hz, limit_dbc, margin_db):
    [found] = heard(burst(spur_dbc=limit_dbc - margin_db, spur_offset_hz=offset_hz))
    margin = found.measurements["mask_margin_db"]
    assert margin.value == pytest.approx(margin_db, abs=1)
    assert margin.uncertainty < abs(margin.value)


def test_a_strong_spur_close_in_does_not_blur_the_leakage():
    [plain], [spurious] = heard(burst()), heard(burst(spur_dbc=-12, spur_offset_hz=4130))
    assert spurious.measurements["cn0_dbhz"].value < plain.measurements["cn0_dbhz"].value - 6
    assert spurious.measurements["leakage_w"].uncertainty < 1.5 * plain.measurements["leakage_w"].uncertainty


@pytest.mark.parametrize(("offset_hz", "hz_per_s"), [(50, 0), (-20e3, 0), (-9e3, 2e5)])
def test_a_leak_off_the_carriers_frequency_neither_passes_nor_fails(offset_hz, hz_per_s):
    unlocked = Emission(0.96, 0.04, CARRIER_HZ + offset_hz, 10, lambda since: phasor(hz_per_s / 2 * since**2))
    [found] = heard(burst(), unlocked)
    assert covers(found.measurements["leakage_w"], 1e-4)


def test_a_receiver_that_gives_only_zeros_before_the_burst_cannot_show_leakage():
    [found] = heard(burst(leakage_dbc=-45), snr_db=80)
    assert "only zeros" in found.unmeasured["leakage_w"]


def test_a_spur_at_the_bands_edge_is_seen_or_the_mask_is_not_judged():
    sent = burst(spur_dbc=-35, spur_offset_hz=406.0995e6 - CARRIER_HZ)
    [wide] = analyse(replace(capture_of([sent], 406.0485e6, 125e3, snr_db=40), flat_hz=50e3))
    [narrow] = analyse(capture_of([sent], 406.0485e6, 100e3, snr_db=40))
    assert covers(wide.measurements["mask_margin_db"], -5)
    assert "does not cover" in narrow.unmeasured["mask_margin_db"]


def test_the_receivers_own_spur_does_not_fail_the_mask():
    capture = capture_of([burst()], CENTRE_HZ, RATE_HZ, margin_s=0.1)
    [found] = analyse(replace(capture, samples=capture.samples + np.float32(0.03)))
    assert covers(found.measurements["mask_margin_db"], 0)


def test_the_windows_for_stability_see_a_step_and_a_drift():
    [found] = heard(burst(step_hz=1.5, drift_hz_per_s=2))
    offsets = [found.measurements[name].value - CARRIER_HZ for name in ("carrier_hz", "s2_hz", "s3_hz")]
    assert offsets == pytest.approx([2 * 0.062, 2 * 0.265, 2 * 0.365 + 1.5], abs=0.02)


@pytest.mark.parametrize(
    ("flipped", "sync_errors", "parity_errors"),
    [
        ((1,), (1,), ()),
        ((7, 20), (7, 20), ()),
        ((16, 17, 18, 20), (16, 17, 18, 20), ()),
        ((30, 99, 140), (), (30, 99, 140)),
    ],
)
def test_wrong_bits_are_blamed_on_the_beacon(flipped, sync_errors, parity_errors):
    [frame] = heard(burst(flipped_bits=flipped))[0].messages
    assert (frame.valid, frame.certain, frame.exact, frame.hex_id) == (True, True, False, EPIRB)
    assert (frame.sync_errors, frame.parity_errors) == (sync_errors, parity_errors)


def test_a_frame_beyond_repair_is_invalid_but_measured():
    [found] = heard(burst(flipped_bits=(30, 40, 50, 60, 70)))
    assert not found.messages[0].valid
    assert not found.unmeasured


@pytest.mark.parametrize(
    ("emission", "sent", "length_ok"),
    [
        (burst(encoder.frame(EPIRB, self_test=True, long=False)), 112, True),
        (burst(encoder.frame(EPIRB, long=False)), 112, False),
        (burst(SHORT + LONG[112:]), 144, False),
        (burst(tail_s=-0.025), 134, False),
    ],
)
def test_the_bits_sent_are_counted(emission, sent, length_ok):
    [frame] = heard(emission)[0].messages
    assert (frame.valid, len(frame.received), frame.length_ok) == (True, sent, length_ok)


def test_a_mirrored_spectrum_is_decoded_and_flagged():
    capture = capture_of([burst()], CENTRE_HZ, RATE_HZ)
    [found] = analyse(replace(capture, samples=capture.samples.conj()))
    assert (hexes([found]), found.messages[0].inverted) == ([encoder.to_hex(LONG)], True)


def test_a_receivers_image_is_not_a_second_burst():
    capture = capture_of([burst()], CENTRE_HZ, RATE_HZ)
    [found] = analyse(replace(capture, samples=capture.samples + np.float32(0.1) * capture.samples.conj()))
    assert found.messages[0].exact


def test_a_stuck_transmitter_is_reported_whole_and_in_pieces():
    capture = capture_of([burst(tail_s=3.0)], CENTRE_HZ, RATE_HZ)
    [whole] = analyse(capture)
    assert whole.messages[0].exact
    assert whole.measurements["burst_s"].value == pytest.approx(3.52, abs=2e-4)

    pieces = [analyse(replace(capture, samples=part)) for part in np.array_split(capture.samples, 3)]
    assert [[(len(each.messages), each.cut_start, each.cut_end) for each in piece] for piece in pieces] == [
        [(1, False, True)],
        [(0, True, True)],
        [(0, True, False)],
    ]
    assert sum(piece[0].duration_s for piece in pieces) == pytest.approx(3.52, abs=1e-3)
    assert pieces[1][0].measurements["carrier_hz"].value == pytest.approx(CARRIER_HZ, abs=0.02)


@pytest.mark.parametrize("knobs", [{"bit_rate": 300}, {"positive_phase_rad": 1e-9, "negative_phase_rad": -1e-9}])
def test_a_burst_that_will_not_decode_is_still_reported(knobs):
    [found] = heard(burst(**knobs))
    assert (found.messages, found.unmeasured["bit_rate"]) == ((), "no message was decoded")
    assert covers(found.measurements["burst_s"], FgbWaveform(**knobs).burst_s(144))


def test_bursts_that_overlap_or_follow_closely_are_all_found():
    found = heard(burst(), burst(SHORT, 1.1, CARRIER_HZ + 3e3, POWER_DBM - 8), burst(start_s=1.62), snr_db=10)
    assert hexes(found) == [encoder.to_hex(bits) for bits in (LONG, SHORT, LONG)]


def test_a_cut_burst_gives_its_own_frame_or_none():
    capture, whole = capture_of([burst()], CARRIER_HZ - 3e3, 25e3), encoder.to_hex(LONG)
    first_bit_s = 0.05 + FgbWaveform().lead_s + 0.16
    for bits in [-40, -3, *np.arange(0, 40, 1.7)]:
        found = analyse(replace(capture, samples=capture.samples[round((first_bit_s + bits / 400) * 25e3) :]))
        assert hexes(found) == ([whole] if bits < 14.5 else []), bits
        assert all(each.cut_start and "burst_s" in each.unmeasured for each in found)
    for bits in np.arange(95, 143, 1.3):
        [found] = analyse(replace(capture, samples=capture.samples[: round((first_bit_s + bits / 400) * 25e3)]))
        assert hexes([found]) == ([whole[:28]] if bits >= 112 else []), bits
        assert found.cut_end


def test_random_bits_on_a_good_carrier_are_never_a_valid_frame():
    # One in 23 of these lies within reach of BCH-1.
    rng = np.random.default_rng(0)
    for seed in range(100):
        noise = "".join(rng.choice(["0", "1"], 112))
        assert not hexes(analyse(capture_of([burst(noise)], CARRIER_HZ, 12e3, snr_db=10, seed=seed)))


def test_a_burst_too_weak_to_decode_gives_no_wrong_frame():
    found = [hexes(analyse(weak_capture(burst(), 28.5, seed))) for seed in range(60)]
    assert {tuple(each) for each in found} == {(), (encoder.to_hex(LONG),)}


@pytest.mark.parametrize("count", [0, 1, 100, 5000, 6300, 20_000, 40_000])
@pytest.mark.parametrize("rate_hz", [1e3, 3.2e3, 48e3])
def test_nothing_comes_of_nothing(count, rate_hz):
    noise = np.random.default_rng(count).standard_normal(2 * count, dtype=np.float32)
    click = np.where(np.arange(2 * count) == count, 1, 0).astype(np.float32)
    for values in (noise, 0 * noise, click, np.where(noise > 2, np.float32("nan"), noise)):
        assert analyse(Capture(values.view(np.complex64), rate_hz)) == []
        assert analyse_audio(Audio(values[:count], rate_hz)) == []


@pytest.mark.parametrize(
    "baseband",
    [
        lambda t: phasor(0 * t),
        lambda t: phasor(0.175 * np.sign(np.sin(2 * np.pi * 400 * t))),
        lambda t: phasor(0.5 * np.sin(2 * np.pi * 1700 * t)),
        lambda t: phasor(0 * t) * (np.sin(2 * np.pi * 900 * (t % 0.3) ** 0.8) > 0),
    ],
    ids=["carrier", "400 Hz square wave", "FM", "swept AM"],
)
def test_other_signals_give_no_message(baseband):
    found = analyse(capture_of([Emission(0, 1.0, CARRIER_HZ, POWER_DBM, baseband)], CARRIER_HZ - 2e3, 25e3))
    assert [each.messages for each in found if each.messages] == []


@pytest.mark.parametrize(
    "response",
    [
        lambda s: -1,
        lambda s: 1 / (1 + s / 212),
        lambda s: (s / (s + 300)) ** 2 / (1 + s / 3000) ** 2,
        lambda s: (s / (s + 300)) ** 2 / (1 + s / 212),
    ],
    ids=["discriminator", "de-emphasis", "voice filter", "both"],
)
@pytest.mark.parametrize("bits", [LONG, SHORT, encoder.frame(EPIRB, self_test=True, long=False)], ids=len)
def test_audio_from_a_receiver_with_an_open_squelch(response, bits):
    samples = capture_of([burst(bits, bit_rate=403)], CARRIER_HZ - 700, 16e3, snr_db=15, margin_s=0.4).samples
    spectrum = np.fft.rfft(np.angle(samples[1:] * samples[:-1].conj()))
    audio = np.fft.irfft(spectrum * response(1j * np.linspace(0, 8e3, len(spectrum))))
    [found] = analyse_audio(Audio(audio.astype(np.float32), 16e3, start_s=5.0))
    assert (hexes([found]), found.messages[0].exact) == ([encoder.to_hex(bits)], True)
    assert found.start_s == pytest.approx(5.561, abs=2e-3)
