"""A cube of each released format opens, whole, in every later release."""

import json
import shutil

import numpy as np
import pytest
import xarray as xr

import soilsweep
from soilsweep.sweep import blocks
from support.running import call, stored
from support.studies import ROOT, hetenyi, raft


@pytest.fixture
def cube(tmp_path):
    shutil.unpack_archive(ROOT / "tests/data/format-1.zip", tmp_path)
    return tmp_path / "cube.zarr"


def test_format_1(cube):
    assert call("verify", cube).status == 0
    data = soilsweep.open_cube(cube).load()
    assert data.attrs["format_version"] == 1
    assert dict(data.w.sizes) == {"case": 2, "EI": 2, "tension": 1, "sample": 2, "x": 4}
    assert data.case.values.tolist() == ["soft", "très raide"]
    assert len(data.data_vars) == 31
    w, M = hetenyi(data.k_s, data.column_P, data.EI)
    assert np.allclose(data.w_peak / w, 1, rtol=1e-8, atol=0)
    assert np.allclose(data.M_peak / M, 1, rtol=1e-8, atol=0)
    assert soilsweep.passes(cube)["pass"].iloc[-1] == (w <= 1).sum()
    again = soilsweep.solve(json.loads(data.attrs["study"]))
    np.testing.assert_allclose(again.w, data.w, rtol=1e-8)


def test_format_2(tmp_path):
    shutil.unpack_archive(ROOT / "tests/data/format-2.zip", tmp_path)
    assert call("verify", tmp_path).status == 0
    data = soilsweep.open_cube(tmp_path).load()
    assert data.attrs["format_version"] == 2
    assert len(data.data_vars) == 33
    assert json.loads(data.attrs["warnings"])[0].startswith("limits.w: 0.1 mm is implausible")
    assert data.averaging.values.tolist() == [0.25, 0.25]  # a quarter of the width
    assert data.w.sel(G_p=0).item() == pytest.approx(hetenyi()[0])


def test_format_3(tmp_path):
    shutil.unpack_archive(ROOT / "tests/data/format-3.zip", tmp_path)
    assert call("verify", tmp_path).status == 0
    data = soilsweep.open_cube(tmp_path).load()
    assert data.attrs["format_version"] == 3
    assert len(data.data_vars) == 43
    assert data.demand_M.max() == pytest.approx(100 * 6 / 4)  # on a simply supported span
    assert soilsweep.passes(tmp_path, over="g_x")["critical_g_x [m]"].tolist() == [0, 0]


def test_a_later_format_asks_for_an_upgrade(cube):
    root = json.loads((cube / "zarr.json").read_text())
    root["attributes"]["format_version"] = 99
    (cube / "zarr.json").write_text(json.dumps(root))
    with pytest.raises(soilsweep.UserError, match="upgrade soilsweep"):
        soilsweep.open_cube(cube)


@pytest.mark.parametrize("name", ["zarr.json", "w/zarr.json", "_manifest/zarr.json", "x/c/0"])
def test_lost_metadata_is_named(cube, name):
    (cube / name).unlink()
    found = call("verify", cube)
    assert found.status == 1
    assert name in found.out
    with pytest.raises(soilsweep.UserError, match=name):
        soilsweep.open_cube(cube)


@pytest.mark.parametrize("study", [raft(), raft(k_E=[0.1, 1, 2, 3, 4], E_z=[10, 20, 30])])
def test_zarr_reads_our_chunks_also_at_the_cubes_edges(tmp_path, monkeypatch, study):
    monkeypatch.setattr(blocks, "_BLOCK_BYTES", 1_200)
    found = xr.open_zarr(stored(study, tmp_path))
    assert found.status.size == 1 or any(len(set(sizes)) > 1 for sizes in found.status.chunks)
    xr.testing.assert_equal(found.load(), soilsweep.solve(study))


def test_depths_are_marked_as_downward():
    assert soilsweep.solve(raft(depth=[0, 1])).depth.attrs["positive"] == "down"
