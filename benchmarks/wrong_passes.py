"""Beacons that are beyond their limits by the stated uncertainty, and by no more than twice that, must never pass.

Usage: python benchmarks/wrong_passes.py [TRIALS] [CHECK]...    Default: 15,800 beacons, for all checks.

The reference and the level calibration are perfect, so that U is as small as it ever gets.
"""

import sys
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
from _limits import BATCHES, Batch
from _specimens import KINDS, POWER_DBM, Reception, Values
from threadpoolctl import threadpool_limits

from epirb_rig.standards.catalogue import RULES
from epirb_rig.standards.checklist import CHECKS, open_beacon
from epirb_rig.standards.checks import Finding
from epirb_rig.standards.verdicts import Verdict

PILOTS, CONTROLS, INSIDE = 9, 30, -2.0
BY_ID = {check.id: check for check in CHECKS}
beacon_called = cache(open_beacon)


def judged(batch: Batch, reception: Reception, beyond: Values, rng: np.random.Generator) -> dict[str, Finding]:
    """`beyond` says how far past a limit each check's true value lies."""
    kind = KINDS[batch.signal]
    values, seed = kind.draw(rng), int(rng.integers(2**32))
    for check_id, settings in batch.knobs.items():
        sides = [(BY_ID[check_id].low, -1), (BY_ID[check_id].high, 1)]
        limit, sign = rng.choice([side for side in sides if side[0] is not None])
        values |= settings(limit + sign * beyond.get(check_id, 0), values, seed)
    power_dbm = values.pop("power_dbm", POWER_DBM)
    emission, _ = kind.make(values, np.random.default_rng(seed))
    heard = reception.hear(kind.channel, replace(emission, power_dbm=power_dbm), rng)
    findings = RULES[batch.signal].judge(heard, beacon_called(batch.beacon), reception.reference) if heard else []
    return {each.check.id: each for each in findings if each.check.id in batch.knobs}


@cache
def usual_uncertainties(batch: Batch, reception: Reception) -> Values:
    """The median U of beacons that lie on the limits."""
    pilots = [judged(batch, reception, {}, np.random.default_rng([1, seed])) for seed in range(PILOTS)]
    stated = {key: [each[key].uncertainty for each in pilots if key in each] for key in batch.knobs}
    return {key: float(np.median([*filter(None, each)] or [0])) for key, each in stated.items()}


def never_passing(batch: Batch) -> set[str]:
    """The control: a check that passes no beacon inside its limits either would prove nothing."""
    inside = {key: INSIDE * u for key, u in usual_uncertainties(batch, batch.receptions[0]).items()}
    trials = [judged(batch, batch.receptions[0], inside, np.random.default_rng([3, seed])) for seed in range(CONTROLS)]
    return set(batch.knobs) - {key for each in trials for key in each if each[key].verdict is Verdict.PASS}


def verdicts_on(batch: Batch) -> Counter[Verdict]:
    verdicts: Counter[Verdict] = Counter()
    for trial in range(batch.count):
        rng, reception = np.random.default_rng([2, trial]), batch.receptions[trial % len(batch.receptions)]
        beyond = {key: u * rng.uniform(1, 2) for key, u in usual_uncertainties(batch, reception).items()}
        findings = judged(batch, reception, beyond, rng)
        verdicts.update(findings[key].verdict if key in findings else Verdict.NOT_TESTED for key in batch.knobs)
        for each in findings.values():
            if each.verdict is Verdict.PASS:
                print(f"Trial {trial} at {reception.snr_db} dB passed: {each.text}", file=sys.stderr)
    return verdicts


def chosen(words: list[str]) -> list[Batch]:
    trials = int(words[0]) if words and words[0].isdecimal() else None
    wanted = set(words if trials is None else words[1:])
    known = {key for each in BATCHES for key in each.knobs}
    if unknown := wanted - known:
        sys.exit(f"There are no trials for {', '.join(sorted(unknown))}. Choose from {', '.join(sorted(known))}.")
    batches = [each for each in BATCHES if not wanted or wanted & set(each.knobs)]
    share = 1 if trials is None else trials / sum(each.count for each in batches)
    return [replace(each, count=max(round(share * each.count), 1)) for each in batches]


def main() -> int:
    batches, passes, idle = chosen(sys.argv[1:]), 0, set()
    shown = Verdict.FAIL, Verdict.INCONCLUSIVE, Verdict.NOT_TESTED, Verdict.PASS
    print(f"| Signal | Limits broken | Beacons | {' | '.join(f'`{each}`' for each in shown)} |\n{'| --- ' * 7}|")
    with threadpool_limits(1):
        for batch in batches:
            verdicts = verdicts_on(batch)
            limits = ", ".join(key.removeprefix(f"{batch.signal}.") for key in batch.knobs)
            counts = " | ".join(str(verdicts[each]) for each in shown)
            print(f"| `{batch.signal}` | {limits} | {batch.count} | {counts} |", flush=True)
            passes, idle = passes + verdicts[Verdict.PASS], idle | never_passing(batch)
    print(f"{passes} wrong passes among {sum(each.count for each in batches)} beacons.")
    print(f"Checks that passed no sound beacon either: {', '.join(sorted(idle)) or 'none'}.")
    return int(bool(passes or idle))


if __name__ == "__main__":
    sys.exit(main())
