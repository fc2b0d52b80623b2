"""`index.html`, which links every report in a results folder. It imports little, to start fast."""

import hashlib
import html
import os
import re
from collections.abc import Callable
from pathlib import Path
from urllib.parse import quote

from soilsweep.sweep.files import keep_edited, replacing

INDEX = "index.html"

_STYLE = Path(__file__).parent / "templates" / "report.css"
_SEAL = "<!-- soilsweep "
_HEAD_BYTES = 20_000
_OURS = re.compile(
    r'<meta name="generator" content="soilsweep">\s*'
    r'<meta name="description" content="(.*?)">\s*<title>(.*?)</title>',
    re.DOTALL,
)


def index_is_ours(out: Path) -> bool:
    """Return whether the index is there, and just as soilsweep wrote it."""
    text = _read(out / INDEX)
    return text == _sealed(text.rpartition("<!--")[0])


def index_is_fresh(out: Path) -> bool:
    return _in_the_way(out) or _read(out / INDEX) == _page(out)


def write_index(out: Path, say: Callable[[str], None]) -> None:
    """Write the index, unless someone else's file has its name."""
    if _in_the_way(out):
        return
    if (out / INDEX).exists() and not index_is_ours(out):
        keep_edited(out / INDEX, say)
    with replacing(out / INDEX) as scratch:
        scratch.write_bytes(_page(out).encode())


def _in_the_way(out: Path) -> bool:
    """Return whether the file is another's, and not ours that was edited or emptied."""
    path = out / INDEX
    if not path.is_file():
        return os.path.lexists(path)
    text = _read(path)
    return bool(text) and _SEAL not in text


def _page(out: Path) -> str:
    rows = []
    for report in sorted(out.glob("*/report.html")):
        if found := _OURS.search(_read(report, _HEAD_BYTES)):
            verdict, title = (html.escape(html.unescape(text)) for text in found.groups())
            name = os.fsencode(report.parent.name)
            link = f'<a href="./{quote(name)}/report.html">{title}</a>'
            rows.append(
                f"<tr><td>{link}<br><small>{html.escape(name.decode(errors='replace'))}</small></td><td>{verdict}</td></tr>\n"
            )
    return _sealed(
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>Studies</title>\n<style>{_read(_STYLE)}</style>\n<main>\n<h1>Studies</h1>\n"
        f"<table>\n<tr><th>Study</th><th>Answer</th></tr>\n{''.join(rows)}</table>\n</main>\n</html>\n"
    )


def _sealed(text: str) -> str:
    return f"{text}{_SEAL}{hashlib.sha256(text.encode()).hexdigest()[:16]} -->\n"


def _read(path: Path, size: int = -1) -> str:
    try:
        with path.open("rb") as file:
            return file.read(size).decode(errors="replace")
    except OSError:
        return ""
