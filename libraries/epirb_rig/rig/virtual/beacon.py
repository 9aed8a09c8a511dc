"""Builds the virtual unit that a beacon file describes."""

from collections.abc import Sequence
from dataclasses import replace

from epirb_hardware.virtual.beacons.ais import AisRadio
from epirb_hardware.virtual.beacons.battery import Pack
from epirb_hardware.virtual.beacons.epirb import EpirbRadio
from epirb_hardware.virtual.beacons.fault import altered
from epirb_hardware.virtual.beacons.faults import CHANGES
from epirb_hardware.virtual.beacons.fgb import FgbRadio
from epirb_hardware.virtual.beacons.homer import Homer
from epirb_hardware.virtual.beacons.machine import Traits
from epirb_hardware.virtual.beacons.programme import Radio
from epirb_hardware.virtual.beacons.sgb import SgbRadio
from epirb_hardware.virtual.beacons.vhf import VhfRadio
from epirb_hardware.virtual.transmitters.dsc import Alert
from epirb_hardware.virtual.transmitters.sart import Transponder
from epirb_hardware.virtual.transmitters.strobe import Strobe
from epirb_rig.config.beacon_file import Beacon
from epirb_rig.errors import InputError


def traits_of(beacon: Beacon, faults: Sequence[str]) -> Traits:
    traits = Traits(_radio(beacon), beacon.supply.lowest, beacon.supply.highest, _pack(beacon))
    transponder = Transponder() if "sart" in beacon.features else None
    traits = replace(traits, transponder=transponder, strobe=Strobe() if "light" in beacon.features else None)
    for fault in faults:
        try:
            traits = altered(traits, CHANGES[fault])
        except (AttributeError, TypeError):
            raise InputError(
                f"The fault '{fault}' does not fit the beacon '{beacon.name}'. See 'epirb-rig faults' for its beacon."
            ) from None
    return traits


def _pack(beacon: Beacon) -> Pack:
    if (battery := beacon.battery) is None:
        return Pack()
    cold_share = battery.cold_ah / battery.capacity
    return Pack(battery.capacity * 3600, cold_share, aged_coulombs=battery.pre_discharge_ah * 3600)


def _radio(beacon: Beacon) -> Radio:
    if beacon.dsc is None:
        return EpirbRadio(satellite=_satellite(beacon), ais=_ais(beacon), homer=_homer(beacon))
    if beacon.dsc.has_position:
        return VhfRadio(Alert(beacon.dsc.mmsi, position_digits="1453001215", time_digits="0930"))
    return VhfRadio(Alert(beacon.dsc.mmsi))


def _satellite(beacon: Beacon) -> Radio | None:
    if (declared := beacon.satellite) is None:
        return None
    kind = FgbRadio if declared.signal == "406" else SgbRadio
    return kind(hex_id=declared.hex_id, channel_hz=declared.channel, homer="121.5" in beacon.features)


def _ais(beacon: Beacon) -> AisRadio | None:
    if beacon.ais is None:
        return None
    hex_id = beacon.satellite.hex_id_15 if beacon.satellite else "0" * 15
    # C/S T.018 gives each locating signal 3 s of a self-test.
    return AisRadio(int(beacon.ais.mmsi), hex_id, test_messages=2 if "406-sgb" in beacon.bands else 8)


def _homer(beacon: Beacon) -> Homer | None:
    """Alone it is continuous. Beside 406 MHz it starts later, and is on for 60 % of the time."""
    if beacon.homing is None:
        return None
    channels_hz = tuple(float(band) * 1e6 for band in beacon.bands["homing"])
    if beacon.satellite is None:
        return Homer(channels_hz)
    return Homer(channels_hz, starts_after_s=35, on_s=1.35, off_s=0.9)
