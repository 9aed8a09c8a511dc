"""Faults of the AIS transmitter."""

from typing import Any

from epirb_hardware.virtual.beacons.fault import Fault
from epirb_hardware.virtual.transmitters.ais import CHANNEL_A_HZ as A
from epirb_hardware.virtual.transmitters.ais import CHANNEL_B_HZ as B


def _fault(name: str, description: str, fails: str, trait: str, beyond: Any, inside: Any = None, **both: Any) -> Fault:
    """`trait` takes one value or the other. `both` holds its neighbours steady."""
    owner = f"radio.ais.{trait}".rpartition(".")[0]
    steady = {f"{owner}.{key}": value for key, value in both.items()}
    almost = None if inside is None else {**steady, f"radio.ais.{trait}": inside}
    checks = tuple(f"ais.{each}" for each in fails.split())
    return Fault(
        f"ais-{name}", "406-first-generation", description, checks, {**steady, f"radio.ais.{trait}": beyond}, almost
    )


def _wave(name: str, description: str, fails: str, trait: str, beyond: Any, inside: Any = None, **both: Any) -> Fault:
    return _fault(name, description, fails, f"waveform.{trait}", beyond, inside, **both)


_ACTIVE, _ID = "EPIRB ACTIVE", "{hex_id}"

_CARRIER = (
    _fault("carrier-high", "carrier 510 Hz high", "carrier", "carrier_error_hz", 510, 490, drift_hz=0),
    _fault("carrier-drifts", "carrier 1010 Hz low at -20 °C", "carrier", "drift_hz", -1070, -1020),
    _fault("weak", "power 0.5 dB under 500 mW", "power", "power_dbm", 26.5, 27.5),
    _wave("near-spur", "a spur 2 dB over the mask at 16 kHz", "mask.near", "spur_dbc", -26, -30, spur_offset_hz=16e3),
    _wave("far-spur", "a spur 4 dB over the mask at 35 kHz", "mask.far", "spur_dbc", -36, -44),
)
_MODULATION = (
    _wave("bit-rate-fast", "keys 80 ppm fast", "bit-rate", "bit_rate", 9600.77, 9600.2),
    _wave("bits-0-1", "3700 Hz in bits 0 and 1", "deviation.bits-0-1", "opening_gains", (1.55,) * 2, (1.3,) * 2),
    _wave(
        "bits-2-3",
        "3080 Hz in bits 2 and 3",
        "deviation.bits-2-3",
        "opening_gains",
        (1, 1, 1.29, 1.29),
        (1, 1, 1.1, 1.1),
    ),
    _wave(
        "training-narrow",
        "2060 Hz in training",
        "deviation.training",
        "training_deviation_hz",
        2080,
        2280,
        opening_gains=(1.1,) * 4,
    ),
    _wave(
        "data-wide",
        "2720 Hz on runs of bits",
        "deviation.runs",
        "deviation_hz",
        2720,
        2560,
        training_deviation_hz=2500,
        bt=0.37,
    ),
    _wave("over-filtered", "1490 Hz on 0101", "deviation.alternations", "bt", 0.348, 0.375),
    # A carrier that is still off takes the peaks with it, and makes the bit rate read high.
    _wave(
        "slow-synthesiser",
        "1.6 kHz off after 1 ms",
        "settling.frequency deviation.bits-2-3 deviation.training",
        "frequency_step_hz",
        9000,
        700,
        settling_s=0.7e-3,
        bit_rate=9599.8,
    ),
)
_RAMPS = (
    _wave("slow-power-loop", "30 % high after 1 ms", "settling.power", "power_step_db", 1.45, 0.7, settling_s=4e-3),
    _wave("keys-early", "ramps up 200 µs early", "ramp.start leakage", "ramp_delay_s", -200e-6, 220e-6),
    _wave("slow-ramp", "4 dB down at bit 6", "ramp.bit-6", "ramp_delay_s", 450e-6, 380e-6),
    _wave("sags", "1.5 dB low at bit 8", "ramp.lowest settling.power", "power_step_db", -2.4, -0.9, settling_s=3e-3),
    _wave("overshoots", "power overshoots by 2 dB", "ramp.highest", "power_step_db", 14, 5, settling_s=0.3e-3),
    _wave("lingers", "is off 1.1 ms after its last bit", "ramp.down leakage", "hold_s", 800e-6, 300e-6),
    _wave("overruns-slot", "27.6 ms on the air", "on-air ramp.down leakage", "hold_s", 3e-3),
    _wave("leaks", "-24 dB outside its slot", "leakage", "leak_dbc", -24),
)
_MESSAGES = (
    _fault("wrong-crc", "one bit wrong in the frame check of its texts", "crc", "bad_crc", True),
    _fault("long-report", "message 1 is a byte too long, once a burst", "format active", "padding", "0" * 8),
    _fault("wrong-identity", "sends 974000124", "identity", "mmsi", 974000124),
    _fault("hex-id-differs", "its Hex ID is not the one on 406 MHz", "hex-id same-hex-id", "hex_id", "193DF38004FFBFF"),
    _fault("active-as-test", "one message in eight has status 15", "active", "statuses", (14,) * 7 + (15,)),
    _fault("test-as-active", "its self-test has status 14", "test", "test_status", 14),
    _fault("no-hex-id", "sends only EPIRB ACTIVE", "texts alternation", "texts", (_ACTIVE,)),
    _fault("texts-out-of-turn", "sends each text twice running", "alternation", "texts", (_ACTIVE, _ID, _ID, _ACTIVE)),
    _fault("texts-first", "its texts open the burst", "text-places", "text_places", (0, 1)),
)
_SCHEDULE = (
    _fault("seven-messages", "seven messages in a burst", "burst", "messages", 7),
    _fault("nine-messages", "nine messages in a burst", "burst", "messages", 9),
    _fault("wide-spacing", "messages 76 slots apart", "spacing", "spacing_slots", 76),
    _fault("jitters", "every other message is 650 µs late", "jitter", "jitter_s", 650e-6, 600e-6),
    _fault("channels-in-pairs", "changes channel every other message", "channels", "channels_hz", (A, B, B, A)),
    _fault("long-minute", "bursts 2251 slots apart", "interval", "frame_slots", 2251),
    _fault(
        "late-reselection",
        "2476 slots after time-out 0",
        "reselection",
        "reselection_slots",
        (2476, 2476),
        (2475, 2475),
    ),
    _fault("wrong-offset", "announces its next burst one slot late", "slot-offset", "offset_error_slots", 1),
    _fault("skips-a-time-out", "counts 7, 6, 6, 4", "time-out", "timeouts", (7, 6, 6, 4, 3, 2, 1, 0)),
)

FAULTS = (*_CARRIER, *_MODULATION, *_RAMPS, *_MESSAGES, *_SCHEDULE)
