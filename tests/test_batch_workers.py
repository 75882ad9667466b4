"""Real processes: the tables are the same whoever makes them, and whatever befalls the makers."""

import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

import pathfinder_sim as ps
from pathfinder_sim.scenarios.batch import cluster

posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

PLUGIN = """
import os, signal, time
from pathlib import Path
from pathfinder_sim import OfferPlan
from worker_test_limits import most

class Front:
    def plan(self, selection):
        print("a plug-in may print")
        if notes := os.environ.get("NOTE_PIDS"):
            Path(notes, str(os.getpid())).touch()
            time.sleep(0.1)
        if (fuse := os.environ.get("DIE_ONCE")) and not os.path.exists(fuse):
            Path(fuse).touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return OfferPlan([one.flight for one in selection.candidates][: most()])

class Deadly:
    def plan(self, selection):
        os._exit(1)
"""
SCRIPT = """
import pathfinder_sim as ps
from pathfinder_sim.scenarios.results import store
store._CHUNK_S = 0.1, 0.1
ps.run(ps.load_scenario("jfk-paper", {keys}), out="out", replications=500, workers=2)
"""
KEYS = {"variants": {"wait": {"atc.policy": "wait"}, "own": {"atc.policy": "own:Front"}}}


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own.py").write_text(PLUGIN)
    Path("worker_test_limits.py").write_text("def most():\n    return 3\n")
    yield ps.load_scenario("jfk-paper", KEYS)
    sys.modules.pop("worker_test_limits", None)


def same(one, other):
    return all(one.table(name).equals(other.table(name)) for name in other.tables)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@posix_only
def test_two_workers_match_one_even_if_a_worker_is_killed(study, tmp_path, monkeypatch):
    expected = ps.run(study, replications=20, workers=1)
    monkeypatch.setenv("DIE_ONCE", str(tmp_path / "died"))
    assert same(ps.run(study, replications=20, workers=2, out="out"), expected)
    assert (tmp_path / "died").exists()


def test_a_run_that_always_kills_its_worker_is_recorded(study):
    deadly = ps.load_scenario(study, {"variants.own.atc.policy": "own:Deadly"})
    errors = ps.run(deadly, workers=2).runs["error"]
    assert errors.isna().tolist() == [True, False]
    assert "worker died" in errors[1]


@posix_only
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_a_stopped_script_leaves_no_worker_and_resumes(study, tmp_path, ending):
    psutil = pytest.importorskip("psutil")
    Path("unguarded.py").write_text(SCRIPT.format(keys=KEYS))
    (pids := tmp_path / "pids").mkdir()
    with subprocess.Popen(
        [sys.executable, "unguarded.py"],
        env=os.environ | {"NOTE_PIDS": str(pids)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as driver:
        try:
            wait_until(lambda: len(list(pids.iterdir())) == 2 and any(Path("out").glob("chunks/*")))
            workers = [psutil.Process(int(path.name)) for path in pids.iterdir()]
            driver.send_signal(getattr(signal, ending))
            driver.wait(120)
        finally:
            driver.kill()

    def has_ended(worker):
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(lambda: all(map(has_ended, workers)))
    stored = len(ps.load_results("out").runs)
    replications = stored // 2 + 3
    resumed = ps.run(study, out="out", replications=replications, workers=1)
    assert resumed.new_runs == 2 * replications - stored
    assert same(resumed, ps.run(study, replications=replications, workers=1))


def test_a_dask_cluster_matches_one_worker_without_the_plugins_files(study):
    distributed = pytest.importorskip("distributed")
    expected = ps.run(study, replications=10, workers=1)
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        worker_dashboard_address=None,
    ) as local:
        Path("away").mkdir()
        for name in ("own.py", "worker_test_limits.py"):
            Path(name).rename(Path("away", name))
        del sys.modules["worker_test_limits"]
        moved = ps.load_scenario(study, {"variants.own.atc.policy": "away/own.py:Front"})
        assert same(ps.run(moved, replications=10, scheduler=local.scheduler_address), expected)


def test_a_scheduler_that_does_not_answer(study, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_CONNECT_S", 0.2)
    with socket.socket() as reserved, pytest.raises(ps.InputError, match="no Dask scheduler"):
        reserved.bind(("127.0.0.1", 0))
        ps.run(study, scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
