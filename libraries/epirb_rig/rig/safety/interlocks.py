"""What must hold before a beacon is set off, heated or fed."""

from epirb_hardware.errors import UnsafeRequest
from epirb_rig.config.beacon_file import Beacon
from epirb_rig.config.bench_file import Bench, label


def missing_containment(bench: Bench) -> list[str]:
    if bench.containment or not bench.real_beacon:
        return []
    return [
        "the bench file declares no containment, and a live beacon can launch a rescue. Put it in a shielded box or on"
        " a cable, then add 'containment: shielded-box' or 'containment: cable'."
    ]


def overloads(bench: Bench, beacon: Beacon) -> list[str]:
    return overloads_at(bench, beacon.strongest_power.dbm)


def overloads_at(bench: Bench, strongest_dbm: float) -> list[str]:
    """Every transmitter reaches every input, so the strongest one and the least loss decide."""
    inputs = {
        label(("receivers", name)): (min(each.path_loss.values()), each.never_above)
        for name, each in bench.receivers.items()
    }
    if sensor := bench.power_sensor:
        inputs["the power sensor"] = sensor.path_loss, sensor.never_above
    problems = []
    for name, (loss_db, limit) in inputs.items():
        level_dbm, limit_dbm = strongest_dbm - loss_db, limit.dbm
        if level_dbm > limit_dbm + 1e-6:
            problems.append(
                f"{name} would get {level_dbm:+.1f} dBm, and its limit is {limit_dbm:+.1f} dBm. Add"
                f" {level_dbm - limit_dbm:.1f} dB of attenuation or more, and put the new path_loss in the bench file."
            )
    return problems


def check_temperature(bench: Bench, beacon: Beacon, celsius: float) -> None:
    if celsius not in beacon.temperature:
        raise UnsafeRequest(f"{celsius:g} °C was asked for; the beacon file allows {beacon.temperature}.")
    if bench.chamber and celsius not in bench.chamber.allowed:
        raise UnsafeRequest(f"{celsius:g} °C was asked for; this bench allows {bench.chamber.allowed}.")


def highest_volts(bench: Bench, beacon: Beacon) -> float:
    return min(beacon.supply.highest, bench.supply.never_above) if bench.supply else beacon.supply.highest


def check_voltage(bench: Bench, beacon: Beacon, volts: float) -> None:
    if volts > (highest := highest_volts(bench, beacon)):
        raise UnsafeRequest(f"{volts:g} V was asked for; this bench and beacon allow 0 to {highest:g} V.")
