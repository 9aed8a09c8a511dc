"""Second-generation bursts: a third party's, then our own with known figures."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import fft, signal

from captures import capture_of
from epirb_hardware.virtual.air import Emission, FrontEnd, phasor
from epirb_hardware.virtual.transmitters import fgb_encoder, sgb_encoder
from epirb_hardware.virtual.transmitters.fgb import FgbWaveform
from epirb_hardware.virtual.transmitters.sgb import Pulse, SgbWaveform
from epirb_rig.signals.model import Capture, Measurement, Reference
from epirb_rig.signals.sgb import analysis
from epirb_rig.signals.sgb.analysis import NAMES, analyse
from epirb_rig.signals.sgb.arrays import long_fft
from epirb_rig.signals.sgb.codes import spreading_code
from epirb_rig.signals.sgb.message import LOST

pytestmark = pytest.mark.filterwarnings("error")

CENTRE_HZ, RATE_HZ, POWER_DBM = 406.05e6, 240e3, 37
BITS = sgb_encoder.frame(sgb_encoder.hex_id(224, 12001, 5, mmsi="224123456"), (40.1, -3.2))
PERFECT = Reference(clock_ppm=0, stability_ppb=0)
THIRD_PARTY_HZ = 2_457_600
THIRD_PARTY = {"cnes-calibration": 1.6, "epirb-mmsi": 2.0}
"""With the mask margin that the data's manifest gives."""
ACCURACY = {"carrier_hz": 0.2, "chip_rate": 0.05, "iq_offset_chips": 0.003, "burst_s": 0.2e-3}


def emission(offset_hz=0.0, start_s=1.0, self_test=False, **knobs):
    return SgbWaveform(**knobs).emission(BITS, start_s, CENTRE_HZ + offset_hz, POWER_DBM, self_test=self_test)


def heard(*emissions, rate_hz=RATE_HZ, snr_db=30, seed=0):
    """With headroom for the noise, so that a weak burst is not a clipped one."""
    full_scale_dbm = POWER_DBM + max(6, 12 - snr_db + 10 * math.log10(rate_hz / 25e3))
    front_end = FrontEnd(CENTRE_HZ, rate_hz, full_scale_dbm, POWER_DBM - snr_db - 10 * math.log10(25e3))
    rng = np.random.default_rng(seed)
    start_s = emissions[0].start_s - rng.uniform(0.1, 0.101)
    raw = front_end.digitise(emissions, start_s, round((emissions[-1].end_s + 0.1 - start_s) * rate_hz), rng)
    reference = replace(PERFECT, full_scale_dbm=Measurement(full_scale_dbm, 0))
    return Capture((raw / np.float32(128)).view(np.complex64), rate_hz, start_s, CENTRE_HZ, True, reference, 96e3)


def index(capture, time_s):
    return round((time_s - capture.start_s) * capture.rate_hz)


def bounds(burst, name):
    value, uncertainty = vars(burst.measurements[name]).values()
    return value - uncertainty, value + uncertainty


def covers(burst, name, truth):
    low, high = bounds(burst, name)
    return low - 1e-12 <= truth <= high


def sent_exactly(burst):
    return [(str(frame.bits), frame.exact) for frame in burst.messages] == [(BITS, True)]


def third_party(shared, name):
    folder = shared / "data" / "406-second-generation"
    raw = np.fromfile(folder / f"synthetic-{name}-{THIRD_PARTY_HZ}.cs8", np.int8)
    [entry] = [each for each in json.loads((folder / "frames.json").read_text()) if each["name"] == name]
    return (raw / np.float32(128)).view(np.complex64), int(entry["hex"], 16) % 2**250


@pytest.mark.parametrize(
    ("self_test", "starts"),
    [(False, ("80000108421284A1", "3F8358BAD030F231")), (True, ("0F934A4D4CF3028D", "14973DC716CDE124"))],
)
def test_the_codes_start_as_the_standard_prints_them(self_test, starts):
    chips = spreading_code(self_test)[:, 0, :64] < 0
    assert tuple(np.packbits(rail).tobytes().hex().upper() for rail in chips) == starts


@pytest.mark.parametrize("name", THIRD_PARTY)
def test_a_third_party_burst_gives_its_expected_values(shared, name):
    samples, bits = third_party(shared, name)
    [burst] = analyse(Capture(np.pad(samples, 50_000), THIRD_PARTY_HZ, 0, CENTRE_HZ, True, PERFECT))
    [frame], found = burst.messages, {key: each.value for key, each in burst.measurements.items()}
    assert (frame.bits.value, frame.exact, frame.self_test) == (bits, True, False)
    assert found["iq_offset_chips"] == pytest.approx(0.5, abs=0.001)
    assert found["iq_imbalance"] < 0.001
    assert bounds(burst, "evm")[0] == 0
    assert bounds(burst, "evm")[1] < 0.003
    assert found["burst_s"] == pytest.approx(0.99999, abs=2e-5)
    assert found["mask_margin_db"] == pytest.approx(THIRD_PARTY[name], abs=0.2)
    assert found["out_of_band_share"] == pytest.approx(0.0061, abs=0.0002)
    # Padded, so that the window does not hide the first chips, which are nearly a plain carrier.
    _, density = signal.welch(np.pad(samples, 36_864), THIRD_PARTY_HZ, "hann", 36_864, 27_648, None, False, False)
    peak_dbc = 10 * math.log10(100 * density.max() / (density.mean() * THIRD_PARTY_HZ))
    assert burst.traces["spectrum"].y.max() == pytest.approx(peak_dbc, abs=0.2)


@pytest.mark.parametrize("name", THIRD_PARTY)
def test_a_third_party_burst_that_fills_its_file_is_whole_but_shows_no_ramps(shared, name):
    samples, bits = third_party(shared, name)
    [burst] = analyse(Capture(samples, THIRD_PARTY_HZ))
    assert (burst.messages[0].bits.value, burst.cut) == (bits, False)
    assert set(burst.unmeasured) == {"burst_s", "rise_s", "fall_s", "leakage_w", "power_w", "cn0_dbhz"}


@pytest.mark.parametrize("name", THIRD_PARTY)
@pytest.mark.parametrize(("snr_db", "offset_hz", "ppm"), [(30, 11_950, -35), (0, -8_123, 20)])
def test_a_third_party_burst_with_noise_offset_and_clock_error(shared, name, snr_db, offset_hz, ppm):
    samples, bits = third_party(shared, name)
    # Every eighth sample of a spectrum cut to fit, read as if the clock ran slow by `ppm`.
    lines, rate_hz = fft.fft(np.pad(samples[:-32], 245_760), norm="forward"), THIRD_PARTY_HZ / 8 * (1 + ppm * 1e-6)
    samples = fft.ifft(np.concatenate([lines[: len(lines) // 16], lines[-len(lines) // 16 :]]), norm="forward")
    samples *= phasor(np.arange(len(samples)) * offset_hz / rate_hz)
    sigma = 90.6 / 128 * math.sqrt(10 ** (-snr_db / 10) * rate_hz / 25e3 / 2)
    samples += sigma * np.random.default_rng(1).standard_normal(2 * len(samples), np.float32).view(np.complex64)
    [burst] = analyse(Capture(samples, rate_hz, 0, CENTRE_HZ, True, PERFECT))
    assert (burst.messages[0].bits.value, burst.messages[0].exact) == (bits, True)
    truths = {"carrier_hz": CENTRE_HZ + offset_hz, "chip_rate": 38_400 * (1 + ppm * 1e-6), "iq_offset_chips": 0.5}
    for key, truth in truths.items():
        assert burst.measurements[key].value == pytest.approx(truth, abs=ACCURACY[key] * (1 if snr_db else 4))


def test_the_virtual_transmitter_sends_the_third_partys_waveform(shared):
    samples, bits = third_party(shared, "epirb-mmsi")
    kept = np.arange(2000, len(samples) - 2000, 101)
    ours = SgbWaveform().emission(f"{bits:0250b}", 0, CENTRE_HZ, 0).baseband(kept / THIRD_PARTY_HZ)
    assert np.abs(ours - samples[kept] * 128 / 90.6).max() < 0.04


def trial(seed, snr_db):
    """A burst within or somewhat beyond every limit, and what is true of it."""
    draw = np.random.default_rng(seed).uniform
    knobs = {
        "chip_rate": 38_400 + draw(-1, 1),
        "chip_drift": draw(-1, 1),
        "iq_offset_chips": draw(0.47, 0.53),
        "iq_imbalance": draw(0, 0.2),
        "evm": draw(0, 0.04),
        "burst_s": draw(0.998, 1.002),
        "rise_s": draw(50e-6, 700e-6),
        "fall_s": draw(50e-6, 700e-6),
    }
    offset_hz, drift = draw(-12e3, 12e3), draw(-25, 25)
    sent = emission(offset_hz, self_test=bool(seed % 2), drift_hz_per_s=drift, **knobs)
    [burst] = analyse(heard(sent, snr_db=snr_db, seed=seed))
    assert sent_exactly(burst)
    assert burst.messages[0].self_test == seed % 2
    assert burst.start_s == pytest.approx(1, abs=1e-5)
    assert set(burst.measurements) | set(burst.unmeasured) == set(NAMES)
    return burst, knobs | {
        "carrier_hz": CENTRE_HZ + offset_hz,
        "carrier_variation_hz": abs(drift) / 6,
        "preamble_chip_rate": knobs["chip_rate"] - knobs["chip_drift"] * 5 / 12,
        "preamble_chip_drift": knobs["chip_drift"],
        "power_w": 10 ** (POWER_DBM / 10 - 3),
        "cn0_dbhz": snr_db + 10 * math.log10(25e3),
    }


@pytest.mark.parametrize("snr_db", [30, 8])
def test_accuracy_and_coverage(snr_db):
    trials = [trial(seed, snr_db) for seed in range(40)]
    for name in trials[0][1]:
        assert sum(covers(burst, name, truths[name]) for burst, truths in trials) >= 36, name
    for name, figure in ACCURACY.items() if snr_db == 30 else ():
        assert max(abs(burst.measurements[name].value - truths[name]) for burst, truths in trials) < figure, name
        assert max(burst.measurements[name].uncertainty for burst, _ in trials) < 3 * figure, name


@pytest.mark.parametrize("rate_hz", [48e3, 76.8e3, 100e3, 153.6e3, 307.2e3, 1e6])
def test_any_usable_sample_rate(rate_hz):
    [burst] = analyse(heard(emission(-700, chip_rate=38_400.4), rate_hz=rate_hz))
    assert sent_exactly(burst)
    truths = {"chip_rate": 38_400.4, "iq_offset_chips": 0.5, "evm": 0, "power_w": 10**0.7}
    assert [name for name, truth in truths.items() if not covers(burst, name, truth)] == []
    assert ("mask_margin_db" in burst.unmeasured) == (rate_hz <= 100e3)


@pytest.mark.parametrize("size", [1, 97, 2**14, 49_152, 250_000])
def test_the_long_transform_is_scipys(size):
    samples = np.random.default_rng(0).standard_normal(2 * size, dtype=np.float32).view(np.complex64)
    lines = long_fft(samples)
    assert np.abs(lines - fft.fft(samples, norm="forward")).max() < 1e-5 / math.sqrt(size)
    assert np.abs(long_fft(lines, inverse=True) - samples).max() < 1e-5


@pytest.mark.parametrize("drift", [-120, -60, 60, 120])
def test_a_carrier_that_ends_far_from_where_it_began_is_followed(drift):
    [burst] = analyse(heard(emission(drift_hz_per_s=drift)))
    assert sent_exactly(burst)
    truths = {"carrier_hz": CENTRE_HZ, "carrier_variation_hz": abs(drift) / 6, "chip_rate": 38_400, "evm": 0}
    assert [name for name, truth in truths.items() if not covers(burst, name, truth)] == []


@pytest.mark.parametrize("error", [-12, -3, -0.7, 0.63, 1.5, 5, 19])
def test_a_wrong_chip_rate_does_not_put_the_carrier_a_chip_rate_away(error):
    for seed in range(5):
        [burst] = analyse(heard(emission(120, chip_rate=38_400 + error), seed=seed))
        assert covers(burst, "carrier_hz", CENTRE_HZ + 120)


def test_a_wide_capture_that_is_centred_elsewhere():
    [burst] = analyse(capture_of([emission(500)], CENTRE_HZ - 150e3, 600e3))
    assert covers(burst, "carrier_hz", CENTRE_HZ + 500)
    assert bounds(burst, "mask_margin_db")[0] > 0


@pytest.mark.parametrize(
    ("knobs", "within_mask", "in_band"),
    [
        ({}, True, True),
        ({"pulse": Pulse.ROOT_RAISED_COSINE}, True, True),
        ({"pulse": Pulse.RECTANGULAR}, False, False),
        ({"splatter_share": 0.006}, True, False),
        ({"spur_dbc": -39, "spur_offset_hz": -57_610}, False, True),
        ({"spur_dbc": -41, "spur_offset_hz": -57_610}, True, True),
        ({"spur_dbc": -19, "spur_offset_hz": 0}, False, True),
    ],
)
def test_mask_and_out_of_band_power_are_decided(knobs, within_mask, in_band):
    [burst] = analyse(heard(emission(**knobs)))
    assert sent_exactly(burst)
    assert [margin > 0 for margin in bounds(burst, "mask_margin_db")] == [within_mask] * 2
    assert [share < 0.01 for share in bounds(burst, "out_of_band_share")] == [in_band] * 2


@pytest.mark.parametrize("snr_db", [25, 5])
def test_noise_widens_the_spectrums_figures_around_the_truth(snr_db):
    sent = emission(spur_dbc=-30, spur_offset_hz=57_600)
    bursts = [analyse(heard(sent, snr_db=snr_db, seed=seed))[0] for seed in range(10)]
    assert sum(covers(burst, "mask_margin_db", -10) for burst in bursts) >= 9
    assert sum(covers(burst, "out_of_band_share", 0.0071) for burst in bursts) >= 9


def test_a_bare_crystal_is_not_held_against_the_mask():
    [burst] = analyse(replace(heard(emission(7000)), reference=Reference()))
    assert bounds(burst, "mask_margin_db")[0] > 0
    assert burst.measurements["carrier_hz"].uncertainty > 8000


def test_the_receivers_dc_offset_is_not_held_against_the_beacon():
    capture = heard(emission())
    [burst] = analyse(replace(capture, samples=capture.samples + np.complex64(0.1 + 0.1j)))
    assert bounds(burst, "mask_margin_db")[0] > 0


@pytest.mark.parametrize("pulse", list(Pulse))
@pytest.mark.parametrize("offset", [0.0, 0.25, 1.0, -0.5])
def test_a_wrong_iq_offset_is_still_decoded_and_measured(pulse, offset):
    [burst] = analyse(heard(emission(3000, pulse=pulse, iq_offset_chips=offset)))
    assert sent_exactly(burst)
    assert burst.measurements["iq_offset_chips"].value == pytest.approx(offset, abs=0.003)
    assert burst.measurements["burst_s"].value == pytest.approx(1, abs=0.2e-3)


@pytest.mark.parametrize(
    ("knobs", "name", "truth"),
    [
        ({"chip_rate": 38_410}, "chip_rate", 38_410),
        ({"chip_drift": 10}, "chip_drift", 10),
        ({"step_hz": 5}, "carrier_variation_hz", 5),
        ({"step_hz": 50}, "carrier_hz", CENTRE_HZ),
        ({"drift_hz_per_s": 150}, "carrier_hz", CENTRE_HZ),
        ({"offset_hz": 25e3}, "carrier_hz", CENTRE_HZ + 25e3),
        ({"burst_s": 0.9}, "burst_s", 0.9),
        ({"burst_s": 3.3}, "burst_s", 3.3),
        ({"rise_s": 3e-3}, "rise_s", 3e-3),
        ({"iq_imbalance": -1}, "iq_imbalance", 1),
        ({"evm": 0.2}, "evm", 0.2),
    ],
)
def test_a_gross_fault_is_measured_and_not_taken_for_lost_samples(knobs, name, truth):
    [burst] = analyse(heard(emission(**knobs)))
    assert covers(burst, name, truth)
    assert burst.start_s == pytest.approx(1, abs=0.005)


def test_wrong_bits_are_the_beacons_doing():
    [mended] = analyse(heard(emission(flipped_bits=(-49, 0, 1, 250))))[0].messages
    assert (str(mended.bits), mended.parity_errors, mended.preamble_errors) == (BITS, (1, 250), 2)
    [broken] = analyse(heard(emission(flipped_bits=tuple(range(1, 250, 20)))))[0].messages
    assert (broken.valid, broken.certain) == (False, True)


def test_swapped_i_and_q_are_read_and_reported():
    capture = heard(emission())
    [frame] = analyse(replace(capture, samples=capture.samples.conj()))[0].messages
    assert (str(frame.bits), frame.inverted, frame.exact) == (BITS, True, False)


def test_a_dead_q_rail_is_found_without_a_message():
    [burst] = analyse(heard(emission(iq_imbalance=-1e6)))
    assert (burst.messages, burst.measurements) == ((), {})
    assert "Q rail" in burst.unmeasured["evm"]


@pytest.mark.parametrize("at_s", [1.03, 1.1, 1.5033, 1.9])
@pytest.mark.parametrize("count", [1, 4, 100, 1600, 13_107])
def test_lost_samples_are_reported_instead_of_any_figure(at_s, count):
    capture = heard(emission(900), seed=count)
    first = index(capture, at_s)
    [burst] = analyse(replace(capture, samples=np.delete(capture.samples, slice(first, first + count))))
    assert (list(burst.measurements), burst.messages) == ([LOST], ())
    assert covers(burst, LOST, count / RATE_HZ)


def test_chips_that_turn_to_nonsense_are_the_beacons_fault():
    capture = heard(emission())
    first, last = index(capture, 1.5), index(capture, 2)
    capture.samples[first:last] = capture.samples[first:last][::-1]
    [burst] = analyse(capture)
    assert LOST not in burst.measurements
    assert not burst.messages[0].valid


@pytest.mark.parametrize(("from_s", "to_s", "readable"), [(1.1, 2.1, True), (1.4, 2.1, False), (0.9, 1.6, False)])
def test_a_cut_burst_is_marked_and_invents_nothing(from_s, to_s, readable):
    capture = heard(emission())
    samples = capture.samples[max(index(capture, from_s), 0) : index(capture, to_s)]
    [burst] = analyse(replace(capture, samples=samples))
    assert (burst.cut_start, burst.cut_end) == (from_s > 1, to_s < 2)
    assert sent_exactly(burst) if readable else not burst.messages
    assert "burst_s" in burst.unmeasured
    assert covers(burst, "power_w", 10**0.7)
    assert covers(burst, "evm", 0)


def test_each_burst_of_a_long_capture_is_found_once():
    bursts = analyse(heard(emission(), replace(emission(-5000, 2.3, True), power_dbm=17), emission(800, 3.6)))
    assert [round(each.start_s, 4) for each in bursts] == [1, 2.3, 3.6]
    assert all(map(sent_exactly, bursts))


@pytest.mark.parametrize("leakage_dbc", [None, -50, -45, -30])
def test_a_carrier_that_leaks_beside_the_burst_is_covered(leakage_dbc):
    truth_w = 0 if leakage_dbc is None else 10 ** ((POWER_DBM + leakage_dbc) / 10 - 3)
    for seed in range(3):
        sent = emission(900, leakage_dbc=leakage_dbc, leakage_s=0.2)
        [burst] = analyse(heard(sent, snr_db=36, seed=seed))
        assert covers(burst, "leakage_w", truth_w)
        assert burst.measurements["leakage_w"].uncertainty < 3e-5 + truth_w / 3


@pytest.mark.parametrize("offset_hz", [0, -2, 5])
def test_a_leak_that_looks_like_the_receivers_dc_offset_is_covered_too(offset_hz):
    [burst] = analyse(heard(emission(offset_hz, leakage_dbc=-45), snr_db=40))
    assert covers(burst, "leakage_w", 10 ** ((POWER_DBM - 45) / 10 - 3))


@pytest.mark.parametrize("offset_hz", [400, -30e3])
def test_a_leak_off_the_carriers_frequency_neither_passes_nor_fails(offset_hz):
    leak = Emission(2, 0.12, CENTRE_HZ + offset_hz, -5, lambda since: np.ones(len(since), np.complex64))
    [burst] = analyse(heard(emission(900), leak, snr_db=36))
    assert covers(burst, "leakage_w", 1e-4)


def test_other_signals_are_never_despread_but_a_strong_one_is_not_silence(monkeypatch):
    first_generation = FgbWaveform().emission(fgb_encoder.frame("ADCD00800440401"), 1, 406.04e6, POWER_DBM)
    carrier = Emission(1, 1, CENTRE_HZ + 50, POWER_DBM, lambda since: np.ones(len(since), np.complex64))
    monkeypatch.delattr(analysis, "Baseband")
    for sent in (first_generation, carrier):
        for snr_db in (60, 30):
            [found] = analyse(heard(sent, snr_db=snr_db))
            assert (found.messages, found.cut) == ((), False)
            assert (found.start_s, found.end_s) == pytest.approx((sent.start_s, sent.end_s), abs=0.021)
        assert analyse(heard(sent, snr_db=0)) == []
    assert [analyse(heard(replace(carrier, power_dbm=-100), snr_db=snr_db)) for snr_db in (60, 30, 0)] == [[], [], []]


@pytest.mark.parametrize("value", [0, 1, np.nan, np.inf, 1e30])
@pytest.mark.parametrize(("count", "rate_hz"), [(0, RATE_HZ), (9, RATE_HZ), (20_000, RATE_HZ), (20_000, 8e3)])
def test_nonsense_gives_nothing(value, count, rate_hz):
    assert analyse(Capture(np.full(count, value, np.complex64), rate_hz)) == []


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_the_scale_of_the_samples_does_not_matter(scale):
    capture = heard(emission())
    [burst] = analyse(replace(capture, samples=capture.samples * np.float32(scale)))
    assert sent_exactly(burst)
    assert covers(burst, "power_w", 10**0.7 * scale**2)
