"""What a cell holds: a number with either decimal mark, a word, nothing, or an error."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

_NUMERAL = re.compile(r"([-+]?[.,]?\d(?:[\d.,]|[ '’](?=\d{3}(?!\d)))*)(.*)", re.DOTALL)
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_OTHER = {".": ",", ",": "."}
_MINUS = re.compile(r"^[−–—‐‑]|(?<=\d[eE])[−–]")
_MISSING = {*"-–—?", "--", "n/a", "n.a.", "na", "n.d.", "nd", "nan", "none", "null", "missing"}
_ERROR = re.compile(
    r"#[¡¿]?[A-ZÀ-ÞА-Я][A-ZÀ-ÞА-Я_/.0 ]+[!?]|#(N/[ABD]|NV|Н/Д|GETTING_DATA)|#{3,}|Err:\d+"
)
_SAME_DIGIT = str.maketrans("23456789", "1" * 8)


@dataclass(frozen=True)
class Unreadable:
    """A workbook's cell that has no value."""

    holds: str

    def __str__(self) -> str:
        return self.holds


@dataclass(frozen=True)
class Formatted:
    """A workbook's number as its format shows it, with any words beside it."""

    value: float
    unit: str
    code: str  # the format
    is_plain: bool = True  # if not, the number that is meant is in doubt

    def __str__(self) -> str:
        return f"{self.value:.15g} {self.unit}".rstrip()


def shapes(cells: Iterable[Any]) -> set[str]:
    """Return the few patterns that a long column's text makes, with 1 for any digit but 0."""
    text = "\0".join([cell for cell in cells if type(cell) is str])
    return set(text.translate(_SAME_DIGIT).split("\0")) if text else set()


def decimal_mark(cells: Iterable[Any], delimiter: str | None) -> str | None:
    """Return the table's decimal mark, None if its cells conflict, or "?" if none shows it."""
    marks = {_evident_mark(found) for cell in shapes(cells) if (found := _numeral(cell))} - {None}
    if marks:
        return marks.pop() if len(marks) == 1 else None
    # Semicolons come from places that write 1.234 for a thousand and more.
    return None if delimiter == ";" else "?"


def with_point(cell: Any, mark: str | None) -> Any:
    """Rewrite a cell's number with a decimal point and no thousands marks."""
    if not (found := _numeral(cell)):
        return cell
    numeral, rest = found
    own = _evident_mark(found)
    if own is None and _AMBIGUOUS.fullmatch(numeral):
        own = "." if mark == "?" and "." in numeral else mark
        if own not in _OTHER:
            raise ValueError(
                f"{cell!r} is ambiguous: the mark may be decimal or may group thousands. "
                f"Write {numeral}0 or {re.sub('[.,]', '', numeral)}"
            )
    whole, _, fraction = numeral.partition(own or ".")
    if not re.fullmatch(r"[-+]?(\d*|\d{1,3}([., '’]\d{3})+)", whole) or re.search("[.,]", fraction):
        raise ValueError(f"found {cell!r}, but a number is needed")
    return re.sub(r"[^-+\d]", "", whole) + (f".{fraction}" if fraction else "") + rest


def is_number(cell: Any) -> bool:
    """Return whether a cell holds a number and nothing else."""
    if found := _numeral(cell):
        return bool(re.fullmatch(r"([eE][-+]?\d+)?", found[1]))
    return isinstance(cell, int | float | Formatted) and not isinstance(cell, bool)


def starts_with_number(cell: Any) -> bool:
    """Return whether a cell holds a number, with or without a unit."""
    return is_number(cell) or _numeral(cell) is not None or str(cell).lower() in ("inf", ".inf")


def is_missing(cell: Any) -> bool:
    """Return whether a cell is empty, or says that there is no value."""
    return cell is None or cell != cell or str(cell).casefold() in _MISSING


def error_in(cell: Any) -> str | None:
    """Word a spreadsheet's error, in a workbook or as it was saved in a text file."""
    if type(cell) is str:
        return f"the error {cell}" if cell[:1] in "#E" and _ERROR.fullmatch(cell) else None
    return cell.holds if type(cell) is Unreadable else None


def as_text(cell: Any) -> str:
    """Return a cell as a person reads it: the name 101, not 101.0."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return "" if cell is None else " ".join(str(cell).removesuffix(" 00:00:00").split())


def _numeral(cell: Any) -> tuple[str, str] | None:
    match = _NUMERAL.fullmatch(_MINUS.sub("-", cell)) if isinstance(cell, str) else None
    return (match[1], match[2]) if match else None


def _evident_mark(found: tuple[str, str]) -> str | None:
    numeral, rest = found
    marks: list[str] = re.findall("[.,]", numeral)
    if not marks or (_AMBIGUOUS.fullmatch(numeral) and not re.match(r"[eE][-+]?\d", rest)):
        return None
    return _OTHER[marks[-1]] if marks.count(marks[-1]) > 1 else marks[-1]
