"""Figures that are saved together are those that matplotlib saves one by one."""

import pytest

from soilsweep.errors import UserError
from soilsweep.report import saving, style
from soilsweep.report.saving import save_all
from soilsweep.sweep.forking import system_forks

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


@pytest.fixture(autouse=True)
def in_spite_of_pytests_threads(monkeypatch):
    monkeypatch.setattr(saving, "can_fork", system_forks)


@style.look()
def figure(slope):
    made, (axes,) = style.panels(1, "A title", "and a caption")
    axes.plot([0, 1], [0, slope], label="a line")
    axes.xaxis.set_major_formatter(lambda value, _: f"{value:g}")  # which does not pickle
    style.legend(made)
    return made


@pytest.mark.parametrize("cores", [1, 2])
def test_the_pictures_are_the_same(tmp_path, cores):
    slopes = (1, -1e7, 300)
    save_all(((figure(slope), tmp_path / f"{slope}.png") for slope in slopes), cores)
    for slope in slopes:
        style.save(figure(slope), tmp_path / "alone.png")
        assert (tmp_path / f"{slope}.png").read_bytes() == (tmp_path / "alone.png").read_bytes()


def test_no_figure_is_forked_once_making_one_has_made_that_unsafe(tmp_path, monkeypatch):
    def figures():
        yield figure(1), tmp_path / "a.png"
        monkeypatch.setattr(saving, "can_fork", lambda: False)
        monkeypatch.delattr("os.fork", raising=False)
        yield figure(2), tmp_path / "b.png"

    save_all(figures(), 2)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.png", "b.png"]


def test_an_error_in_a_fork_is_raised(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(UserError, match="cannot write"):
        save_all([(figure(1), tmp_path / "file/a.png")], 2)
