"""The public docstrings say what the functions take and return, and docs/python.md repeats them."""

import doctest
import inspect
import re
import runpy

import pandas as pd
import pytest

import soilsweep
from soilsweep.papers import graded, half_plane
from support.running import stored
from support.studies import EXAMPLES, ROOT, springs

WRITER = runpy.run_path(str(ROOT / "docs/write_python_reference.py"))
sections, entries = WRITER["sections"], WRITER["entries"]
PUBLIC = {
    name: getattr(module, name)
    for module in (soilsweep, graded, half_plane)
    for name in module.__all__
    if name != "UserError"
}
# What the words in capitals stand for, in the studies below.
PLACEHOLDERS = {
    "COORDINATE": "EI|width|k_s|column_P|g_x|x",
    "PARAMETER": "column_P",
    "VARIABLE": "w|w_peak",
    "PERCENTILE": "5|50|95",
    "LIMIT": "w|M",
    "OUTPUT": "w|slope|M|Q|p|distortion|tilt|differential|contact|edge_pulls|averaging",
    "FIELD": "w|slope|M|Q|p",
    "STATION": "x",
    "SHIFT": "g_x",
}


TABLES = ["query", "worst", "passes", "threshold", "sensitivity", "risk", "diff"]


@pytest.fixture(scope="module")
def returned():
    """Each function's results, by the numbers of the docstring's lists that describe them."""
    keys = {"limits": {"w": 3, "M": 150}}
    grid = soilsweep.solve(springs(k_s=[10, 20], P=[100, 200]) | keys)
    uncertain = springs(k_s={"lognormal": {"mean": 20, "cov": 0.3}}, P=[100, 300], EI=[1e5, 2e5])
    sampled = soilsweep.solve(uncertain | keys | {"sample": {"count": 64}})
    moving = springs(P=[100, 400], EI=[1e5]) | keys | {"groups": {"g": {"x": [0, 0.1]}}}
    moving["model"]["length"], moving["loads"][0]["group"] = 4, "g"
    moved = soilsweep.solve(moving)
    uncertain["model"]["width"] = [1, 1.1]
    more = soilsweep.solve(uncertain | keys | {"sample": {"count": 64}})
    return {
        "solve": {(0,): grid, (0, 1): moved},
        "query": {
            (0,): soilsweep.query(grid, "w", at={"k_s": 15}, interpolate=True),
            (1,): soilsweep.query(grid),
        },
        "worst": {(0,): soilsweep.worst(grid, by="k_s")},
        "passes": {(0,): soilsweep.passes(grid), (0, 1): soilsweep.passes(moved, over="g_x")},
        "threshold": {
            (0, 1): soilsweep.threshold(grid, "column_P"),
            (0, 2): soilsweep.threshold(sampled, "column_P", share=0.9),
            (0, 2, 3): soilsweep.threshold(more, "column_P", share=0.9, over="EI"),
            (0, 1, 3, 4): soilsweep.threshold(moved, "column_P", over="g_x", at={"EI": 1e5}),
        },
        "sensitivity": {(0,): soilsweep.sensitivity(grid), (0, 1): soilsweep.sensitivity(sampled)},
        "risk": {
            (0,): soilsweep.risk(sampled, "w"),
            (0, 1): soilsweep.risk(sampled, "w", over="EI"),
        },
        "diff": {(0,): soilsweep.diff(grid, sampled)},
    }


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A folder with the results that the examples read."""
    folder = tmp_path_factory.mktemp("examples")
    for name in ("sinkhole", "sinkhole_risk"):
        stored(EXAMPLES / f"{name}.yaml", folder / "results" / name)
    return folder


def listed_columns(function):
    """Return each list under Returns, as patterns of the names that start its items."""
    ((_, text),) = entries(sections(function)["Returns"])
    lists = [paragraph for paragraph in text.split("\n\n") if paragraph.startswith("- ")]
    heads = [" ".join(re.findall(r"^- (.*?`):", each, flags=re.MULTILINE)) for each in lists]
    return [[pattern(name) for name in re.findall("`(.*?)`", head)] for head in heads]


def pattern(name):
    expanded = re.sub("[A-Z]{2,}", lambda word: f"({PLACEHOLDERS[word[0]]})", name)
    return expanded.replace(" [unit]", r" \[.+\]")


def test_the_page_is_in_step():
    written = "\n\n".join(WRITER["paragraphs"]()) + "\n"
    assert written == (ROOT / "docs/python.md").read_text(encoding="utf-8"), "run make reference"


@pytest.mark.parametrize("name", PUBLIC)
def test_every_parameter_is_described(name):
    texts = sections(PUBLIC[name])
    assert list(texts) == ["", "Parameters", "Returns", "Raises", "Examples"]
    described = []
    for line, meaning in entries(texts["Parameters"]):
        assert meaning, line
        described += line.partition(" : ")[0].lstrip("*").split(", ")
    assert described == list(inspect.signature(PUBLIC[name]).parameters)


@pytest.mark.parametrize("name", ["solve", *TABLES])
def test_the_columns_described_are_those_returned(name, returned):
    lists = listed_columns(PUBLIC[name])
    assert set().union(*returned[name]) == set(range(len(lists)))
    for numbers, result in returned[name].items():
        patterns = [each for number in numbers for each in lists[number]]
        matches = [(p, column) for p in patterns for column in result if re.fullmatch(p, column)]
        assert {column for _, column in matches} == set(result)
        assert {p for p, _ in matches} == set(patterns)


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_prints_what_it_shows(name, folder, monkeypatch):
    monkeypatch.chdir(folder)
    names = {"soilsweep": soilsweep, "graded": graded, "half_plane": half_plane}
    text = sections(PUBLIC[name])["Examples"]
    example = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    with pd.option_context("display.width", 100, "display.max_columns", 20):
        failed, attempted = runner.run(example)
    assert attempted
    assert not failed
