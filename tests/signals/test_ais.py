import json
import math
import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from captures import capture_of
from epirb_hardware.virtual.transmitters.ais import CHANNEL_A_HZ, CHANNEL_B_HZ, SLOT_S, AisWaveform
from epirb_hardware.virtual.transmitters.ais_packet import packet, position_report, safety_broadcast
from epirb_rig.signals.ais import search
from epirb_rig.signals.ais.analysis import analyse, analyse_audio
from epirb_rig.signals.model import Audio, Capture

pytestmark = pytest.mark.filterwarnings("error")

MMSI = 974001234
REPORT = packet(position_report(MMSI, position_deg=(-33.5, 151.25), speed_kn=3, course_deg=45))
TEXT = packet(safety_broadcast(MMSI, "EPIRB ACTIVE"))
NOMINAL = AisWaveform()


def channel(emissions, centre_hz=CHANNEL_A_HZ, rate_hz=160e3, margin_s=0.01, **receiver):
    return replace(capture_of(emissions, centre_hz, rate_hz, margin_s=margin_s, **receiver), flat_hz=62.5e3)


def on_air(waveform=NOMINAL, bits=REPORT, offset_hz=0.0, **receiver):
    return channel([waveform.emission(bits, 1.0, CHANNEL_A_HZ + offset_hz, 30)], **receiver)


def discriminated(capture):
    return np.angle(capture.samples[1:] * capture.samples[:-1].conj())


def covers(measurement, truth):
    return abs(measurement.value - truth) <= measurement.uncertainty


def peak_share(bt, run_bits):
    """How much of the deviation a square wave of line levels reaches, from its Fourier series."""
    odd = np.arange(1, 20, 2)
    gains = 2 ** (-0.5 * (odd / (2 * run_bits * bt)) ** 2)
    return 4 / np.pi * np.sum(gains * np.sin(odd * np.pi / 2) / odd)


def trial(seed, snr_db):
    """A burst within or somewhat beyond every limit: each measurement, and its true value."""
    rng = np.random.default_rng(seed)
    sent = AisWaveform(rng.uniform(2000, 2800), bt=rng.uniform(0.33, 0.5), bit_rate=9600 + rng.uniform(-2, 2))
    bits = packet(position_report(MMSI, position_deg=tuple(rng.uniform(-80, 80, 2)))) if seed % 4 else TEXT
    offset_hz = rng.uniform(-1500, 1500)
    (heard,) = analyse(on_air(sent, bits, offset_hz, snr_db=snr_db, seed=seed, margin_s=rng.uniform(0.01, 0.011)))
    assert [(each.valid, each.mmsi, each.channel) for each in heard.messages] == [(True, MMSI, "A")]
    assert heard.start_s == heard.measurements["slot_start_s"].value
    foot = 2 / math.pi * math.asin(10 ** (-50 / 40))
    up_s, down_s = sent.ramp_delay_s + foot * sent.ramp_up_s, sent.hold_s + (1 - foot) * sent.ramp_down_s
    training = ("deviation_training_hz", "deviation_bits_0_1_hz", "deviation_bits_2_3_hz")
    settled = ("power_at_bit_6_db", "power_lowest_db", "power_highest_db", "settling_power_error")
    return heard.measurements, {
        "carrier_hz": CHANNEL_A_HZ + offset_hz,
        "slot_start_s": 1.0,
        "bit_rate": sent.bit_rate,
        "deviation_hz": sent.deviation_hz,
        "bt": sent.bt,
        **dict.fromkeys(training, peak_share(sent.bt, 2) * sent.deviation_hz),
        "deviation_runs_hz": sent.deviation_hz,
        "deviation_alternations_hz": peak_share(sent.bt, 1) * sent.deviation_hz,
        "settling_frequency_error_hz": 0,
        **dict.fromkeys(settled, 0),
        "power_w": 1,
        "cn0_dbhz": snr_db + 10 * math.log10(25e3),
        "ramp_start_s": up_s,
        "ramp_down_s": down_s,
        "on_air_s": (8 + len(bits)) / sent.bit_rate + down_s - up_s,
    }


@pytest.mark.parametrize("snr_db", [30, 18, 11])
def test_accuracy_and_coverage(snr_db):
    trials = [trial(seed, snr_db) for seed in range(100)]
    for name in trials[0][1]:
        covered = [covers(found[name], truth[name]) for found, truth in trials if name in found]
        assert sum(covered) >= 0.9 * len(covered), name
        # Noise hides the foot of a weak burst's ramps.
        assert len(covered) == len(trials) or (snr_db == 11 and name in ("ramp_start_s", "ramp_down_s", "on_air_s"))
    if snr_db == 30:
        for name, allowed in (("carrier_hz", 20), ("slot_start_s", 1e-4)):
            assert max(abs(found[name].value - truth[name]) for found, truth in trials) <= allowed
            assert max(found[name].uncertainty for found, _ in trials) <= 3 * allowed
        for name in ("mask_near_excess_db", "mask_far_excess_db"):
            assert max(found[name].value + found[name].uncertainty for found, _ in trials) < 0


@pytest.mark.parametrize(
    ("name", "limit", "inside", "beyond"),
    [
        ("deviation_runs_hz", 2640, {"deviation_hz": 2590}, {"deviation_hz": 2690}),
        ("deviation_training_hz", 2160, {"training_deviation_hz": 2270}, {"training_deviation_hz": 2100}),
        ("deviation_alternations_hz", 1565, {"bt": 0.37}, {"bt": 0.35}),
        ("deviation_bits_0_1_hz", 3400, {"opening_gains": (1.3, 1.3)}, {"opening_gains": (1.55, 1.55)}),
        ("deviation_bits_2_3_hz", 2880, {"opening_gains": (1, 1, 1.1, 1.1)}, {"opening_gains": (1, 1, 1.3, 1.3)}),
        ("bit_rate", 9600.48, {"bit_rate": 9600.1}, {"bit_rate": 9600.9}),
        ("settling_frequency_error_hz", 1000, {"frequency_step_hz": 1500}, {"frequency_step_hz": 4000}),
        ("settling_power_error", 0.2, {"power_step_db": 1.5}, {"power_step_db": 3}),
        ("power_highest_db", 1.5, {"power_step_db": 2}, {"power_step_db": 3.2}),
        ("power_lowest_db", -1, {"power_step_db": -1.5}, {"power_step_db": -3.2}),
        ("power_at_bit_6_db", -3, {"ramp_up_s": 600e-6}, {"ramp_up_s": 750e-6}),
        ("ramp_start_s", 0, {}, {"ramp_delay_s": -200e-6}),
        ("ramp_down_s", 832e-6, {"hold_s": 350e-6}, {"hold_s": 700e-6}),
        ("on_air_s", 26.6e-3, {"hold_s": 1.2e-3}, {"hold_s": 2.6e-3}),
        ("mask_near_excess_db", 0, *({"spur_dbc": dbc, "spur_offset_hz": 16e3} for dbc in (-29.5, -26.5))),
        ("mask_far_excess_db", 0, {"spur_dbc": -42.5}, {"spur_dbc": -37.5}),
    ],
)
def test_each_limit_has_a_knob_that_crosses_it(name, limit, inside, beyond):
    def side(knobs):
        (heard,) = analyse(on_air(AisWaveform(**knobs), snr_db=40))
        assert not covers(heard.measurements[name], limit)
        return heard.measurements[name].value > limit

    assert side({}) == side(inside) != side(beyond)


@pytest.mark.parametrize("settling_s", [0.25e-3, 0.5e-3, 1.5e-3])
@pytest.mark.parametrize("error_hz", [1050, -1500, 1500])
def test_a_carrier_so_unsettled_that_it_turns_training_bits_never_passes(error_hz, settling_s):
    sent = AisWaveform(2030, bt=0.36, frequency_step_hz=error_hz * math.exp(1e-3 / settling_s), settling_s=settling_s)
    (heard,) = analyse(on_air(sent))
    error = heard.measurements["settling_frequency_error_hz"]
    assert error.value + error.uncertainty > 1000


@pytest.mark.parametrize(("step_db", "settling_s"), [(12, 0.25e-3), (4, 0.5e-3), (2, 1.5e-3), (2, 4e-3)])
def test_a_brief_or_a_slow_overshoot_is_covered(step_db, settling_s):
    sent = AisWaveform(power_step_db=step_db, settling_s=settling_s)
    peak = np.abs(sent.emission(REPORT, 0, 0, 0).baseband(np.arange(0, 2e-3, 5e-6))).max()
    (heard,) = analyse(on_air(sent, snr_db=40))
    assert covers(heard.measurements["power_highest_db"], 20 * math.log10(peak))


@pytest.mark.parametrize("side", [-1, 1])
def test_the_masks_outer_edge_moves_with_the_carrier_and_is_seen_or_not_judged(side):
    sent = AisWaveform(spur_dbc=-35, spur_offset_hz=side * 62.2e3)
    (wide,), (narrow,) = (analyse(on_air(sent, offset_hz=side * 1800, snr_db=45, rate_hz=hz)) for hz in (160e3, 126e3))
    assert covers(wide.measurements["mask_far_excess_db"], 5)
    assert "does not reach" in narrow.unmeasured["mask_far_excess_db"]


def test_leakage_is_measured_where_noise_allows_and_never_passed_where_it_does_not():
    (strong,), (weak,) = (analyse(on_air(AisWaveform(leak_dbc=-35), snr_db=each)) for each in (50, 30))
    for name in ("power_before_slot_db", "power_after_ramp_db"):
        assert covers(strong.measurements[name], -35)
        assert strong.measurements[name].uncertainty < 5
        assert "noise" in weak.unmeasured[name]


@pytest.mark.parametrize(
    ("knobs", "settings"),
    [
        ({"deviation_hz": 1200}, {}),
        ({"deviation_hz": 4800}, {}),
        ({"bt": 0.25}, {}),
        ({"bit_rate": 9400}, {}),
        ({"ramp_delay_s": -0.3}, {}),
        ({}, {"offset_hz": -18e3}),
        ({}, {"bits": packet(position_report(MMSI), training="10" * 12)}),
        ({}, {"rate_hz": 20e3}),
        ({}, {"rate_hz": 1e6}),
        *(({}, {"margin_s": 0, "seed": seed}) for seed in range(4)),
    ],
)
def test_a_faulty_burst_or_an_awkward_capture_still_decodes(knobs, settings):
    (heard,) = analyse(on_air(AisWaveform(**knobs), **settings))
    assert [(each.valid, each.mmsi, each.channel) for each in heard.messages] == [(True, MMSI, "A")]
    assert heard.start_s == pytest.approx(1.0, abs=1e-4)
    assert heard.measurements["carrier_hz"].value == pytest.approx(CHANNEL_A_HZ + settings.get("offset_hz", 0), abs=20)


def test_a_transmitter_that_stays_on_is_timed_to_its_end():
    (heard,) = analyse(on_air(AisWaveform(hold_s=1.0)))
    assert heard.measurements["on_air_s"].value == pytest.approx(1.025, abs=2e-3)


def test_a_wrong_crc_is_reported_as_the_transmitters():
    (heard,) = analyse(on_air(bits=packet(position_report(MMSI), bad_crc=True)))
    assert [(each.valid, each.mmsi) for each in heard.messages] == [(False, MMSI)]


def test_a_burst_that_will_not_decode_is_still_reported():
    (heard,) = analyse(on_air(AisWaveform(bit_rate=4800)))
    assert heard.messages == ()
    assert covers(heard.measurements["carrier_hz"], CHANNEL_A_HZ)
    assert covers(heard.measurements["power_w"], 1)


@pytest.mark.parametrize("slot", [-1, 1])
def test_a_burst_that_will_not_decode_is_reported_in_the_slot_beside_a_good_one(slot):
    good = NOMINAL.emission(REPORT, 1.0, CHANNEL_A_HZ, 30)
    bad = AisWaveform(bit_rate=4800).emission(REPORT[:60], 1.0 + slot * SLOT_S, CHANNEL_A_HZ, 26)
    assert [len(each.messages) for each in analyse(channel([good, bad]))] == [1, 0][::slot]


@pytest.mark.parametrize("rank", [0, 1, 8, 9, 30])
def test_the_floor_is_what_sorting_gives(rank):
    rows = np.random.default_rng(rank).integers(0, 20, (40, 50)).astype(np.float32)
    assert np.array_equal(search._ranked(rows, rank), np.sort(rows, axis=0)[rank])


def test_weak_bursts_decode_rightly_or_not_at_all():
    def messages(snr_db):
        heard = [each for seed in range(30) for each in analyse(on_air(snr_db=snr_db, seed=seed))]
        return [message for each in heard for message in each.messages]

    weak, weaker = messages(7), messages(4)
    assert len(weak) >= 27
    assert set(weak + weaker) == set(analyse(on_air())[0].messages)


def test_each_channel_reports_its_own_bursts():
    plan = [(REPORT, 0, CHANNEL_A_HZ, 30), (TEXT, 1, CHANNEL_A_HZ, 20), (TEXT, 0, CHANNEL_B_HZ, 10)]
    emissions = [NOMINAL.emission(bits, slot * SLOT_S, hz, dbm) for bits, slot, hz, dbm in plan]

    def heard_at(centre_hz):
        heard = analyse(channel(emissions, centre_hz, snr_db=40))
        return sorted((each.messages[0].channel, round(each.start_s / SLOT_S), each.messages[0].type) for each in heard)

    assert heard_at(CHANNEL_A_HZ) == [("A", 0, 1), ("A", 1, 14)]
    assert heard_at(CHANNEL_B_HZ) == [("B", 0, 14)]
    assert heard_at(162e6) == heard_at(CHANNEL_A_HZ) + heard_at(CHANNEL_B_HZ)


def test_the_image_of_the_other_channel_is_not_a_burst():
    between = on_air(centre_hz=162e6, snr_db=45)
    lopsided = between.samples + 0.03 * between.samples.conj()
    on_b = lopsided * np.exp(-2j * np.pi * 25e3 / between.rate_hz * np.arange(len(lopsided)))
    assert analyse(replace(between, samples=on_b.astype(np.complex64), centre_hz=CHANNEL_B_HZ)) == []


def test_a_neighbour_on_the_air_is_not_held_against_the_mask():
    neighbour = NOMINAL.emission(TEXT, 1.005, CHANNEL_B_HZ, 25)
    (heard,) = analyse(channel([NOMINAL.emission(REPORT, 1.0, CHANNEL_A_HZ, 30), neighbour]))
    assert "another transmission" in heard.unmeasured["mask_far_excess_db"]


def test_any_scrap_gives_finite_values_or_reasons():
    rng = np.random.default_rng(0)
    (intact,) = analyse(on_air())
    for seed in range(120):
        whole = on_air(snr_db=rng.uniform(5, 60), seed=seed, rate_hz=rng.choice([16e3, 48e3, 160e3]), margin_s=0.005)
        first, last = (rng.uniform([0, 0.6], [0.3, 1.2]) * len(whole.samples)).astype(int)
        scrap = replace(whole, samples=whole.samples[first:last])
        for heard in analyse(scrap) + analyse_audio(Audio(discriminated(scrap), scrap.rate_hz)):
            assert set(heard.measurements) ^ set(heard.unmeasured) == {*intact.measurements, *intact.unmeasured}
            assert np.isfinite([(each.value, each.uncertainty) for each in heard.measurements.values()]).all()
            assert all(each.payload == intact.messages[0].payload for each in heard.messages)


@pytest.mark.parametrize("rate_hz", [8e3, 13e3, 48e3, 160e3])
@pytest.mark.parametrize("count", [0, 1, 200, 3000, 60_000])
def test_noise_silence_and_a_steady_carrier_hold_nothing(rate_hz, count):
    noise = np.random.default_rng(count).normal(0, 0.1, 2 * count).astype(np.float32)
    for values in (noise, 0 * noise, np.full_like(noise, np.nan), 0.5 + noise / 10):
        assert analyse(Capture(values.view(np.complex64), rate_hz)) == []
        assert analyse_audio(Audio(values, rate_hz)) == []


def is_frame(heard, frame):
    (message,) = heard.messages
    same = (message.payload, message.fill_bits, message.type, message.mmsi) == tuple(
        frame[key] for key in ("payload", "fill", "type", "mmsi")
    )
    return message.valid and same and abs(heard.measurements["start_flag_s"].value - frame["start_flag_s"]) < 5e-4


@pytest.fixture
def frames(shared):
    return {each["file"]: each["frames"] for each in json.loads((shared / "data/ais/expected.json").read_text())}


@pytest.mark.parametrize("swapped", [False, True])
def test_both_real_iq_bursts_decode(shared, frames, swapped):
    stereo, rate_hz = soundfile.read(shared / "data/ais/real_aton_iq_240k.wav", dtype="float32")
    recordings = (
        stereo.view(np.complex64).ravel(),
        np.fromfile(shared / "data/ais/real_ship_31250.cf32", np.complex64),
    )
    (aton,), (ship,) = (
        analyse(Capture(samples.conj() if swapped else samples, hz))
        for samples, hz in zip(recordings, (rate_hz, 31250), strict=True)
    )
    assert is_frame(aton, *frames["real_aton_iq_240k.wav"])
    assert abs(aton.measurements["carrier_hz"].value) == pytest.approx(32860, abs=20)
    assert covers(aton.measurements["deviation_training_hz"], 2370)
    assert (aton.start_s, aton.end_s) == pytest.approx((9.7e-3, 45e-3), abs=3e-4)
    assert is_frame(ship, *frames["real_ship_31250.cf32"])
    assert ship.messages[0].position_deg == (47.996025, -6.233335)


@pytest.mark.parametrize("name", ["real_harbour_audio_48k.wav", "real_single_audio_48k.wav"])
def test_real_audio_gives_every_known_frame_and_invents_none(shared, frames, name):
    heard = analyse_audio(Audio(*soundfile.read(shared / "data/ais" / name, dtype="float32")))
    assert all(any(is_frame(each, frame) for each in heard) for frame in frames[name])
    # Chance bits that pass the CRC would not put a ship within a few miles of Los Angeles harbour.
    for each in heard:
        if not any(is_frame(each, frame) for frame in frames[name]):
            assert each.messages[0].valid
            assert each.messages[0].position_deg == pytest.approx((33.7, -118.25), abs=0.3)


def test_gnuais_decodes_the_virtual_transmitter(program, tmp_path):
    packets = (REPORT, TEXT, packet(safety_broadcast(MMSI, "ADCD0228C500401")))
    emissions = [NOMINAL.emission(bits, 0.1 * index, CHANNEL_A_HZ, 30) for index, bits in enumerate(packets)]
    sound = discriminated(channel(emissions, rate_hz=48e3, margin_s=0.2))
    (8000 * sound).astype("<i2").tofile(tmp_path / "sound.raw")
    (tmp_path / "gnuais.conf").write_text("SoundChannels mono\n")
    command = [program("gnuais"), "-c", "gnuais.conf", "-l", "sound.raw"]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=30, check=True).stdout

    assert f"type 1 mmsi {MMSI}: lat -33.500000 lon 151.250000 course 45 speed 3.0" in printed
    theirs = re.findall(r"!AIVDM,1,1,,A,([^,]+),", printed)
    ours = [each.messages[0] for each in analyse_audio(Audio(sound, 48e3))]
    assert [each.text for each in ours] == [None, "EPIRB ACTIVE", "ADCD0228C500401"]
    assert theirs == [each.payload for each in ours]
