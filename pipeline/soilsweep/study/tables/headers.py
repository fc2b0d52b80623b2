"""What a header says: the name of its column, and a unit."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from soilsweep.parameters import TO_SOLVER, Number
from soilsweep.study import units
from soilsweep.study.tables.rows import Column, Columns
from soilsweep.study.unit_names import is_listed

DATUM = r"m?a?\.?o\.?d\.?|m?a\.?(?:m?s\.?l|h\.?d)\.?|\+?nap|(?:ü\.? ?)?n\.?h?n\.?|rl|[mp]d"

_BELOW_GROUND = r"b\.?g\.?[ls]\.?|below \w+(?: \w+)?|u\.? ?gok|-mv"
_FROM_WHERE = re.compile(rf"(?:[\s_]+|^|(?<=\bm)|(?<=\bft))(?:{_BELOW_GROUND}|{DATUM})$", re.I)
_AFTER_BRACKET = re.compile(rf"(?<=[\])])\s*(?:[*†¹²³]+|{_BELOW_GROUND}|{DATUM})$", re.I)
_BRACKETED = re.compile(r"(.*?)[\s,]*[\[(]\s*([^\[\]]*?)\s*[\])]", re.DOTALL)
_IN_BRACKETS = re.compile(r"[\[(]\s*([^\[\]()]+?)\s*[\])]")
_BEFORE_UNIT = re.compile(r",? in |\s*[,/]\s*|[\s_]+")
_SPELLED = re.compile(r"(?i)pascal|newton|met(er|re)|_force|^(per|sq|cu|кв|куб|п|пог|atm|cent)$")
_VAGUE = re.compile(r"(?i)(tons?|tonf|tf|t|k|mPa|mN)([-/*·.]\w+)?")
_WIDE_BRACKETS = str.maketrans("（）［］【】", "()[][]")
_LONGEST = 100


def folded(name: str) -> str:
    """Return a name without the case, spaces and marks in which its spellings differ."""
    return re.sub(r"[\s_*†-]", "", name).casefold()


def split_header(header: str) -> tuple[str, str | None]:
    """Split "E_z [kPa]" into its name and whatever is in its brackets."""
    header = re.sub(r"^# ?(?=\w)", "", header[:_LONGEST]).translate(_WIDE_BRACKETS)
    header = _AFTER_BRACKET.sub("", header)
    match = _BRACKETED.fullmatch(header)
    return (match[1], match[2] or None) if match else (header, None)


def bare_unit(text: str) -> str:
    """Return a unit without brackets or a datum: "(m bgl)" is m."""
    text = text[1:-1].strip() if text[:1] + text[-1:] in ("[]", "()") else text
    return _FROM_WHERE.sub("", text).removeprefix("in ")


@lru_cache(maxsize=4096)
def converts(text: str, unit: str) -> bool:
    """Return whether `text` is a usual unit of the same kind as `unit`."""
    # pint takes a second to load, and would find units in words such as point and chain.
    words = re.findall(r"[^\W\d²³]+", text)
    is_usual = all(is_listed(word) or _SPELLED.search(word) for word in words)
    return is_usual and not text.isdecimal() and units.converts(text, unit)


def is_unit(text: str) -> bool:
    """Return whether `text` is a unit of any kind, if only one that is too vague to be read."""
    return bool(_VAGUE.fullmatch(text)) or any(converts(text, each) for each in TO_SOLVER)


@lru_cache(maxsize=4096)
def _partings(stem: str) -> list[tuple[str, str]]:
    """Return each way to part a header into a name and what may be its unit, as in E_z_kPa."""
    parts = [(stem[: gap.start()], stem[gap.end() :]) for gap in _BEFORE_UNIT.finditer(stem)]
    return [(name, bare_unit(re.sub("_per_|_(?=[a-z]+[23]$)", "/", rest))) for name, rest in parts]


def unit_in(header: str, name: str = "") -> str | None:
    """Return the unit in a header's brackets or at its end, unless that is part of `name`."""
    stem, bracketed = split_header(header)
    if bracketed is None or re.search(r"\)\s*\(", bracketed):  # words or a remark follow the unit
        for inner in filter(is_unit, map(bare_unit, _IN_BRACKETS.findall(header[:_LONGEST]))):
            return inner
    if bracketed and bare_unit(bracketed):
        return bare_unit(bracketed)
    if folded(stem) == folded(name):
        return None
    for start, rest in _partings(stem):
        # One letter is more often a symbol, as in "Axial N".
        is_symbol = len(rest) == 1 and rest not in "mм%°-" and stem[len(start)] not in ",/"
        if is_unit(rest) and (not is_symbol or folded(start) == folded(name)):
            return rest
    return None


def find_columns(name: str, columns: Sequence[Column]) -> list[Column]:
    """Return the columns that a study means by `name`: those that match it most closely."""
    closeness = [_closeness(name, column.header) for column in columns]
    best = max(closeness, default=0)
    return [column for column, each in zip(columns, closeness, strict=True) if each == best > 0]


def _closeness(name: str, header: str) -> int:
    stem = split_header(header)[0]
    tests = (
        any(folded(start) == folded(name) and is_unit(rest) for start, rest in _partings(stem)),
        folded(name) in (folded(stem), folded(header)),
        name == stem,
        name == header,
    )
    return max((rank for rank, passed in enumerate(tests, 1) if passed and header), default=0)


@dataclass
class Wanted:
    """The columns to look for: those of the known keys, and those that the long form names."""

    known: Columns
    order: list[str]  # of the values in a row that is typed without keys
    named: dict[str, str | None] = field(default_factory=dict)  # by header: its key, if any
    ignored: Sequence[str] = ()

    def __post_init__(self) -> None:
        self._keys: dict[str, set[str]] = {}
        for key, declared in self.known.items():
            for name in (key, *getattr(declared, "headers", ())):
                self._keys.setdefault(folded(name), set()).add(key)

    def key_of(self, header: str) -> str | None:
        """Return the known key that a header names."""
        if any(_closeness(name, header) for name in self.ignored):
            return None
        stem = split_header(header)[0]
        if key := self._key(stem):
            return key
        for name, rest in _partings(stem):
            number = self.known.get(key := self._key(name) or "")
            if isinstance(number, Number) and (not rest or converts(rest, number.unit)):
                return key
        return None

    def count(self, headers: Sequence[str]) -> tuple[int, int]:
        """Return how many of the long form's names a row holds, and how many known keys."""
        named = sum(any(_closeness(name, header) for header in headers) for name in self.named)
        return named, len(set(map(self.key_of, headers)) - {None})

    def number(self, header: str) -> Number | None:
        """Return the number that a header's column would set."""
        declared = (self.known.get(key or "") for key in self._keys_of(header))
        return next((each for each in declared if isinstance(each, Number)), None)

    def _key(self, name: str) -> str | None:
        if name in self.known:
            return name
        keys = self._keys.get(folded(name), set())
        return next(iter(keys)) if len(keys) == 1 else None

    def _keys_of(self, header: str) -> Iterator[str | None]:
        yield from (key for name, key in self.named.items() if _closeness(name, header))
        yield self.key_of(header)
