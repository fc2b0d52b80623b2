"""One study gives the same cube on a dask cluster, as Slurm jobs, and on Slurm workers."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import dask
import pytest
from distributed import LocalCluster

import soilsweep
from soilsweep.sweep.cluster import connected
from soilsweep.sweep.credentials import credentials
from support import slurm
from support.running import (
    COMMAND,
    PATIENCE,
    TO_CUBE,
    assert_same_values,
    call,
    mishap,
    run,
    stored,
    wait_for,
)
from support.studies import ROOT, saved, springs

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}


@pytest.mark.long
def test_a_dask_cluster_that_loses_a_worker(work, unbroken):
    environment = mishap("kill worker", work / "struck", target="*/receipts/3.json")
    with LocalCluster(n_workers=0, **LOOPBACK) as cluster, workers(cluster, 2, environment):
        run("run", "study.yaml", "--scheduler", cluster.scheduler_address, *TO_CUBE, cwd=work)
    assert (work / "struck").exists()
    assert_same_values(work / "results/study", unbroken)


@pytest.mark.long
def test_workers_that_outlive_runs_keep_cases_unless_forced(tmp_path):
    def said(k_s, *flags):
        saved(springs(k_s), tmp_path / "study.yaml")
        words = ("--scheduler", cluster.scheduler_address, *TO_CUBE, *flags)
        return run("run", "study.yaml", *words, cwd=tmp_path)

    stored(springs([10, 40]), tmp_path / "results/study")
    with LocalCluster(n_workers=0, **LOOPBACK) as cluster, workers(cluster, 1, {}):
        assert "2 kept from earlier runs, 1 solved" in said([10, 20, 40])
        assert_same_values(tmp_path / "results/study", soilsweep.solve(springs([10, 20, 40])))
        stored(springs([10, 40]), tmp_path / "results/study")
        assert "kept from" not in said([10, 20, 40], "--forcerun", "solve")


@pytest.mark.long
def test_a_run_says_that_it_waits_for_workers_and_that_the_scheduler_has_gone(work):
    with LocalCluster(n_workers=0, **LOOPBACK) as cluster:
        words = [*COMMAND, "run", "study.yaml", "--scheduler", cluster.scheduler_address]
        process = subprocess.Popen(words, cwd=work, stderr=subprocess.PIPE, text=True)
        assert "waiting for workers" in process.stderr.readline()
    gone, failed = process.communicate(timeout=PATIENCE)[1].splitlines()
    assert process.returncode == 1
    assert f"the dask scheduler at {words[-1]} has gone" in gone
    assert "the same command resumes" in failed


@pytest.mark.long
def test_a_worker_with_another_solver_is_refused(work):
    other = shutil.copytree(ROOT / "pipeline", work / "other")
    with (other / "soilsweep/grounds/halfspace.py").open("a") as file:
        file.write("ANOTHER_VERSION = True\n")
    with (
        LocalCluster(n_workers=0, **LOOPBACK) as cluster,
        workers(cluster, 1, {"PYTHONPATH": str(other)}),
    ):
        said = run(
            "run", "study.yaml", "--scheduler", cluster.scheduler_address, cwd=work, status=1
        )
    assert "another version of the solver" in said
    assert not (work / "results/study/cube.zarr").exists()


@contextlib.contextmanager
def workers(cluster, count, environment):
    words = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
    words += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
    words += ["--dashboard-address", "127.0.0.1:0"]
    started = [subprocess.Popen(words, env=os.environ | environment) for _ in range(count)]
    try:
        wait_for(lambda: len(cluster.scheduler.workers) == count)
        yield
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_a_missing_extra_is_named(work, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = call("run", work / "study.yaml", "--scheduler", "127.0.0.1:1")
    assert done.status == 2
    assert "soilsweep[cluster]" in done.err


@pytest.mark.long
def test_a_scheduler_with_tls_needs_the_users_certificate(tmp_path):
    key = tmp_path / "key.pem"
    files = {
        f"distributed.comm.tls.{k}": str(key) for k in ("ca-file", "client.cert", "client.key")
    }
    with credentials(key) as tls, LocalCluster(n_workers=0, security=tls, **LOOPBACK) as cluster:
        for wrong in ({}, dict.fromkeys(files, str(tmp_path / "missing.pem"))):
            with dask.config.set(wrong), pytest.raises(soilsweep.UserError, match="needs ca-file"):
                connected(cluster.scheduler_address)
        with dask.config.set(files), connected(cluster.scheduler_address) as client:
            assert client.nthreads() == {}


def test_a_key_replaces_one_that_a_kill_has_left_and_goes_after_an_error(tmp_path):
    key = tmp_path / "key.pem"
    key.write_text("old")
    key.chmod(0o644)
    with contextlib.suppress(KeyboardInterrupt), credentials(key):
        assert key.stat().st_mode & 0o777 == 0o600
        assert "PRIVATE KEY" in key.read_text()
        raise KeyboardInterrupt
    assert not key.exists()


def test_a_disk_without_permissions_gets_no_key(tmp_path, monkeypatch):
    key = tmp_path / "key.pem"
    monkeypatch.setattr(os, "fdopen", lambda *given: key.chmod(0o777) or open(*given))  # noqa: PTH123, SIM115
    with pytest.raises(soilsweep.UserError, match="from other users"), credentials(key):
        pass
    assert not key.exists()


@pytest.fixture
def inside(work):
    if reason := slurm.missing():
        pytest.skip(reason)
    with slurm.one_node_slurm() as words:
        yield [*words, f"--wd={work}"]


def jobs(inside):
    listing = [*inside, "squeue", "--states=all", "--noheader", "--format=%m %l"]
    return subprocess.run(listing, capture_output=True, text=True, check=True).stdout.splitlines()


@pytest.mark.slurm
@pytest.mark.long
def test_slurm_jobs(work, inside, unbroken):
    # Short jobs, so that even this small study is scattered.
    flags = (*TO_CUBE, "--config", "job_seconds=0.3", "--seconds-between-status-checks", "1")
    run("run", "study.yaml", "--profile", "slurm", *flags, cwd=work, prefix=inside)
    assert_same_values(work / "results/study", unbroken)
    assert len(jobs(inside)) > 1
    for megabytes, time in map(str.split, jobs(inside)):
        assert 500 < int(megabytes.removesuffix("M")) < 1000
        assert time == "11:00"


@pytest.mark.slurm
@pytest.mark.long
def test_a_killed_slurm_job_is_retried_with_more_memory_whatever_the_studys_name(work, inside):
    names = "Плита (v2) a+b", "o'dd, $(touch pwned) {x}"
    paths = [saved(springs(), work / f"{name}.yaml") for name in names]
    environment = mishap("kill worker", work / "struck", target="*/receipts/0.json")
    run("run", *paths, "--profile", "slurm", cwd=work, prefix=inside, environment=environment)
    assert sorted(job.split()[0] for job in jobs(inside)) == [
        *["1000M"] * 2,
        "1400M",
        *["700M"] * 2,
    ]
    assert all((work / "results" / name / "report.html").exists() for name in names)
    assert not list(work.rglob("pwned"))


JOBQUEUE = ("run", "study.yaml", "--profile", "jobqueue")


@pytest.mark.slurm
@pytest.mark.long
def test_slurm_workers_serve_nobody_without_the_runs_key(work, inside, unbroken):
    out, other = work / "o'dd, $(touch pwned) x", work / "other.pem"
    environment = mishap("wait", work / "struck", target="*/receipts/3.json")
    with ThreadPoolExecutor() as pool, credentials(other):
        words = (*JOBQUEUE, "--cores", "2", "--out", out, *TO_CUBE)
        running = pool.submit(run, *words, cwd=work, prefix=inside, environment=environment)
        wait_for(lambda: (work / "struck").exists() or running.done())
        try:
            assert not running.done(), running.result()
            (key,) = out.rglob("*.pem")
            assert key.stat().st_mode & 0o777 == 0o600
            script = (sys.executable, ROOT / "tests/support/ports.py", key, other)
            ports = json.loads(subprocess.check_output([*inside, *script]))
        finally:
            (work / "struck").unlink(missing_ok=True)
        running.result()
    assert_same_values(out / "study", unbroken)
    assert [job.split()[1] for job in jobs(inside)] == ["11:00", "11:00"]
    assert not [*work.rglob("*.pem"), *work.rglob("pwned")]
    assert {name == "solve" for name, _ in ports["tls"]} == {True, False}  # scheduler and workers
    for _, (the_runs_key, another_key, no_key) in ports["tls"]:
        assert (the_runs_key, another_key, no_key) == (True, False, False)
    assert set(map(tuple, ports["plain"])) == {("127.0.0.1", "HTTP/1.1 404")}


@pytest.mark.slurm
@pytest.mark.long
def test_a_cancelled_job_of_two_workers_is_replaced_with_the_sites_walltime(work, inside, unbroken):
    site = {"cores": 2, "walltime": "00:30:00", "scheduler-options": {"protocol": "tcp://"}}
    saved({"jobqueue": {"slurm": site}}, work / "dask/jobqueue.yaml")
    environment = mishap("wait", work / "struck", target="*/receipts/3.json")
    environment |= {"DASK_CONFIG": str(work / "dask")}
    with ThreadPoolExecutor() as pool:
        words = (*JOBQUEUE, "--cores", "1", *TO_CUBE)
        running = pool.submit(run, *words, cwd=work, prefix=inside, environment=environment)
        wait_for(lambda: (work / "struck").exists() or running.done())
        subprocess.run([*inside, "scancel", "--user=root"], check=True)
        running.result()
    assert_same_values(work / "results/study", unbroken)
    assert [job.split()[1] for job in jobs(inside)] == ["30:00", "30:00"]
