import pytest

from soilsweep.analysis import view
from support.running import stored
from support.studies import raft, springs


@pytest.fixture(params=["whole", "in batches"])
def batches(request, monkeypatch):
    """Every answer must be the same when a cube is too large to read at once."""
    if request.param == "in batches":
        monkeypatch.setattr(view, "_VALUES_AT_ONCE", 9)


@pytest.fixture(scope="session")
def beams(tmp_path_factory):
    study = springs(k_s=[10, 20, 40, 80], P=[100, 200, 400]) | {"limits": {"w": 3, "M": 200}}
    return stored(study, tmp_path_factory.mktemp("beams"))


@pytest.fixture(scope="session")
def rafts(tmp_path_factory):
    """Two of its six cases have no answer."""
    study = raft(k_E=[0.1, 1, 2], E_z=[10, 20]) | {"limits": {"w": 1000}}
    return stored(study, tmp_path_factory.mktemp("rafts"))
