"""The manual's ground, installed as a package of its own."""

import os
import sys

import numpy as np
import pytest

import soilsweep
from soilsweep.grounds import plugins
from soilsweep.sweep.plugin_hash import plugin_hash
from soilsweep.sweep.provenance import code_hash
from support.running import TO_CUBE, run
from support.studies import blocks, hetenyi, raft, springs

PAGE = "docs/own-ground.md"
(SOURCE,) = blocks(PAGE, "python")


@pytest.mark.long
def test_through_snakemake_and_an_edit_outdates_the_cube(tmp_path):
    package, site = tmp_path / "crust", tmp_path / "site"
    package.mkdir()
    (package / "pyproject.toml").write_text(*blocks(PAGE, "toml"))
    (package / "crust.py").write_text(SOURCE)
    (tmp_path / "study.yaml").write_text(*blocks(PAGE, "yaml"))
    offline = ("--no-index", "--no-build-isolation", "--no-compile")
    run("install", *offline, "--target", site, package, cwd=tmp_path, module="pip")
    environment = {"PYTHONPATH": os.pathsep.join([str(site), *sys.path[1:]])}

    run("run", "study.yaml", *TO_CUBE, cwd=tmp_path, environment=environment)
    cube = soilsweep.open_cube(tmp_path / "results/study").load()
    without_springs = soilsweep.solve(raft()).w_peak.item()
    assert cube.w_peak.sel(k_s=20) > cube.w_peak.sel(k_s=200) > without_springs

    (site / "crust.py").write_text(SOURCE.replace("1 / self.k_s", "0 / self.k_s"))
    words = ("threshold", "results/study", "k_s", "--limit", "w=4.9")
    assert "crust has changed" in run(*words, cwd=tmp_path, environment=environment, status=2)
    run("run", "study.yaml", *TO_CUBE, cwd=tmp_path, environment=environment)
    edited = soilsweep.open_cube(tmp_path / "results/study")
    np.testing.assert_allclose(edited.w_peak, without_springs, rtol=1e-6)
    assert edited.attrs["solver_hash"] != cube.attrs["solver_hash"]


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Return a function that makes some source the ground `name`, in this process."""

    def forget():
        plugins.installed.cache_clear()
        plugins.load.cache_clear()
        plugin_hash.cache_clear()
        sys.modules.pop("crust", None)

    def installed(source, name="crust"):
        (tmp_path / "crust.py").write_text(source)
        record = tmp_path / "crust-1.0.dist-info"
        record.mkdir()
        (record / "METADATA").write_text("Name: crust\nVersion: 1.0\n")
        (record / "entry_points.txt").write_text(f"[soilsweep.grounds]\n{name} = crust:Crust\n")
        monkeypatch.syspath_prepend(tmp_path)
        forget()

    yield installed
    forget()


def test_a_wide_beam_on_springs_over_rock_is_hetenyis(install):
    install(SOURCE)
    study = springs() | {"ground": {"type": "crust", "k_s": 20, "E_z": 1e9}}
    cube = soilsweep.solve(study)
    assert (cube.w_peak, cube.M_peak) == pytest.approx(hetenyi(), rel=1e-4)


def test_a_beam_converges_from_soft_springs_to_a_bare_half_space(install):
    install(SOURCE)
    beam = springs(P=1000) | {"model": {"type": "beam", "EI": 1e6, "width": 1, "length": 10}}
    ground = {"type": "crust", "k_s": [20, 100, 200, 500, 2e3, 1e4, 1e5, 1e8], "E_z": 20}
    w = soilsweep.solve(beam | {"ground": ground}).w_peak.values
    assert (np.diff(w) < 0).all()
    bare = soilsweep.solve(beam | {"ground": raft()["ground"]})
    assert w[-1] == pytest.approx(bare.w_peak.item(), rel=1e-4)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("from typing import", "from tipying import", "cannot be imported.*tipying"),
        ("@dataclass(frozen=True, kw_only=True, eq=False)\n", "", "needs the decorator"),
        ('= "crust"', '= "other"', "must have the name of its entry point"),
        ("(ElasticGround)", "", "must be a subclass"),
        ("def transform", "def transfrom", "has no method transform"),
        ('"MPa"', '"GPa"', "cannot be declared in 'GPa'"),
        ("[..., None]", "", "one more axis"),
        (
            "return 1 / self.k_s[..., None] +",
            "return -1 / self.k_s[..., None] -",
            "real settlement",
        ),
        ("1 / self.k_s[..., None]", "-1 / self.k_s[..., None]", "never negative"),
        ("self.k_s[..., None]", "self.k_s.max()", "mixes up cases"),
        ('= "crust"', '= "crust"\n    assumptions = ("Linear.")', "as a tuple"),
        ("c0 = 2", "c0 = two", "transform fails.*two"),
    ],
)
def test_a_faulty_ground_is_named(install, old, new, message):
    install(SOURCE.replace(old, new))
    with pytest.raises(soilsweep.UserError, match=message):
        soilsweep.solve(raft() | {"ground": {"type": "crust", "k_s": [20, 30], "E_z": [10, 20]}})


def test_a_module_that_the_ground_imports_is_hashed(install, tmp_path):
    (tmp_path / "crust_fit.py").write_text("F = 1")
    install(f"import crust_fit\n{SOURCE}")
    before = plugin_hash("crust")
    (tmp_path / "crust_fit.py").write_text("F = 30")
    plugin_hash.cache_clear()
    code_hash.cache_clear()
    assert plugin_hash("crust") != before


def test_one_of_our_names_is_refused(install):
    install(SOURCE, "winkler")
    with pytest.raises(soilsweep.UserError, match="has one of our names"):
        soilsweep.solve(springs())
