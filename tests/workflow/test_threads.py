"""Nothing waits for ever on a fork, whatever threads a file's reader or a plug-in has started."""

import os
import pickle
import sys

import numpy as np
import pytest

import soilsweep
from soilsweep.study.load import load_study
from support.running import run, stored
from support.soundings import boussinesq, circle_on
from support.studies import EXAMPLES, blocks, saved, several_blocks, springs
from support.tables import workbook, written

pytestmark = [pytest.mark.long, pytest.mark.skipif(sys.platform != "linux", reason="no fork")]

# Springs that take their work to threads, which start at import, in `check` and in `transform`.
(CRUST,) = blocks("docs/own-ground.md", "python")
THREADED = (
    CRUST.replace("def transform", "def _transform")
    + """
    def check(self):
        POOLS.setdefault("check", started())

    def transform(self, wavenumber):
        if "transform" not in POOLS:
            POOLS["transform"] = started()
        for name in ("import", "check", "transform"):
            c = POOLS[name].submit(self._transform, wavenumber).result(60)
        return c


def started():
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(1)
    pool.submit(int).result()
    return pool


POOLS = {"import": started()}
"""
)


def test_a_ground_that_needs_its_threads(tmp_path):
    (tmp_path / "crust.py").write_text(THREADED)
    record = tmp_path / "crust-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Name: crust\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text("[soilsweep.grounds]\ncrust = crust:Crust\n")
    E_z = np.linspace(10, 80, 1500)
    study = several_blocks() | {"ground": {"type": "halfspace", "E_z": E_z.tolist(), "nu": 0.3}}
    bare = soilsweep.solve(study | {"at": {"r": [0]}}).w_peak
    study["ground"] = {"type": "crust", "k_s": 1e12, "E_z": E_z.tolist()}
    saved(study, tmp_path / "study.yaml")
    environment = {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path[1:]])}

    run("run", "study.yaml", "--cores", 2, cwd=tmp_path, environment=environment)
    cube = soilsweep.open_cube(tmp_path / "results/study")
    assert cube.w.encoding["chunks"][0] < len(E_z)  # or no pool would have started
    np.testing.assert_allclose(cube.w_peak, bare, rtol=1e-5)
    assert (tmp_path / "results/study/report.html").exists()

    (tmp_path / "script.py").write_text(
        "import soilsweep\nprint(soilsweep.solve('study.yaml', cores=2).w_peak.sum().item())"
    )
    said = run(cwd=tmp_path, module="script", environment=environment)
    assert float(said) == pytest.approx(bare.sum().item(), rel=1e-5)


SCRIPT = """
import ctypes, multiprocessing, sys, threading
import numpy, pandas, soilsweep
from soilsweep.sweep.forking import can_fork, process_context

soilsweep.query(sys.argv[1], "w_peak")
numpy.ones((500, 500)) @ numpy.ones((500, 500))
assert can_fork(), "the threads of our own libraries are harmless"

ended = threading.Event()
thread = threading.Thread(target=ended.wait, daemon=True)
thread.start()
assert not can_fork()
ended.set()
thread.join()

libc = ctypes.CDLL(None)
assert libc.pthread_create(ctypes.byref(ctypes.c_ulong()), None, libc.pause, None) == 0
assert not can_fork()
process = process_context().Process(target=print, args=["a new Python"])
process.start()
process.join()
assert multiprocessing.get_start_method(allow_none=True) is None
"""


def test_other_threads_forbid_a_fork_whether_python_knows_them_or_not(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    cube = stored(springs([10, 20]), tmp_path / "study")
    said = run(cube, cwd=tmp_path, module="script", environment={"OPENBLAS_NUM_THREADS": "2"})
    assert said == "a new Python\n"


DEPTHS = range(21)
TABLE = [("depth [m]", "qc [MPa]"), *((depth, 4) for depth in DEPTHS)]
AGS = """"GROUP","SCPT"
"HEADING","LOCA_ID","SCPG_TESN","SCPT_DPTH","SCPT_RES"
"UNIT","","","m","MPa"
"TYPE","ID","X","2DP","3DP"
""" + "".join(f'"DATA","A","1","{depth}.00","4.000"\n' for depth in DEPTHS)
GEF = """#GEFID= 1, 1, 0
#FILEDATE= 2024, 1, 2
#TESTID= A
#REPORTCODE= GEF-CPT-Report, 1, 1, 2
#ZID= 31000, 0
#COLUMN= 2
#COLUMNINFO= 1, m, length, 1
#COLUMNINFO= 2, MPa, cone, 2
#COLUMNSEPARATOR= ;
#EOH=
""" + "".join(f"{depth}.0;4.0\n" for depth in DEPTHS)
RECORDS = "".join(f"{depth}.0,{depth}.0,-999999,4.0{',-999999' * 21};" for depth in DEPTHS)
BRO = f"""<?xml version="1.0" encoding="UTF-8"?>
<dispatchDataResponse xmlns="http://www.broservices.nl/xsd/dscpt/1.1"
 xmlns:brocom="http://www.broservices.nl/xsd/brocommon/3.0"
 xmlns:cptcommon="http://www.broservices.nl/xsd/cptcommon/1.1"
 xmlns:swe="http://www.opengis.net/swe/2.0">
<dispatchDocument><CPT_O><brocom:broId>CPT01</brocom:broId><conePenetrometerSurvey>
<cptcommon:conePenetrationTest><cptcommon:cptResult><swe:encoding>
<swe:TextEncoding decimalSeparator="." tokenSeparator="," blockSeparator=";"/></swe:encoding>
<cptcommon:values>{RECORDS}</cptcommon:values>
</cptcommon:cptResult></cptcommon:conePenetrationTest><cptcommon:parameters>
<cptcommon:penetrationLength>ja</cptcommon:penetrationLength><cptcommon:depth>ja</cptcommon:depth>
<cptcommon:elapsedTime>nee</cptcommon:elapsedTime>
<cptcommon:coneResistance>ja</cptcommon:coneResistance></cptcommon:parameters>
</conePenetrometerSurvey></CPT_O></dispatchDocument></dispatchDataResponse>
"""


def test_every_kind_of_file_reaches_a_worker_and_its_report(tmp_path):
    texts = {"csv": "".join(f"{a},{b}\n" for a, b in TABLE), "ags": AGS, "gef": GEF, "xml": BRO}
    files = {kind: written(tmp_path, text, f"cone.{kind}") for kind, text in texts.items()}
    files["xlsx"] = workbook(tmp_path, TABLE)
    studies = [saved(circle_on(file), tmp_path / f"{kind}.yaml") for kind, file in files.items()]
    for study in map(load_study, [*studies, *EXAMPLES.glob("*.yaml")]):  # as a new Python gets it
        assert pickle.loads(pickle.dumps(study)).shape == study.shape
    run("run", *studies, "--cores", 2, cwd=tmp_path)
    for kind in files:
        cube = soilsweep.open_cube(tmp_path / "results" / kind)
        assert cube.w_peak.item() == pytest.approx(boussinesq(2.5 * 4), rel=1e-5)
        assert (tmp_path / "results" / kind / "report.html").exists()
