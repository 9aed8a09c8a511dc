"""The limits on an EPIRB's AIS."""

from dataclasses import replace

from epirb_rig.standards.checks import Check

CHANNELS_HZ = {"A": 161.975e6, "B": 162.025e6}
CHANNEL_NAMES = {"A": "AIS 1", "B": "AIS 2"}
SLOT_S = 60 / 2250
MESSAGES, SPACING_SLOTS = 8, 75
ACTIVE_STATUS, TEST_STATUS = 14, 15
ACTIVE_TEXT, TEST_TEXT = "EPIRB ACTIVE", "EPIRB TEST"
EPIRB_PREFIX = 974
ENOUGH_BURSTS = 16
"""Twice the cycle of eight, in which the usual pattern sends each text on each channel."""

M1371 = ("MSC.471 B.5.1", "MSC.471 A.2.3.16")
_TEXTS = ("MSC.471 B.5.4",)

PRESENT = Check("ais.present", "AIS locating signal", ("MSC.471 A.2.3.16",))

CARRIER = Check("ais.carrier", "AIS carrier error", M1371, "Hz", -500, 500, clocked=True)
# M.1371 gives 1 W and no tolerance. Half of that is the recalled figure of IEC 61097-14.
POWER = Check("ais.power", "AIS power", M1371, "mW", low=500, basis="unconfirmed")
BIT_RATE = Check("ais.bit-rate", "AIS bit rate", M1371, "bit/s", 9599.52, 9600.48, clocked=True)
FIRST_BITS = Check("ais.deviation.bits-0-1", "AIS deviation in bits 0 and 1", M1371, "Hz", high=3400)
NEXT_BITS = Check("ais.deviation.bits-2-3", "AIS deviation in bits 2 and 3", M1371, "Hz", 1920, 2880)
TRAINING = Check("ais.deviation.training", "AIS deviation in bits 4 to 31", M1371, "Hz", 2160, 2640)
RUNS = Check("ais.deviation.runs", "AIS deviation on 00001111", M1371, "Hz", 2160, 2640)
ALTERNATIONS = Check("ais.deviation.alternations", "AIS deviation on 0101", M1371, "Hz", 1565, 1915)
MASK_NEAR = Check("ais.mask.near", "AIS spectrum above its mask, 10 to 25 kHz out", M1371, "dB", high=0)
MASK_FAR = Check("ais.mask.far", "AIS spectrum above its mask, 25 to 62.5 kHz out", M1371, "dB", high=0)
FREQUENCY_SETTLING = Check("ais.settling.frequency", "AIS frequency error after 1 ms", M1371, "Hz", high=1000)
POWER_SETTLING = Check("ais.settling.power", "AIS power error after 1 ms", M1371, "%", high=20)
RAMP_START = Check("ais.ramp.start", "Start of the AIS ramp in its slot", M1371, "µs", low=0)
RAMP_UP = Check("ais.ramp.bit-6", "AIS power at bit 6", M1371, "dB", low=-3)
LOWEST = Check("ais.ramp.lowest", "Lowest AIS power from bit 8", M1371, "dB", low=-1)
HIGHEST = Check("ais.ramp.highest", "Highest AIS power", M1371, "dB", high=1.5)
RAMP_DOWN = Check("ais.ramp.down", "AIS ramp down", M1371, "µs", high=832)
ON_AIR = Check("ais.on-air", "AIS time on the air", M1371, "ms", high=26.6)
LEAKAGE = Check("ais.leakage", "AIS power outside its slot", M1371, "dB", high=-50)

EXTREME = {
    CARRIER: replace(CARRIER, low=-1000, high=1000),
    TRAINING: replace(TRAINING, low=1920, high=2880),
    RUNS: replace(RUNS, low=1920, high=2880),
    ALTERNATIONS: replace(ALTERNATIONS, low=1390, high=2090),
}
"""The wider limits under extreme conditions."""

CRC = Check("ais.crc", "AIS frame check", M1371)
FORMAT = Check("ais.format", "AIS message format", M1371)
IDENTITY = Check("ais.identity", "AIS identity", M1371)
HEX_ID = Check("ais.hex-id", "Hex ID in AIS", _TEXTS)
SAME_HEX_ID = Check("ais.same-hex-id", "Hex ID in AIS and on 406 MHz", _TEXTS)
ACTIVE = Check("ais.active", "AIS in active mode", M1371)
TEST = Check("ais.test", "AIS in test mode", (*M1371, "MSC.471 A.2.3.8"))

BURST = Check("ais.burst", "Number of AIS messages in a burst", M1371, low=MESSAGES, high=MESSAGES)
SPACING = Check("ais.spacing", "Spacing of AIS messages", M1371, "slots", SPACING_SLOTS - 0.5, SPACING_SLOTS + 0.5)
# Each of two messages may be 3 bits from its slot.
JITTER = Check("ais.jitter", "Slot timing of one AIS message against the next", M1371, "µs", -625, 625)
CHANNELS = Check("ais.channels", "AIS channels in turn", M1371)
INTERVAL = Check("ais.interval", "Interval between AIS bursts", M1371, "slots", 2249.5, 2250.5)
RESELECTION = Check("ais.reselection", "Interval between AIS bursts after time-out 0", M1371, "slots", 2024.5, 2475.5)
TIMEOUT = Check("ais.time-out", "AIS slot time-out", M1371)
OFFSET = Check("ais.slot-offset", "Announced AIS slot offset", M1371)
TEXTS = Check("ais.texts", "Both AIS texts on both channels", _TEXTS)
ALTERNATION = Check("ais.alternation", "AIS texts in turn", _TEXTS)
TEXT_PLACES = Check("ais.text-places", "Place of the texts in the AIS bursts", M1371, basis="unconfirmed")

DEVIATION_CHECKS = (FIRST_BITS, NEXT_BITS, TRAINING, RUNS, ALTERNATIONS)
MASK_CHECKS = (MASK_NEAR, MASK_FAR)
RAMP_CHECKS = (FREQUENCY_SETTLING, POWER_SETTLING, RAMP_START, RAMP_UP, LOWEST, HIGHEST, RAMP_DOWN, ON_AIR, LEAKAGE)
MESSAGE_CHECKS = (CRC, FORMAT, IDENTITY, HEX_ID)
SCHEDULE_CHECKS = (BURST, SPACING, JITTER, CHANNELS, INTERVAL, RESELECTION, TIMEOUT, OFFSET)
TEXT_CHECKS = (TEXTS, ALTERNATION, TEXT_PLACES)
CHECKS = (
    *(PRESENT, CARRIER, POWER, BIT_RATE, *DEVIATION_CHECKS, *MASK_CHECKS, *RAMP_CHECKS),
    *(*MESSAGE_CHECKS, SAME_HEX_ID, ACTIVE, TEST, *SCHEDULE_CHECKS, *TEXT_CHECKS),
)
