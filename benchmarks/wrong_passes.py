"""Beacons that are beyond their limits by the stated uncertainty, and by no more than twice that, must never pass.

Usage: python benchmarks/wrong_passes.py [TRIALS]    Default: 10000.

Each beacon is beyond several limits at once. The reference is perfect, so that U is as small as it ever gets.
"""

import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from _specimens import KINDS, Reception, Values
from scipy import optimize, special
from threadpoolctl import threadpool_limits

from epirb_hardware.virtual.transmitters.homing import HomingWaveform
from epirb_rig.standards.catalogue import RULES
from epirb_rig.standards.checklist import CHECKS, open_beacon
from epirb_rig.standards.checks import Finding
from epirb_rig.standards.verdicts import Verdict

SNRS_DB = (30, 20, 12)
PILOTS, CONTROLS, INSIDE = 9, 10, -2.0
BY_ID = {check.id: check for check in CHECKS}
beacon_called = cache(open_beacon)

Knob = Callable[[float, Values, int], Values]
"""The settings that give a true value, from that value in the check's unit, the others, and the message's seed."""


def knob(name: str, per_unit: float = 1.0, origin: float = 0.0) -> Knob:
    return lambda wanted, _values, _seed: {name: origin + wanted * per_unit}


def bandwidth(wanted_khz: float, values: Values, seed: int) -> Values:
    """A spur of 1 % of the power is the band's upper edge."""
    spur = {"spur_dbc": -20, "spur_offset_hz": 10e3}
    _, truth = KINDS["dsc"].make(values | spur, np.random.default_rng(seed))
    return spur | {"spur_offset_hz": 10e3 + 1e3 * wanted_khz - truth["bandwidth_hz"]}


def burst_length(wanted_percent: float, values: Values, seed: int) -> Values:
    """Too short a burst has a short preamble, since every bit must still be sent."""
    return {"preamble_s": 0.52 * (1 + wanted_percent / 100) - 144 / values["bit_rate"]}


def sweep_range(wanted_hz: float, values: Values, seed: int) -> Values:
    return {"sweep_high_hz": values["sweep_low_hz"] + wanted_hz}


def carrier_share(wanted_percent: float, values: Values, seed: int) -> Values:
    """Incidental FM of index β leaves J₀(β)² of the carrier."""
    _, truth = KINDS["homing"].make(values, np.random.default_rng(seed))
    index = optimize.brentq(lambda each: 100 * truth["carrier_share"] * special.j0(each) ** 2 - wanted_percent, 0, 2.4)
    return {"fm_deviation_hz": index * HomingWaveform.fm_rate_hz}


@dataclass(frozen=True, eq=False)
class Batch:
    signal: str
    beacon: str
    share: float
    """Of all the trials."""
    knobs: dict[str, Knob]
    """By check."""


# fmt: off
BATCHES = (
    Batch("dsc", "vhf-dsc", 0.12, {
        "dsc.carrier": knob("carrier_hz", 156.525, 156.525e6),
        "dsc.low-tone": knob("low_tone_hz"),
        "dsc.high-tone": knob("high_tone_hz"),
        "dsc.baud": knob("baud"),
        "dsc.low-tone-index": knob("low_tone_index"),
        "dsc.high-tone-index": knob("high_tone_index"),
    }),
    Batch("dsc", "vhf-dsc", 0.03, {"dsc.bandwidth": bandwidth}),
    Batch("406", "406-first-generation", 0.25, {
        "406.carrier": knob("carrier_hz", 1e3, 406.031e6),
        "406.bit-rate": knob("bit_rate"),
        "406.preamble": knob("preamble_s", 1e-3),
        "406.positive-phase": knob("positive_phase_rad"),
        "406.negative-phase": knob("negative_phase_rad"),
        "406.rise": knob("rise_s", 1e-6),
        "406.fall": knob("fall_s", 1e-6),
        "406.symmetry": knob("symmetry"),
    }),
    Batch("406", "406-first-generation", 0.05, {"406.burst": burst_length}),
    Batch("406-sgb", "406-second-generation", 0.1, {
        "406-sgb.carrier": knob("carrier_hz", 1, 406.05e6),
        "406-sgb.burst": knob("burst_s", 1e-3),
        "406-sgb.chip-rate": knob("chip_rate"),
        "406-sgb.iq-offset": knob("iq_offset_chips"),
    }),
    Batch("homing", "homing-121-243", 0.12, {
        "homing.channel": knob("carrier_hz", 121.5, 121.5e6),
        "homing.lowest-tone": knob("sweep_low_hz"),
        "homing.highest-tone": knob("sweep_high_hz"),
        "homing.sweep-rate": knob("sweep_rate_hz"),
        "homing.modulation-factor": knob("modulation_factor"),
        "homing.modulation-duty": knob("modulation_duty", 0.01),
    }),
    Batch("homing", "homing-121-243", 0.03, {"homing.sweep-range": sweep_range}),
    Batch("homing", "homing-121-243", 0.03, {
        "homing.modulation-duty": knob("modulation_duty", 0.01),
        "homing.carrier-share": carrier_share,
    }),
    Batch("ais", "406-first-generation", 0.27, {
        "ais.carrier": knob("carrier_hz", 1, 161.975e6),
        "ais.deviation.runs": knob("deviation_hz"),
    }),
)
# fmt: on


def judged(batch: Batch, snr_db: float, beyond: Values, rng: np.random.Generator) -> dict[str, Finding]:
    """`beyond` says how far past a limit each check's true value lies."""
    kind, reception = KINDS[batch.signal], Reception(snr_db)
    values, seed = kind.draw(rng), int(rng.integers(2**32))
    for check_id, settings in batch.knobs.items():
        sides = [(BY_ID[check_id].low, -1), (BY_ID[check_id].high, 1)]
        limit, sign = rng.choice([side for side in sides if side[0] is not None])
        values |= settings(limit + sign * beyond.get(check_id, 0), values, seed)
    heard = reception.hear(kind.channel, kind.make(values, np.random.default_rng(seed))[0], rng)
    findings = RULES[batch.signal].judge(heard, beacon_called(batch.beacon), reception.reference) if heard else []
    return {each.check.id: each for each in findings if each.check.id in batch.knobs}


@cache
def usual_uncertainties(batch: Batch, snr_db: float) -> Values:
    """The median U of beacons that lie on the limits."""
    pilots = [judged(batch, snr_db, {}, np.random.default_rng([1, seed])) for seed in range(PILOTS)]
    stated = {key: [each[key].uncertainty for each in pilots if key in each] for key in batch.knobs}
    return {key: float(np.median([*filter(None, each)] or [0])) for key, each in stated.items()}


def never_passing(batch: Batch) -> set[str]:
    """The control: a check that passes no beacon inside its limits either would prove nothing."""
    inside = {key: INSIDE * u for key, u in usual_uncertainties(batch, SNRS_DB[0]).items()}
    trials = [judged(batch, SNRS_DB[0], inside, np.random.default_rng([3, seed])) for seed in range(CONTROLS)]
    return set(batch.knobs) - {key for each in trials for key in each if each[key].verdict is Verdict.PASS}


def verdicts_on(batch: Batch, count: int) -> Counter[Verdict]:
    verdicts: Counter[Verdict] = Counter()
    for trial in range(count):
        rng, snr_db = np.random.default_rng([2, trial]), SNRS_DB[trial % len(SNRS_DB)]
        beyond = {key: u * rng.uniform(1, 2) for key, u in usual_uncertainties(batch, snr_db).items()}
        findings = judged(batch, snr_db, beyond, rng)
        verdicts.update(findings[key].verdict if key in findings else Verdict.NOT_TESTED for key in batch.knobs)
        for each in findings.values():
            if each.verdict is Verdict.PASS:
                print(f"Trial {trial} at {snr_db} dB passed: {each.text}", file=sys.stderr)
    return verdicts


def main() -> int:
    total, passes, idle = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000, 0, set()
    shown = Verdict.FAIL, Verdict.INCONCLUSIVE, Verdict.NOT_TESTED, Verdict.PASS
    print(f"| Signal | Limits broken | Beacons | {' | '.join(f'`{each}`' for each in shown)} |\n{'| --- ' * 7}|")
    with threadpool_limits(1):
        for batch in BATCHES:
            verdicts = verdicts_on(batch, count := round(batch.share * total))
            limits = ", ".join(key.removeprefix(f"{batch.signal}.") for key in batch.knobs)
            counts = " | ".join(str(verdicts[each]) for each in shown)
            print(f"| `{batch.signal}` | {limits} | {count} | {counts} |", flush=True)
            passes, idle = passes + verdicts[Verdict.PASS], idle | never_passing(batch)
    print(f"{passes} wrong passes. Checks that passed no sound beacon either: {', '.join(sorted(idle)) or 'none'}.")
    return int(bool(passes or idle))


if __name__ == "__main__":
    sys.exit(main())
