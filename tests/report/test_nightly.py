import json
import shutil
import signal
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from filelock import FileLock
from hypothesis import given
from hypothesis import strategies as st

import rigging
from epirb_rig.evidence.stored import run_folders
from epirb_rig.nightly.budget import choose
from records import BEGINNING, rewrite

HEARD = "    The beacon is activated\n    A distress call should be heard within 5 minutes\n"
CARRIER = HEARD + "    The carrier should be within 10 ppm of 156.525 MHz\n"
SOAKED = "    The beacon has soaked at -20 °C for 12 hours\n" + HEARD


def suite_of(folder, **tests):
    path = folder / "suite.robot"
    path.write_text(rigging.HEADER + "".join(f"{name}\n{steps}" for name, steps in tests.items()), encoding="utf-8")
    return path


def records_in(folder):
    return [json.loads((each / "run.json").read_text(encoding="utf-8")) for each in run_folders(folder)]


@pytest.fixture
def nights(tmp_path):
    return tmp_path / "nights"


@pytest.fixture
def nightly(command, nights):
    return lambda *words: command("nightly", "--output", nights, "--least-free-gb", 0, *words)


@pytest.fixture
def hook(monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.posts.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(server.status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

        def log_message(self, *args):
            pass

    monkeypatch.setenv("no_proxy", "*")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.posts, server.status, server.url = [], 200, f"http://127.0.0.1:{server.server_port}/secret"
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        yield server
        server.shutdown()


def test_a_night_runs_what_fits_and_tells_the_webhook(tmp_path, nightly, nights, hook):
    suite = suite_of(tmp_path, Long=SOAKED, Short=CARRIER)
    beacon = rigging.edited(tmp_path, "beacon", "vhf-dsc", ("name: vhf-dsc", "name: <!channel>"))
    answer = nightly(suite, "--beacon", beacon, "--fault", "carrier-high", "--webhook", hook.url)
    assert answer.code == 1
    assert "Left out: Long: it takes 1" in answer.out
    (record,) = records_in(nights)
    assert [each["name"] for each in record["tests"]] == ["Short"]
    (post,) = hook.posts
    assert (post["verdict"], post["simulated"]) == ("fail", True)
    assert (post["newly_failing"], post["left_out"]) == (["Short"], ["Long"])
    assert post["text"].startswith("&lt;!channel&gt; on virtual: FAIL (SIMULATED)")
    page = (nights / "index.html").read_text(encoding="utf-8")
    assert f"{post['run']}/conformance.html" in page
    assert "more than the budget of 10 h" in page
    assert "NO RESULT YET" not in page


@pytest.mark.parametrize("status", [500, 302])
def test_a_broken_webhook_costs_no_verdict_and_keeps_its_secret(tmp_path, nightly, hook, status):
    hook.status = status
    answer = nightly(suite_of(tmp_path, Short=HEARD), "--webhook", hook.url)
    assert answer.code == 0
    assert f"status {status}" in answer.out
    assert "secret" not in answer.out + answer.err


@pytest.mark.parametrize(
    ("words", "said"),
    [(("--budget", "10"), "--budget: "), (("--budget", "1 s"), "No test fits"), (("--bench", "none"), "no bench file")],
)
def test_a_wrong_command_runs_nothing_and_is_posted(tmp_path, nightly, nights, hook, words, said):
    answer = nightly(suite_of(tmp_path, Short=HEARD), "--webhook", hook.url, *words)
    assert (answer.code, run_folders(nights)) == (2, [])
    assert said in answer.err
    assert said in hook.posts[0]["text"]


@pytest.mark.parametrize("address", ["file:///hook", "http://127.0..1/hook", "http://127.0.0.1:99999/hook"])
def test_a_webhook_must_be_a_web_address(nightly, address):
    answer = nightly("--webhook", address)
    assert (answer.code, "--webhook" in answer.err) == (2, True)


@pytest.mark.parametrize("cause", ["GB free", "the doctor says"])
def test_an_unfit_bench_or_a_full_disk_is_a_night_with_no_tests(tmp_path, nightly, nights, cause):
    deaf = rigging.edited(tmp_path, "bench", "virtual", ("{dsc: 50 dB, ", "{"))
    words = ("--least-free-gb", 1e9) if cause == "GB free" else ("--bench", deaf)
    answer = nightly(suite_of(tmp_path, Short=HEARD), *words)
    (record,) = records_in(nights)
    assert (answer.code, record["verdict"], record["tests"]) == (3, "rig-error", [])
    assert cause in answer.out
    assert cause[1:] in (nights / "index.html").read_text(encoding="utf-8")


def test_a_bench_that_cannot_be_made_safe_is_no_pass(tmp_path, nightly, nights, monkeypatch):
    monkeypatch.setattr("epirb_rig.cli.overnight.make_safe_alone", lambda *_: ["the supply is silent."])
    answer = nightly(suite_of(tmp_path, Short=HEARD))
    assert (answer.code, records_in(nights)[0]["verdict"]) == (3, "rig-error")
    assert "NOT SAFE: the supply is silent." in (nights / "index.html").read_text(encoding="utf-8")


def test_two_nightly_runs_do_not_share_a_folder(tmp_path, nightly, nights):
    with FileLock(nights / "nightly.lock"):
        answer = nightly(suite_of(tmp_path, Short=HEARD))
    assert (answer.code, "another nightly run" in answer.err) == (3, True)


@pytest.mark.parametrize(
    ("stop", "faults", "verdict"), [(signal.SIGKILL, ("--fault", "carrier-high"), "fail"), (signal.SIGTERM, (), "pass")]
)
def test_an_interrupted_night_resumes_at_its_unfinished_test(tmp_path, nightly, nights, command, stop, faults, verdict):
    stopper = f"    Evaluate    'STOP' in os.environ and os.kill(os.getpid(), {stop.value})\n"
    suite = suite_of(
        tmp_path, First=CARRIER, Second=HEARD + stopper + "    The rig listens for 1 minute\n", Third=HEARD
    )
    words = ["nightly", suite, "--output", nights, "--least-free-gb", "0", *faults]
    subprocess.run(["env", "STOP=1", sys.executable, "-m", "epirb_rig", *words], capture_output=True, check=False)
    (broken,) = run_folders(nights)
    partial = command("report", broken)
    assert partial.code == (1 if faults else 3)
    assert "Third" in (broken / "conformance.html").read_text(encoding="utf-8")

    answer = nightly(suite, *faults)
    resumed = records_in(nights)[1]
    assert f"Resuming {broken.name} at 'Second'" in answer.out
    assert [(each["name"], each["verdict"]) for each in resumed["tests"]] == [("Second", "pass"), ("Third", "pass")]
    assert (answer.code, resumed["verdict"]) == (1 if faults else 0, verdict)
    assert "1 night<" in (nights / "index.html").read_text(encoding="utf-8")
    assert "Resuming" not in nightly(suite, *faults).out

    shutil.rmtree(broken)
    assert "Put that one back" in command("report", run_folders(nights)[0]).err


def test_a_night_is_not_resumed_on_other_firmware(tmp_path, nightly, nights):
    suite = suite_of(tmp_path, First=HEARD, Second=HEARD)
    nightly(suite)
    rewrite(run_folders(nights)[0], complete=False, tests=records_in(nights)[0]["tests"][:1])
    flashed = rigging.edited(tmp_path, "beacon", "vhf-dsc", ('"1.0"', '"1.1"'))
    assert "Tonight: 2 tests" in nightly(suite, "--beacon", flashed).out


def test_only_old_passing_recordings_are_pruned(tmp_path, nightly, nights, command):
    suite = suite_of(tmp_path, Short=CARRIER)
    nightly(suite, "--fault", "carrier-high")
    nightly(suite, "--fault", "baud-fast")
    nightly(suite)
    failed, unjudged_defect, passed = run_folders(nights)
    recent, by_hand = (shutil.copytree(passed, nights / name) for name in ("0-recent", "0-by-hand"))
    (by_hand / "night.json").unlink()
    for folder in (failed, unjudged_defect, passed, by_hand):
        rewrite(folder, started=BEGINNING.isoformat())
    before = set(nights.glob("*/**/*.*"))
    nightly(suite)
    assert {each for each in before if not each.exists()} == {
        passed / f"recordings/dsc-001.sigmf-{each}" for each in ("meta", "data")
    }
    assert any(recent.glob("recordings/*"))
    assert "2 pruned" in (passed / "conformance.html").read_text(encoding="utf-8")
    assert command("report", passed).code == 0


@given(st.lists(st.integers(0, 12), min_size=1, max_size=8), st.sets(st.integers(0, 7)))
def test_the_budget_holds_and_every_test_that_can_fit_gets_its_turn(hours, failing):
    estimates, last_run = {str(number): each * 3600.0 for number, each in enumerate(hours)}, {}
    for night in range(len(hours)):
        chosen, left_out = choose(estimates, 36000, last_run, set(map(str, failing)))
        assert sum(chosen.values()) <= 36000
        assert list(chosen) == [each for each in estimates if each not in left_out]
        last_run |= dict.fromkeys(chosen, night)
    assert set(last_run) == {name for name, seconds in estimates.items() if seconds <= 36000}


def test_a_failing_test_goes_before_a_shorter_one():
    chosen, _ = choose({"waiting": 1, "short": 5, "failing": 6}, 8, {"short": 1, "failing": 1}, {"failing"})
    assert list(chosen) == ["waiting", "failing"]
