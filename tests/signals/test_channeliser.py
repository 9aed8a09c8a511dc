import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epirb_rig.signals.channeliser import Channeliser, Passband

DSC, AIS = (32e3, 80e3), (62.5e3, 156.25e3)
# Among them: no first stage, the shortest first stage, and rates that divide into nothing.
RATES = [170e3, 250e3, 700e3, 720e3, 1.024e6, 2_345_678.9, 8e6, 20e6]


def tone(hz, rate_hz, count):
    return np.exp(2j * np.pi * hz / rate_hz * np.arange(count)).astype(np.complex64).view(np.float32)


def response(rate_hz, bands, offset_hz, index=0):
    """What comes out for a tone at `offset_hz` from the passband's middle, over what ideally would."""
    channeliser = Channeliser(rate_hz, bands, 1.0)
    outlet = channeliser.outlets[index]
    output = channeliser.feed(tone(bands[index].offset_hz + offset_hz, rate_hz, round(rate_hz * 1.2e-3)))[index]
    assert len(output) >= 16
    times = outlet.delay_s + np.arange(len(output)) / outlet.rate_hz
    return output / np.exp(2j * np.pi * offset_hz * times)


@pytest.mark.parametrize("rate_hz", RATES)
def test_the_passband_is_flat_to_a_hundredth_of_a_decibel_and_on_time(rate_hz):
    bands = [Passband(0.113 * rate_hz, *DSC)]
    for offset_hz in np.linspace(-32e3, 32e3, 17):
        # A timing error of 10 ns would turn the edge of the band by 0.002 rad.
        assert np.abs(response(rate_hz, bands, offset_hz) - 1).max() < 0.00115


@pytest.mark.parametrize("rate_hz", RATES)
def test_all_that_could_alias_into_the_passband_is_70_db_down(rate_hz):
    bands = [Passband(-0.07 * rate_hz, *DSC)]
    out_hz = Channeliser(rate_hz, bands, 1.0).outlets[0].rate_hz
    aliases = round(rate_hz / out_hz)
    for alias in {*range(1, min(aliases, 8)), aliases // 2, aliases - 1, max(aliases - 3, 1)}:
        for offset_hz in np.linspace(-32e3, 32e3, 9):
            assert np.abs(response(rate_hz, bands, alias * out_hz + offset_hz)).max() < 10 ** (-70 / 20)


@pytest.mark.parametrize("rate_hz", RATES[2:])
@pytest.mark.parametrize("band", [(50e3, 125e3), AIS])
def test_a_spur_just_beyond_the_passband_still_shows_for_the_masks(rate_hz, band):
    assert np.abs(response(rate_hz, [Passband(0.113 * rate_hz, *band)], band[0] + 2e3)).min() > 10 ** (-0.1 / 20)


def test_channels_of_different_widths_share_a_pass():
    bands = [Passband(-2.7e6, *DSC), Passband(2.75e6, *AIS), Passband(2.8e6, *AIS), Passband(2.8e6, *DSC)]
    outlets = Channeliser(8e6, bands, 1.0).outlets
    for index, (band, outlet) in enumerate(zip(bands, outlets, strict=True)):
        assert band.rate_hz <= outlet.rate_hz < 1.35 * band.rate_hz
        for edge_hz in (-band.flat_hz, band.flat_hz):
            assert np.abs(response(8e6, bands, edge_hz, index) - 1).max() < 0.00115
            for alias in range(1, 7):
                assert np.abs(response(8e6, bands, edge_hz + alias * outlet.rate_hz, index)).max() < 10 ** (-70 / 20)


def test_a_pulse_comes_out_when_it_went_in():
    channeliser = Channeliser(8e6, [Passband(0, *DSC)], 128)
    values = np.zeros(2 * 40_000, np.int8)
    values[2 * 20_000 : 2 * 24_001 : 2] = 100
    (output,), (outlet,) = channeliser.feed(values), channeliser.outlets
    middle = np.average(np.arange(len(output)), weights=output.real)
    assert outlet.delay_s + middle / outlet.rate_hz == pytest.approx(22_000 / 8e6, abs=1e-8)
    assert output[round(middle)] == pytest.approx(100 / 128, rel=0.01)


def test_a_stream_at_channel_rate_passes_untouched():
    values = np.random.default_rng(0).integers(-128, 128, 2000, dtype=np.int8)
    (output,) = Channeliser(80e3, [Passband(0, *DSC)], 128).feed(values)
    assert np.array_equal(output.view(np.float32), values / 128)


@given(st.sampled_from([96e3, 250e3, 2.4e6]), st.lists(st.integers(0, 30_000), max_size=12))
def test_block_sizes_do_not_change_the_result(rate_hz, cuts):
    values = np.random.default_rng(1).integers(-128, 128, 30_000, dtype=np.int8)
    bands = [Passband(11e3, *DSC), Passband(-9e3, *AIS)]
    whole, channeliser = Channeliser(rate_hz, bands, 128).feed(values), Channeliser(rate_hz, bands, 128)
    parts = [channeliser.feed(block) for block in np.split(values, sorted(cuts))]
    for index, expected in enumerate(whole):
        np.testing.assert_allclose(np.concatenate([each[index] for each in parts]), expected, atol=2e-6)
