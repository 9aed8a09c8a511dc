"""A virtual bench in real time, outside the rig's process. To the rig it is a real one, with locks and a guardian."""

import contextlib
import json
import os
import secrets
import signal
import subprocess
import sys
import threading
import time
from multiprocessing.connection import Listener
from pathlib import Path

import numpy as np

from epirb_hardware import drivers
from epirb_hardware.clock import WallClock
from epirb_hardware.roles import Site
from epirb_hardware.virtual.beacons.fault import altered
from epirb_hardware.virtual.instruments import serve
from epirb_hardware.virtual.receiver import Flaws, VirtualReceiver
from epirb_hardware.virtual.world import Harness, World
from epirb_rig.rig.virtual.beacon import traits_of
from epirb_rig.standards.checklist import open_beacon

TESTS = Path(__file__).parents[1]
HEADER = "*** Settings ***\nResource    epirb_rig/beacon.resource\n\n*** Test Cases ***\n"
CONTROLS = {"float_switch": 1, "water_contacts": 2, "manual_switch": 3}
USUAL = {"relays": "numato", "inputs": "numato", "supply": "scpi", "chamber": "watlow-f4"}
PATIENCE_S = 120


def eventually(condition, within_s=PATIENCE_S):
    deadline_s = time.monotonic() + within_s
    while not condition():
        if time.monotonic() > deadline_s:
            return False
        time.sleep(0.05)
    return True


class OutsideBench:
    """`changes` holds every state that the rig has put the bench in, with its time. `sections` go in the bench file."""

    def __init__(self, folder, models=USUAL, timeout_s=30, **sections):
        self.folder, self.path = folder, folder / "bench.yaml"
        self._sound = altered(traits_of(open_beacon("vhf-dsc"), ()), {"radio.first_burst_s": 1.0})
        wires = {name: (number, True) for name, number in CONTROLS.items()}
        harness = Harness(wires, {"lid": (1, True)}, has_supply="supply" in models)
        self.world = world = World(WallClock(), self._sound, harness, 0)
        world.oven.fastest_k_per_min, world.oven.settling_s = 3000, 0.1
        self.changes, self.receiver_mishaps, self._processes = [], {}, []
        parts = {"relays": world.relays, "inputs": world.relays, "supply": world.supply, "chamber": world.oven}
        self.servers = {role: serve(name, parts[role], self._turn, world.clock) for role, name in models.items()}
        self._key = secrets.token_hex(8)
        self._listener = Listener(("127.0.0.1", 0), authkey=self._key.encode())
        self._receiver = None
        threading.Thread(target=self._serve_samples, daemon=True).start()
        settings = {name: each for name, each in (self._settings(models, timeout_s) | sections).items() if each}
        self.path.write_text(json.dumps(settings, indent=1, ensure_ascii=False), encoding="utf-8")

    def fit_beacon(self, changes):
        with self.world.turn():
            self.world.beacon.traits = altered(self._sound, changes)

    def open_lid(self):
        with self.world.turn():
            self.world.lid_shut = False

    def upset_receiver(self, mishap):
        """It lasts until `recover`, through any restart."""
        with self.world.turn():
            self.receiver_mishaps[mishap] = self.world.clock.now()
            if self._receiver:
                self._receiver._strikes[mishap] = self.world.clock.now()

    def recover(self):
        self.receiver_mishaps.clear()
        for server in self.servers.values():
            server.recover()
        with self.world.turn():
            self.world.lid_shut = True

    @property
    def active(self):
        with self.world.turn():
            return self.world.beacon.active

    @property
    def ever_active(self):
        return any(state["active"] for _, state in self.changes)

    @property
    def unsafe(self):
        """Whatever is not in its safe state."""
        with self.world.turn():
            return {name: value for name, value in self._state().items() if value}

    def suite(self, *tests):
        """Each test is a list of steps."""
        path = self.folder / "suite.robot"
        bodies = (f"Test {n}\n" + "".join(f"    {step}\n" for step in steps) for n, steps in enumerate(tests, 1))
        path.write_text(HEADER + "".join(bodies), encoding="utf-8")
        return path

    def start(self, command, *arguments, robot=(), **streams):
        """`epirb-rig` as a process of its own, with its console in console.txt."""
        line = [sys.executable, "-m", "epirb_rig", command, "--bench", self.path, *arguments, *robot]
        with (self.folder / "console.txt").open("ab") as console:
            streams = {"stdin": subprocess.DEVNULL, "stdout": console, "stderr": console, **streams}
            # A background job hands down an ignored SIGINT.
            process = subprocess.Popen(["env", "--default-signal", *line], env=environment(), **streams)
        self._processes.append(process)
        return process

    @property
    def console(self):
        return (self.folder / "console.txt").read_text(errors="replace")

    def guardians(self):
        """The processes that guard this very bench file."""
        ending = f"epirb_rig.rig.safety.guardian\0{self.path.resolve()}\0".encode()
        pids = []
        for line in Path("/proc").glob("[0-9]*/cmdline"):
            with contextlib.suppress(OSError):
                pids += [int(line.parent.name)] * line.read_bytes().endswith(ending)
        return pids

    def close(self):
        for process in self._processes:
            process.kill()
            process.wait()
        # One that lived on would talk to whatever gets these ports next.
        for pid in self.guardians():
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        for server in self.servers.values():
            server.close()
        self._listener.close()

    def _state(self):
        world = self.world
        return {
            "active": world.beacon.active,
            "relays": sorted(world.relays.energised),
            "supply": world.supply.on,
            "chamber": round(world.oven.set_point - 23),
        }

    @contextlib.contextmanager
    def _turn(self):
        with self.world.turn():
            with self.world.turn():
                yield
            if not self.changes or self.changes[-1][1] != self._state():
                self.changes.append((time.monotonic(), self._state()))

    def _settings(self, models, timeout_s):
        extras = {
            "relays": {"channels": {name: {"number": number, "safe": "open"} for name, number in CONTROLS.items()}},
            "inputs": {"channels": {"lid": {"number": 1}}},
            "supply": {"never_above": "12 V"},
            "chamber": {"allowed": {"from": "-40 °C", "to": "80 °C"}, "stable_after": "0 s", "arrives_within": "60 s"},
        }
        settings = {"name": "outside", "containment": "shielded-box"}
        for role, name in models.items():
            port, kind = self.servers[role].port, drivers.find(role, name)
            with contextlib.closing(kind(Site(role, port, self.world.clock, 30), kind.Options())) as driver:
                identity = driver.identify()
            settings[role] = {"driver": name, "port": port, "identity": identity, "timeout": f"{timeout_s} s"}
            settings[role] |= extras[role]
        receiver = {
            "driver": "bench.far_receiver:FarReceiver",
            "port": str(self._listener.address[1]),
            "options": {"key": self._key},
            "path_loss": {"dsc": "50 dB"},
            "reference": {"accuracy": "0.01 ppm"},
        }
        return settings | {"receivers": {"marine": receiver}}

    def _serve_samples(self):
        while True:
            try:
                connection = self._listener.accept()
            except (EOFError, ConnectionError):
                continue
            except OSError:
                return
            flaws = Flaws({156.525e6: 30.0}, 0.004, self.receiver_mishaps)
            self._receiver = receiver = VirtualReceiver(self.world, flaws, np.random.default_rng(0))
            with connection, contextlib.closing(receiver), contextlib.suppress(EOFError, OSError):
                tuning, their_clock = connection.recv()
                receiver.start(tuning)
                connection.send(their_clock._origin - self.world.clock._origin)
                while connection.recv() is None:
                    with self.world.turn():
                        items = list(receiver.read())
                    connection.send(items)


def environment():
    """With it, the rig can import the receiver's driver."""
    return os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), str(TESTS)]))}
