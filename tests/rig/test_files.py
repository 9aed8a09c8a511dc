"""Bench and beacon files are read as people write them, or refused with the line and the cure."""

import re

import pytest

from epirb_rig.bundled import CONFIG, locate
from epirb_rig.errors import InputError
from epirb_rig.rig.setup import load_setup, open_wiring
from epirb_rig.standards.checklist import open_beacon
from rigging import edited

OPEN = {"bench": open_wiring, "beacon": open_beacon}
BUNDLED = {"bench": "virtual", "beacon": "vhf-dsc"}


@pytest.mark.parametrize("path", sorted(CONFIG.glob("*/*.yaml")), ids=lambda path: path.stem)
def test_each_bundled_file_opens_under_its_own_name(path):
    opened = open_wiring(path.stem).bench if path.parent.name == "benches" else open_beacon(path.stem)
    assert opened.name == path.stem


@pytest.mark.parametrize(
    ("kind", "old", "new", "said"),
    [
        ("bench", "never_above: 12 V", "never_abov: 12 V", "Did you mean 'never_above'"),
        ("bench", "never_above: 12 V", "never_above: 12", "supply.never_above: '12'"),
        ("bench", "never_above: 12 V", "never_above: 12 °C", "is not a voltage"),
        ("bench", "never_above: 12 V", "never_above: 12 V\n  never_above: 30 V", "already on line"),
        ("bench", "imitates: watlow-f4", "imitates: watlow-f5", "Did you mean 'watlow-f4'"),
        ("bench", "water_contacts: {number: 2", "water_contacts: {number: 1", "has this number too"),
        ("bench", "water_contacts: {number: 2, safe: open}", "water_contacts: {number: 2, safe: off}", "'off'"),
        ("bench", "{dsc: 50 dB", "{dcs: 50 dB", "unknown band"),
        ("bench", "from: -55 °C", "from: 30 °C", "must include room temperature"),
        ("bench", "  imitates: scpi", "\timitates: scpi", "not valid YAML"),
        ("bench", "format: 1", "format: 2", "Upgrade epirb-rig"),
        ("beacon", "mmsi: 200123456", "mmsi: 20012345", "nine digits"),
        ("beacon", "mmsi: 200123456", "mmsi: 2.00123E+08", "nine digits"),
        ("beacon", "[A.805, M.693]", "[A.805, M.963]", "Did you mean 'M.693'"),
        ("beacon", "[A.805, M.693]", "[MSC.471]", "needs a 'satellite' section"),
        ("beacon", "lowest: 6 V", "lowest: 8 V", "rising order"),
        ("beacon", "has_position: no", "has_position: perhaps", "dsc.has_position"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_line(tmp_path, kind, old, new, said):
    path = edited(tmp_path, kind, BUNDLED[kind], (old, new))
    with pytest.raises(InputError) as refusal:
        OPEN[kind](str(path))
    line = next(each for each in str(refusal.value).splitlines() if said in each)
    number = int(re.match(rf"{re.escape(str(path))}, line (\d+): ", line)[1])
    assert new.splitlines()[-1] in path.read_text(encoding="utf-8").splitlines()[number - 1]


def test_all_mistakes_are_reported_at_once(tmp_path):
    path = edited(tmp_path, "bench", "virtual", ("12 V", "12"), ("-55 °C", "cold"))
    with pytest.raises(InputError, match=r"(?s)never_above.*allowed"):
        open_wiring(str(path))


def test_yaml_does_not_turn_text_into_numbers(tmp_path):
    swaps = ("200123456", "002320017"), ("EXAMPLE-0001", "0777"), ('"1.0"', "1.10"), ("name: vhf-dsc", "name: no")
    beacon = open_beacon(str(edited(tmp_path, "beacon", "vhf-dsc", *swaps)))
    assert (beacon.dsc.mmsi, beacon.serial_number, beacon.firmware, beacon.name) == ("002320017", "0777", "1.10", "no")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_means_the_same(tmp_path, encoding):
    path = tmp_path / "bench.yaml"
    path.write_text(locate("bench", "virtual").read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    assert open_wiring(str(path)).bench == open_wiring("virtual").bench


ALIAS_BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(10))


@pytest.mark.parametrize(
    "text",
    ["", "just words", "- a list", "\0\1\2", "a: " + "[" * 5000, "a: &a [*a]", ALIAS_BOMB, "#" * 3_000_000],
    ids=["empty", "words", "list", "binary", "deep", "circular", "aliases", "huge"],
)
def test_a_file_that_holds_no_settings_is_refused_by_name(tmp_path, text):
    (tmp_path / "odd.yaml").write_text(text)
    with pytest.raises(InputError, match=r"odd\.yaml"):
        open_wiring(str(tmp_path / "odd.yaml"))


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"bench": "virtal"}, "Did you mean 'virtual'"),
        ({"faults": ["carrier-hi"]}, "Did you mean 'carrier-high'"),
        ({"beacon": "406-first-generation", "faults": ["carrier-high"]}, "does not fit the beacon"),
    ],
)
def test_a_wrong_name_gets_the_nearest_right_one(settings, said):
    with pytest.raises(InputError, match=said):
        load_setup(**BUNDLED | settings)
