"""Questions to a cube of many chunks: on any workers the same answers, from the fewest reads."""

import os
import signal
import subprocess
import sys
from collections import Counter

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import soilsweep
from soilsweep.analysis import draws, summary, view
from soilsweep.errors import SoilsweepWarning, warn
from soilsweep.study.load import load_study
from soilsweep.sweep import blocks, pool_map, reader, verify, workers
from soilsweep.sweep.forking import system_forks
from soilsweep.sweep.workers import Workers
from support.running import call, stored
from support.studies import hetenyi, springs

K_S, P, EI = np.linspace(10, 80, 12), np.array([100.0, 200, 400]), np.array([1e5, 2e5])
GRID = springs(K_S.tolist(), P.tolist(), EI.tolist()) | {"limits": {"w": 3}}
DRAWN = springs({"lognormal": {"mean": 30, "cov": 0.3}}, P.tolist(), EI.tolist())
DRAWN |= {"sample": {"count": 64}, "limits": {"w": 3}}


def in_small_chunks(study, folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "_BLOCK_BYTES", 3_000 if study is GRID else 15_000)
        return stored(study, folder)


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    return in_small_chunks(GRID, tmp_path_factory.mktemp("grid"))


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    return in_small_chunks(DRAWN, tmp_path_factory.mktemp("drawn"))


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(view, "_VALUES_AT_ONCE", 8 * 16)
    monkeypatch.setattr(workers, "_WORTH_A_POOL", 0)
    monkeypatch.setattr(pool_map, "can_fork", system_forks)  # in spite of pytest's own threads


@pytest.fixture
def reads(monkeypatch, tmp_path):
    """Gives the key of each chunk that has been read, and the process that read it."""
    log, read = tmp_path / "reads", reader._read_chunk

    def counted(cube, manifest, key):
        with log.open("a") as file:
            file.write(f"{key} {os.getpid()}\n")
        return read(cube, manifest, key)

    monkeypatch.setattr(reader, "_read_chunk", counted)
    return lambda: [line.split() for line in log.read_text().splitlines()]


def keys(cube, *names):
    paths = (path for name in names for path in (cube / name / "c").rglob("*") if path.is_file())
    return Counter(path.relative_to(cube).as_posix() for path in paths)


def exact_deflection(cube):
    cube = soilsweep.open_cube(cube)
    return hetenyi(cube["k_s"], cube["column_P"], cube["EI"])[0]


@pytest.mark.parametrize("cores", [1, 3])
def test_verdicts_read_each_of_their_own_chunks_once(grid, reads, cores):
    row = soilsweep.passes(grid, cores=cores).iloc[-1]
    w = exact_deflection(grid)
    assert (row["pass"], row["fail"]) == ((w <= 3).sum(), (w > 3).sum())
    assert row["utilisation"] == pytest.approx(float(w.max()) / 3)
    assert len(keys(grid, "status")) > 4
    assert Counter(key for key, _ in reads()) == keys(
        grid, "status", "utilisation", "utilisation_w"
    )
    assert (len({process for _, process in reads()}) > 1) == (cores > 1)


def test_one_case_reads_one_chunk_of_each_variable(grid, reads):
    table = soilsweep.query(grid, "w_peak", at={"k_s": 80, "column_P": 200, "EI": 1e5})
    assert table["w_peak [mm]"].item() == pytest.approx(hetenyi(80, 200)[0])
    assert sorted(key.split("/")[0] for key, _ in reads()) == ["status", "w_peak"]


def test_a_list_of_values_skips_the_chunks_between_them(grid, reads):
    table = soilsweep.query(grid, "w_peak", at={"k_s": [80, 10], "column_P": 100, "EI": 2e5})
    exact = hetenyi(table["k_s [MN/m^3]"], 100, 2e5)[0]
    assert table["w_peak [mm]"].tolist() == pytest.approx(exact.tolist())
    assert len(reads()) == 4


def test_any_selection_is_read_as_zarr_reads_it(grid):
    ours, theirs = reader.open_checked(grid), xr.open_zarr(grid, chunks=None)
    for k_s in (5, slice(1, None, 5), slice(None, None, -2), [11, 0, 0, 7], slice(0, 0)):
        selection = {"k_s": k_s, "x": [3, 1], "column_P": -1}
        np.testing.assert_array_equal(ours["w"].isel(selection), theirs["w"].isel(selection))


@pytest.mark.parametrize("cores", [1, 3])
def test_percentiles_across_chunks_read_each_once(drawn, reads, monkeypatch, cores):
    monkeypatch.setattr(draws, "_DRAWS_AT_ONCE", 64)
    table = soilsweep.risk(drawn, "w", percentiles=90, over="column_P", cores=cores)
    w = exact_deflection(drawn).max("column_P").transpose("EI", "sample").values
    assert table["w_peak_p90 [mm]"].values == pytest.approx(np.percentile(w, 90, axis=1))
    assert table["pass"].values == pytest.approx((w <= 3).mean(axis=1))
    assert table["governing_column_P [kN]"].tolist() == [400, 400]
    assert {key for key, _ in reads()} == set(keys(drawn, "status", "utilisation", "w_peak"))
    assert max(Counter(key for key, _ in reads()).values()) <= 3  # a chunk is 3 batches at most


def test_sobol_indices_join_lines_across_batches(grid):
    w = exact_deflection(grid)
    table = soilsweep.sensitivity(grid, "w").set_index("parameter")
    for name in w.dims:
        first_order = w.mean([other for other in w.dims if other != name]).var() / w.var()
        total = w.var(name).mean() / w.var()
        found = table.loc[name, ["first_order", "total"]].tolist()
        assert found == pytest.approx([float(first_order), float(total)])


def test_of_equal_values_the_first_case_governs_whichever_batch_has_it(grid):
    cube = reader.open_checked(grid).load()
    first, *_, last = cube["status"].dims
    cube["status"].encoding["preferred_chunks"] = {last: 1}
    cube["utilisation"][...] = 0
    cube["utilisation"][{first: 1, last: 0}] = cube["utilisation"][{first: 0, last: -1}] = 2
    row = soilsweep.worst(cube, "utilisation").iloc[0].rename(lambda name: name.split()[0])
    assert (row[first], row[last]) == (cube[first][0], cube[last][-1])


def test_the_summary_does_not_depend_on_the_cores(grid, tmp_path, monkeypatch):
    monkeypatch.setattr(summary, "ALL_ROWS", 1)
    files = []
    for cores in (1, 3):
        summary.write_summary(grid, tmp_path, Workers(cores))
        files.append([(tmp_path / f"summary.{kind}").read_bytes() for kind in ("csv", "parquet")])
    assert files[0] == files[1]
    table = pd.read_parquet(tmp_path / "summary.parquet")
    exact = hetenyi(table["k_s [MN/m^3]"], table["column_P [kN]"], table["EI [kN*m^2]"])[0]
    assert len(table) == 72
    assert table["w_peak [mm]"].values == pytest.approx(exact.values)
    governing = pd.read_csv(tmp_path / "summary.csv")["w_peak [mm]"][:20]
    assert governing.values == pytest.approx(exact.nlargest(20).values)


def test_a_damaged_chunk_is_an_error_on_any_core(tmp_path, monkeypatch):
    monkeypatch.setattr(verify, "_BYTES_AT_ONCE", 1_000)
    cube = in_small_chunks(GRID, tmp_path)
    key = max(keys(cube, "utilisation"))
    (cube / key).write_bytes(b"\1" + (cube / key).read_bytes())
    with pytest.raises(soilsweep.UserError, match=f"chunk {key} fails its checksum"):
        soilsweep.passes(cube, cores=3)
    done = call("verify", cube, "--cores", 3)
    assert (done.status, done.out.splitlines()[:-1]) == (1, [f"chunk {key} fails its checksum"])


@pytest.mark.parametrize("command", ["query", "worst", "passes", "risk", "verify"])
def test_too_few_cores_are_refused(drawn, command):
    done = call(command, drawn, "--cores", 0)
    assert done.status == 2
    assert "--cores is 0" in done.err


@pytest.mark.parametrize("forks", [True, False])
def test_results_and_warnings_come_back_in_order(monkeypatch, forks):
    monkeypatch.setattr(pool_map, "can_fork", lambda: forks)

    def square(number):
        if number == 9:
            warn("nine")
        return number**2

    with pytest.warns(SoilsweepWarning, match="nine"):
        assert list(Workers(2).map(square, range(15))) == [number**2 for number in range(15)]


def test_a_killed_worker_is_an_error():
    here = os.getpid()

    def die(_):
        if os.getpid() != here:
            os.kill(os.getpid(), signal.SIGKILL)

    with pytest.raises(soilsweep.UserError, match="a worker was killed"):
        list(Workers(2).map(die, range(6)))


def test_a_scheduler_needs_a_path(grid):
    with pytest.raises(soilsweep.UserError, match="give its path"):
        soilsweep.worst(soilsweep.open_cube(grid), scheduler="127.0.0.1:1")


def test_a_small_cube_starts_no_workers(grid):
    script = f"""
import sys, soilsweep
from soilsweep.sweep import workers
workers._on_cores = workers._on_cluster = None
soilsweep.worst({str(grid)!r}, cores=4, scheduler="127.0.0.1:1")
assert "distributed" not in sys.modules
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_draws_made_in_pieces_are_one_sobol_sequence():
    count = 2**17 + 5
    study = springs({"uniform": {"min": 10, "max": 30}}) | {"sample": {"count": count, "seed": 3}}
    points = stats.qmc.Sobol(1, rng=3).random_base2(18)[:count, 0]
    values = load_study(study).parameters["k_s"].values
    np.testing.assert_allclose(values, 10 + 20 * points, atol=1e-7)
