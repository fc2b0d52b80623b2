"""A spreadsheet's number formats: the plain ones are followed, and the rest are marked."""

import operator
import re
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from soilsweep.study.tables.cells import Formatted, is_number
from soilsweep.study.tables.headers import DATUM, bare_unit, is_unit

# The other built-in formats show a bare number. Ids 27 to 36 and from 50 are East Asian or Thai.
_DATES = (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59), *range(71, 82))
BUILT_IN = dict.fromkeys(_DATES, "yyyy-mm-dd") | dict.fromkeys((9, 10, 67, 68), "0%")

# Quoted or escaped text, a currency, and what is not shown: padding, colours and conditions.
_LITERAL = r'"([^"]*)"|\\(.)|\[\$([^]-]*)(?:-[^]]*)?\]|[_*].|\[(?!\$)[^]]*\]'
_WORDS = rf'(?:{_LITERAL}|[^"\\_*[#0?@])*?'
_DIGITS = r"""\.?[#0?](?:[#0?.,]|(?:\\?[ +']|" "|E[-+]|/)[#0?]|/[1-9]\d*)*+"""
_PLAIN = re.compile(
    rf"(?P<before>{_WORDS})(?P<digits>General|@|{_DIGITS})(?P<after>{_WORDS})", re.IGNORECASE
)
_CONDITION = re.compile(r"\[(<>|[<>]=?|=) *([-+]?\d*\.?\d+)\]")
_COMPARISONS = {"<": "lt", "<=": "le", ">": "gt", ">=": "ge", "=": "eq", "<>": "ne"}
_MINUS = re.compile(r"^[-−–▲△]|-$")
_COLOUR = re.compile(r"\[[a-z]{3}", re.IGNORECASE)
_CURRENCY = re.compile("[$€£¥₽₹]")
_PREFIX = re.compile(rf"^(?:GL ?-|(?:el(?:ev)?\.?|{DATUM})(?!\w))? *[+±≈~Ø⌀]?", re.IGNORECASE)
_SYMBOL = re.compile(r"([^\W\d]\w*) ?=")


class _Section(NamedTuple):
    """What a format shows of the numbers in one range."""

    is_plain: bool
    words: str = ""  # beside the number, without its sign
    power: int = 0  # of ten, by which the number is multiplied
    has_minus: bool = False


def with_format(cell: Any, code: str) -> Any:
    """Return a cell as its format shows it, but unrounded."""
    if type(cell) is str and "@" in (last := _sections(code)[-1]):  # as in @" kN"
        unit = _read(last).words
        return f"{cell} {unit}" if is_number(cell) and is_unit(unit) else cell
    if type(cell) is not float:
        return cell
    if _is_date(code):
        return datetime(1899, 12, 30) + timedelta(seconds=round(min(abs(cell), 2e6) * 86400))
    return _number(cell, code)


def _number(value: float, code: str) -> float | Formatted:
    text, is_signed = _section_for(value, code)
    section, first = _read(text), _read(_sections(code)[0])
    if value == 0 and not (section.is_plain and section.words):  # often shown as a dash
        return Formatted(0.0, first.words, code) if first.words else 0.0
    words = section.words
    if not (words or first.power or _CONDITION.search(code)):
        words = first.words  # as in 0" kN";-0
    # Accountants' red stands for a minus.
    is_negative = section.has_minus or (value < 0 and (is_signed or bool(_COLOUR.search(text))))
    shows_sign = value == 0 or is_negative == (value < 0)
    is_plain = section.is_plain and shows_sign and bool(words or not section.power)
    if is_plain and not words:
        return value
    shown = float(f"{value * 10.0**section.power:.15g}") if section.power else value
    return Formatted(shown, words, code, is_plain)


@lru_cache(maxsize=1024)
def _is_date(code: str) -> bool:
    bare = re.sub(rf"{_LITERAL}|(?<=s)\.0+", "", _sections(code)[0])
    return bool(re.search("(?i)[dmyhs]", bare)) and not re.search("(?i)[#0?]|General", bare)


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[str]:
    ends = [mark.start() for mark in re.finditer(f"{_LITERAL}|;", code) if mark[0] == ";"]
    return [code[start + 1 : end] for start, end in zip([-1, *ends], [*ends, None], strict=True)]


def _section_for(value: float, code: str) -> tuple[str, bool]:
    """Return the section that shows a number, and whether a minus is put before it unasked."""
    first, *others = _sections(code)
    sections = [first, *(each for each in others if "@" not in each)]
    if not _CONDITION.search(code):
        is_second = value < 0 and len(sections) > 1
        return sections[is_second], not is_second
    if len(sections) == 3 and not _CONDITION.search(sections[1]):
        sections[1] += "[<0]"
    for each in sections:
        test = _CONDITION.search(each)
        if not test or getattr(operator, _COMPARISONS[test[1]])(value, float(test[2])):
            return each, True
    return "General", True


@lru_cache(maxsize=1024)
def _read(text: str) -> _Section:
    if not (match := _PLAIN.fullmatch(text)):
        return _Section(is_plain=False)
    before, after = (re.sub(_LITERAL, r"\1\2\3", match[end]) for end in ("before", "after"))
    if (symbol := _SYMBOL.match(before)) and not (len(symbol[1]) > 1 and is_unit(symbol[1])):
        before = before[symbol.end() :]
    words = _CURRENCY.sub("", f"{_PREFIX.sub('', before.strip())} {after}").strip()
    if is_bracketed := "(" in before and ")" in after:  # an accountant's minus
        words = re.sub("[()]", "", words)
    unsigned = _MINUS.sub("", words)
    thousands = "".join(re.findall(",+(?![,#0?])", match["digits"]))
    power = 2 * re.sub(_LITERAL, "", text).count("%") - 3 * len(thousands)
    is_plain = not (thousands and "%" in words)
    return _Section(is_plain, bare_unit(unsigned.strip()), power, is_bracketed or unsigned != words)
