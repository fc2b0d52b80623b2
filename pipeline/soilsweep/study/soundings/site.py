"""The holes of a ground: read from all its files, named apart, and picked."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from soilsweep.errors import UserError
from soilsweep.grounds.sounding.profile import QC, REFUSAL_BLOWS, Hole, N
from soilsweep.parameters import Choice
from soilsweep.study import ceilings
from soilsweep.study.soundings.ags import read_ags
from soilsweep.study.soundings.bro import read_bro_xml
from soilsweep.study.soundings.gef import read_gef
from soilsweep.study.soundings.log import Log
from soilsweep.study.soundings.table import (
    as_stored,
    down_to_its_end,
    is_stored,
    read_sounding_table,
    read_stored,
)
from soilsweep.study.source import Key, Source, shown
from soilsweep.study.tables import is_long_form
from soilsweep.study.tables.other_formats import refuse_other_spreadsheets
from soilsweep.study.text import decode, read_bytes
from soilsweep.study.values import Value, read_value

_MEANING = "the hole"
# A format is known by how its file starts, or else by its suffix.
_STARTS = {
    ".diggs": rb"<.*(<(\w+:)?Diggs\b|diggsml\.org)",
    ".sgf": rb"\$\s+[A-Z]{1,3}=",
    ".gef": rb"#\s*GEFID",
    ".xml": rb"<\?xml",
    ".ags": rb'"GROUP"',
}
_READERS = {".gef": read_gef, ".xml": read_bro_xml, ".ags": read_ags}


@dataclass(frozen=True)
class Site:
    """The holes that a ground uses, by name."""

    holes: Mapping[str, Hole]
    value: Value  # the names, as the value of the key `sounding`
    below: tuple[str, ...]  # the options of that key which the study has

    @property
    def choice(self) -> Choice:
        return Choice(tuple(self.holes), _MEANING)

    def resolved(self) -> Any:
        stored = [as_stored(name, hole) for name, hole in self.holes.items()]
        return stored if self.value.values.ndim else stored[0]

    def assumptions(self, name: str) -> list[str]:
        """Word all that was assumed for one hole."""
        hole = self.holes[name]
        below = (hole.assumption_below(option == "rock") for option in self.below)
        return [*hole.assumptions(), *below]


def read_site(ground: Mapping[str, Any], below: Value | None, source: Source, key: Key) -> Site:
    """Read the keys `file` and `sounding` of a ground."""
    found, picked = ground["file"], ground.get("sounding")
    is_list = isinstance(found, list) and all(map(_is_file, found))
    files = {(*key, "file", i): each for i, each in enumerate(found)} if is_list else {}
    logs = [
        log
        for place, file in (files if is_list else {(*key, "file"): found}).items()
        for log in _read_file(file, source, place)
    ]
    if below is not None and "rock" in below.values:
        logs = list(map(down_to_its_end, logs))
    named = _named_apart(logs, source, (*key, "file"))
    if picked is None:
        holes = _usable(named, source, (*key, "file"))
        names = np.array(list(holes), dtype=object)
        value = Value(names if is_list or len(named) > 1 else names.reshape(()), None)
    else:
        value = _picked(picked, named, source, (*key, "sounding"))
        wanted = {name: named[name] for name in value.values.ravel()}
        holes = _usable(wanted, source, (*key, "sounding"), every=True)
    options = ("halfspace",) if below is None else tuple(dict.fromkeys(below.values.ravel()))
    site = Site(holes, value, options)
    _record(site, named)
    for quantity in {QC, N} - {hole.quantity for hole in holes.values()}:
        if ground.get(quantity.factor) is not None:
            message = f"this is not used, since no hole has readings of {quantity.name}"
            source.warn((*key, quantity.factor), message)
    return site


def _is_file(found: Any) -> bool:
    """Tell a member of a list of files from a row typed in."""
    has_columns = isinstance(found, dict) and isinstance(found.get("depth"), list)
    return isinstance(found, str) or has_columns or is_long_form(found)


def _read_file(found: Any, source: Source, key: Key) -> list[Log]:
    if is_stored(found):
        return [read_stored(found, source, key)]
    name = found.get("file") if isinstance(found, dict) else found
    if not isinstance(name, str) or not (path := source.path_of(name)).is_file():
        return read_sounding_table(found, source, key)
    data = read_bytes(path, ceilings.TABLE_BYTES)
    refuse_other_spreadsheets(data, path)
    head = data[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    kinds = (kind for kind, start in _STARTS.items() if re.match(start, head, re.DOTALL))
    kind = next(kinds, path.suffix.lower())
    if kind not in _STARTS:
        return read_sounding_table(found, source, key)
    if kind not in _READERS:
        raise UserError(
            f"{path}: this is {kind[1:].upper()}, which soilsweep does not read. Export the tests "
            "as AGS4 or GEF, or as a CSV table with the columns hole, depth, and qc or N"
        )
    if isinstance(found, dict) and len(found) > 1:
        message = f"{name} is no table, so give its name alone. The key sounding picks holes"
        raise source.mistake(key, message)
    # These formats are often Latin-1 in their remarks, which is no cause for a warning.
    return _READERS[kind](decode(data, path, []), path, source)


def _named_apart(logs: list[Log], source: Source, key: Key) -> dict[str, Log]:
    """Where names clash, add the kind of test, then the file's name, then its folder."""
    for step in range(3):
        qualifiers: dict[str, set[str]] = {}
        for log in logs:
            qualifiers.setdefault(log.name, set()).add(_qualified(log)[step])
        logs = [
            replace(log, name=_qualified(log)[step]) if len(qualifiers[log.name]) > 1 else log
            for log in logs
        ]
    for name, count in Counter(log.name for log in logs).most_common(1):
        if count > 1:
            raise source.mistake(key, f"the hole {shown(name)} is there {count} times")
    return {log.name: log for log in logs}


def _qualified(log: Log) -> tuple[str, str, str]:
    test, file = "CPT" if log.quantity == QC else "SPT", Path(log.record.name)
    return f"{log.name} {test}", f"{file.stem}/{log.name}", f"{file.parent.name}/{log.name}"


def _picked(found: Any, named: Mapping[str, Log], source: Source, key: Key) -> Value:
    try:
        return read_value(found, Choice(tuple(named) or ("",), _MEANING), scaled=False)
    except ValueError as error:
        raise source.mistake(key, str(error).replace("choice", "hole", 1)) from None


def _usable(
    named: Mapping[str, Log], source: Source, key: Key, every: bool = False
) -> dict[str, Hole]:
    """Return the holes that have readings. One that reads only zero may be the softest of all."""
    holes = {}
    for name, log in named.items():
        hole = log.hole()
        if hole.is_usable:
            holes[name] = hole
            if hole.quantity == N:
                _warn_of_blows(name, hole, source, key)
        elif every or not np.isnan(hole.readings).all():
            message = f"the hole {shown(name)} has no reading above zero below the surface"
            raise source.mistake(key, f"{message}; pick the others with the key sounding")
        else:
            source.warn(key, f"the hole {shown(name)} is left out, since it has no readings")
    if not 1 <= len(holes) <= ceilings.ITEMS:
        message = f"found {len(holes)} holes with readings, but a study has 1 to {ceilings.ITEMS}"
        raise source.mistake(key, message)
    return holes


def _warn_of_blows(name: str, hole: Hole, source: Source, key: Key) -> None:
    blank = np.isnan(hole.readings)
    low = np.isin(hole.depth, hole.refusals) & (hole.readings < REFUSAL_BLOWS)
    for tests, finding, advice in (
        (blank, "no N for its tests", "Give 0 where the sampler sank, and R where it was refused"),
        (
            low,
            f"refusals of N below {REFUSAL_BLOWS:g}",
            "The soil may be harder: give each penetration with its unit, as in 8/25mm, or give R",
        ),
    ):
        if tests.any():
            listed = ", ".join(f"{depth:g}" for depth in hole.depth[tests])
            source.warn(key, f"the hole {shown(name)} has {finding} at {listed} m. {advice}")


def _record(site: Site, named: Mapping[str, Log]) -> None:
    """Tell `check` what each hole holds, and what was assumed for it."""
    for name, log in named.items():
        if (hole := site.holes.get(name)) is None:
            log.record.notes.append(f"hole {name}: left out")
            continue
        given, quantity = hole.readings[~np.isnan(hole.readings)], hole.quantity
        sizes = f"{given.min():.3g} to {given.max():.3g} {quantity.unit}".rstrip()
        log.record.notes.append(
            f"hole {name}: {len(given):,} readings from {hole.depth[0]:.4g} to "
            f"{hole.depth[-1]:.4g} m, with {quantity.name} from {sizes}"
        )
        log.record.notes += [f"  assumed: {words}" for words in site.assumptions(name)]
