"""Sign-off files for the tests."""

import datetime
import json

from epirb_rig.standards import guided
from epirb_rig.standards.checklist import open_beacon
from rigging import run, run_steps

TODAY = datetime.datetime.now(datetime.UTC).date()

# From the standards' texts: each reading on its limit, and just on the wrong side of it.
READINGS = {
    ("immersion", "step"): ("45 °C", "44.9 K"),
    ("immersion", "depth"): ("10 m", "9.9 m"),
    ("immersion", "time"): ("5 min", "4 min 59 s"),
    ("drop", "height"): ("20 m", "19.9 m"),
    ("wind", "speed"): ("100 knots", "185 km/h"),
    ("floating", "buoyancy"): ("20.1 N", "19.9 N"),
    ("release", "depth"): ("3.99 m", "4 m"),
}


def sound_answers(beacon="vhf-dsc"):
    unit = open_beacon(beacon)
    identities = {"hex-id": unit.satellite and unit.satellite.hex_id, "ais": unit.ais and unit.ais.mmsi}
    return {
        task.key: {
            each.key: READINGS[task.key, each.key][0] if each.limit else identities.get(each.key, "yes")
            for each in task.questions_for(unit)
        }
        for task in guided.TASKS.values()
        if task.claimed_by(unit)
    }


def signed(folder, tasks=(), beacon="vhf-dsc", **more):
    """JSON is YAML too."""
    head = {
        "format": 1,
        "serial_number": open_beacon(beacon).serial_number,
        "operator": "Inspector 7",
        "date": str(TODAY),
    }
    path = folder / "sign-off.yaml"
    path.write_text(json.dumps(head | {"tasks": dict(tasks)} | more, indent=1, ensure_ascii=False), encoding="utf-8")
    return str(path)


def run_signed(folder, tasks, *tests, beacon="vhf-dsc", **settings):
    """The guided suites, or those of their tests that are named."""
    options = [word for each in tests for word in ("--test", each)]
    return run(folder, "guided", beacon=beacon, options=options, sign_off=signed(folder, tasks, beacon), **settings)


def steps_signed(folder, steps, tasks=(), own_tasks=(), **settings):
    tests = [steps] if isinstance(steps, str) else steps
    return run_steps(folder, *tests, sign_off=signed(folder, tasks, own_tasks=dict(own_tasks)), **settings)
