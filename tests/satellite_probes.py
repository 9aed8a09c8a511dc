"""A virtual 406 MHz radio heard without a bench: samples as the virtual receiver gives them, then the rules."""

import itertools
from functools import cache

import numpy as np

from epirb_hardware.virtual.air import FrontEnd
from epirb_hardware.virtual.beacons.programme import Condition
from epirb_rig.bundled import locate
from epirb_rig.config.beacon_file import load_beacon
from epirb_rig.rig.virtual.beacon import traits_of
from epirb_rig.signals.channels import CHANNELS
from epirb_rig.signals.model import Measurement, Reference, Transmission
from epirb_rig.signals.stream import Analyst, IqStream, Source
from epirb_rig.standards.checklist import ADVISORY

FIRST, SECOND = "406-first-generation", "406-second-generation"
FULL_SCALE_DBM = 42
BENCH = Reference(0.01, 0, 0.02, Measurement(FULL_SCALE_DBM, 0.25), upright=True)
ROOM = Condition(23, 0.4)


@cache
def bundled(name):
    return load_beacon(locate("beacon", name), ADVISORY)


def radio_of(name, *faults):
    return traits_of(bundled(name), faults).radio.satellite


def slots_of(radio, count):
    """From an activation at 0 s."""
    return list(itertools.islice(radio.distress(0, np.random.default_rng(1)), count))


def samples_of(emission, rate_hz, noise_db=0):
    front_end = FrontEnd(406.05e6, rate_hz, FULL_SCALE_DBM, FULL_SCALE_DBM - 85 + noise_db, stock_noise=True)
    count, rng = round((emission.duration_s + 0.2) * rate_hz), np.random.default_rng(round(emission.start_s))
    return front_end.digitise([emission], emission.start_s - 0.1, count, rng)


def hear(signal, emission, reference=BENCH, noise_db=0, damage=lambda samples: samples):
    channel = next(each for each in CHANNELS if each.signal == signal)
    stream = IqStream(Source(channel.rate_hz, 406.05e6, 128, reference), [channel], [0], emission.start_s - 0.1)
    pieces, analyst = stream.feed(damage(samples_of(emission, channel.rate_hz, noise_db))) + stream.flush(), Analyst()
    return [each for piece in pieces for each in analyst.analyse(piece)]


def timed(signal, start_s, cn0_dbhz=80):
    """A burst of which only the time matters."""
    return Transmission(signal, start_s, 0.5, measurements={"cn0_dbhz": Measurement(cn0_dbhz, 1)})


def having(findings, *verdicts):
    return {each.check.id for each in findings if each.verdict in verdicts}
