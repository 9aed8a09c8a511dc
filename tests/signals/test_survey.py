import numpy as np
import pytest

from epirb_hardware.virtual.air import Emission, FrontEnd
from epirb_hardware.virtual.transmitters.ais import AisWaveform
from epirb_rig.signals import survey as surveying
from epirb_rig.signals.survey import survey

RATE_HZ, NOISE_DBM_PER_HZ = 1e6, -80


def carrier(start_s, duration_s, offset_hz, cn0_dbhz):
    power_dbm = NOISE_DBM_PER_HZ + cn0_dbhz
    return Emission(start_s, duration_s, offset_hz, power_dbm, lambda times: np.ones(len(times), np.complex64))


def sightings(emissions, duration_s=2.0, dc=0):
    count = round(duration_s * RATE_HZ)
    values = FrontEnd(0, RATE_HZ, 0, NOISE_DBM_PER_HZ).digitise(emissions, 0, count, np.random.default_rng(0))
    frames = (values + np.int8(dc)).reshape(-1, 2)
    return survey(lambda firsts, count: np.concatenate([frames[at : at + count] for at in firsts]), count, RATE_HZ)


@pytest.mark.parametrize("duration_s", [0, 1e-4, 0.01, 2])
def test_noise_and_a_dc_offset_are_not_sighted(duration_s):
    assert sightings([], duration_s, dc=9) == []


def test_a_weak_burst_is_sighted_beside_a_strong_one():
    strong, weak = sightings([carrier(0.2, 0.9, -300e3, 70), carrier(0.7, 0.44, 123e3, 36)])
    assert (strong.offset_hz, weak.offset_hz) == pytest.approx((-300e3, 123e3), abs=2e3)
    assert (strong.start_s, strong.end_s) == pytest.approx((0.2, 1.1), abs=0.03)
    assert (weak.start_s, weak.end_s) == pytest.approx((0.7, 1.14), abs=0.3)
    assert not strong.steady


def test_what_is_always_there_is_steady_and_hides_no_burst():
    found = sightings([carrier(0, 2, 200e3, 50), carrier(0.9, 0.3, 203e3, 70)])
    assert [each.steady for each in found] == [True, False]
    assert found[1].start_s == pytest.approx(0.9, abs=0.03)


def test_an_image_is_left_out():
    (found,) = sightings([carrier(0.5, 0.6, 200e3, 74), carrier(0.5, 0.6, -200e3, 52)])
    assert found.offset_hz == pytest.approx(200e3, abs=1e3)


def test_glances_miss_no_ais_burst(monkeypatch):
    monkeypatch.setattr(surveying, "_SAMPLE_BUDGET", 1)
    offsets_hz = np.linspace(-400e3, 400e3, 11)
    packet = "".join(np.random.default_rng(0).choice(["0", "1"], 224))
    power_dbm = NOISE_DBM_PER_HZ + 44 + 15
    bursts = [AisWaveform().emission(packet, 0.1 + 0.1523 * at, hz, power_dbm) for at, hz in enumerate(offsets_hz)]
    assert [each.offset_hz for each in sightings(bursts)] == pytest.approx(offsets_hz, abs=4e3)
