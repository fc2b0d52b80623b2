"""The N of a standard penetration test, and whether it is a refusal, from all that is said of it.

NaN stands for what is not said, so that every comparison with it is false.
"""

import re
from collections.abc import Iterable, Sequence
from math import isnan, nan
from typing import NamedTuple

import numpy as np

from soilsweep.grounds.sounding.profile import REFUSAL_BLOWS
from soilsweep.study.soundings.log import is_code
from soilsweep.study.source import shown

_INCREMENT, _SEATING_DRIVE, _TEST_DRIVE, _WHOLE_DRIVE = 75, 150, 300, 450  # mm
_SEATING_BLOWS = 25  # at which the seating drive is stopped
FEW_BLOWS = 10  # fewer do not show that a sampler cannot advance
_LONGEST = 300  # characters of a report
_MILLIMETRES = (
    {"mm": 1.0, "cm": 10.0, "m": 1000.0}
    | dict.fromkeys(("in", '"', "''", "”"), 25.4)
    | dict.fromkeys(("ft", "feet", "foot", "'"), 304.8)
)
_WHOLE_IN_OTHER_UNITS = (12, 18, 24, 30, 45)  # in inches and centimetres

# Blows for a length are written `50/75`, `50 blows for 75mm`, `50 (75mm)` or `15,20,15 for 40mm`.
_COUNT = r"\d+(?:[.,]\d+)?"
_LIST = r"\d+(?:\s*,\s*\d+){0,5}"
_UNIT = r"(?P<unit>mm|cm|m\b|in(?=ch|s?\b)|[\"”]|''|ft|feet|foot|')"
_DRIVE = re.compile(
    rf"(?<![\d.])(?P<blows>{_LIST})[\s*]*(?:blows?[\s,]*)?"
    r"(?P<joint>/|for|in|over|@|\((?=[\d.]+\s*[a-z]+\))|(?<=blows, ))\s*"
    rf"(?P<length>\d*\.\d+|\d+,\d+(?=\s*c?m\b)|\d+)\s*{_UNIT}?"
)
_GOES_ON = re.compile(r"\s*(/|for|blow|,\s*\d+(?![\d*]*/))")
_INCREMENTS = re.compile(rf"(?<![\d./])(?P<seating>\d+(?:\s*,\s*\d+)?)\s*/\s*(?P<test>{_LIST})")
# N itself is written `N=12`, `>50`, or first, as in `12 (2,3/3,3,3,3)` and `50 refusal`.
_STATED = re.compile(
    rf"(?:\bn\s*=\s*|^(?={_COUNT}\s*(?:$|\(|[+*]|blows?$|\W*r(?:ef|$)))|[>≥]=?\s*)({_COUNT})"
)
_SEATING_ALONE = re.compile(r"\((\d+)[\s,-]*(\d*)\s*/[\s,-]*\)")
_RECOVERY = re.compile(r"\brec\w*\W*[\d./]+\s*(?:[cm]?m\b)?")  # a length of sample
_AT_LEAST = re.compile(r"[>≥]|\d\s*[+*](?!\s*\d)")
_REFUSED = re.compile(
    r"(?<!no )(?<!not )(?<!without )(refus(al|ed)(?!\W*(was )?not\b)|\bref\W*$|bounc)|(^|\d\W*)r$"
    r"|\b(no|nil|zero) (further )?(penetration(?! resist)|advance|progress)"
    r"|\b(unable to|could not|would not) (be )?(driv|advanc|penetrat)"
)
_SANK = re.compile(r"\bw[./]?o[./]?[hr]\b|weight(?!\D{0,20}\d[\d.]*\s*(kg|lb))|\bs[aui]nk|\bswp?\b")
_GIVEN_UP = re.compile(r"abandon|abort|terminat|stopp|obstruct|no test|not (test|done|carried)")


class Drive(NamedTuple):
    blows: float = nan
    length: float = nan  # mm

    def at_this_rate(self) -> float:
        """Return the blows for a whole test drive, up to those at which it would be stopped."""
        rate = self.blows * _TEST_DRIVE / self.length if self.length > 0 else REFUSAL_BLOWS
        return min(rate, REFUSAL_BLOWS)


class Account(NamedTuple):
    """What one field, or one set of columns, says of a test."""

    N: float = nan
    seating: Drive = Drive()
    test: Drive = Drive()
    is_short: bool = False  # by an unknown length
    words: str = ""


def blows(text: str) -> tuple[float, bool]:
    """Return the N of a table's cell, or NaN if it is empty, and whether it is a refusal."""
    return judge([from_cell(text)])


def from_cell(text: str, bare: float = nan) -> Account:
    """Read a field that must hold N, in one of the ways that drillers write it."""
    text = text.strip()
    if text in ("", "-", "–"):
        return Account()
    if re.fullmatch(f"-?{_COUNT}", text):
        N = float(text.replace(",", "."))
        return Account(nan if N < 0 or is_code(np.array(N)) else N)
    account = from_report(text, bare)
    has_sunk = _SANK.search(account.words) and not re.search(r"[-,]\s*\d", account.words)
    if not isnan(account.N) or _REFUSED.search(account.words) or has_sunk:
        return account
    if unusual := re.fullmatch(rf"({_COUNT})\s*(?:/|for)\s*\d[^/]*", account.words):
        return Account(float(unusual[1].replace(",", ".")), is_short=True)
    raise ValueError(f"found {shown(text)}, but blows are needed, such as 12 or 50/75mm")


def from_report(text: str, bare: float = nan, N: float = nan) -> Account:
    """Read free text. `bare` is the mm in a length without a unit, and N is stated elsewhere."""
    words = _RECOVERY.sub("", " ".join(text.lower().split())[:_LONGEST]).strip()
    found = _STATED.search(words)
    stated = float(found[1].replace(",", ".")) if found else nan
    matches = [each for each in _drives(words) if _is_drive(each, _first([stated, N]))]
    drives = [_drive(each, bare) for each in matches]
    seating, test = _increments(words)
    if len(drives) > 1 or (drives and re.match(r"\s*/\s*\d", words[matches[0].end() :])):
        seating, *drives = drives
    if drives:
        test = Drive(sum(each.blows for each in drives), sum(each.length for each in drives))
    is_short = bool(_AT_LEAST.search(words) or drives) or test.blows >= REFUSAL_BLOWS
    return Account(_first([stated, test.blows]), seating, test, is_short, words)


def _increments(words: str) -> tuple[Drive, Drive]:
    """Return the seating drive and the test drive of a list such as `2,5/6,4,3,4`."""
    if alone := _SEATING_ALONE.search(words):
        return Drive(float(alone[1]) + float(alone[2] or 0)), Drive()
    found = _INCREMENTS.search(words)
    seating, test = (_listed(found["seating"]), _listed(found["test"])) if found else ([], [])
    if len(seating) < 2 and len(test) < 3:
        return Drive(), Drive()
    # Some fill the list with zeros after a refusal.
    is_whole = len(test) == 4 and (test[-1] > 0 or sum(seating + test) < _SEATING_BLOWS)
    return (
        Drive(sum(seating), _SEATING_DRIVE if len(seating) == 2 else nan),
        Drive(sum(test), _TEST_DRIVE if is_whole else nan),
    )


def _drives(words: str) -> Iterable[re.Match[str]]:
    """Yield all that look like blows for a length. In `25/50 for 20mm`, two of them overlap."""
    start = 0
    while found := _DRIVE.search(words, start):
        goes_on = not found["unit"] and found["joint"] == "/" and _GOES_ON.match(words, found.end())
        start = found.start("length") if goes_on else found.end()
        if not goes_on:
            yield found


def _is_drive(found: re.Match[str], N: float) -> bool:
    """Without a unit, a slash may also part increments, or the seating blows from N."""
    if found["unit"] or found["joint"] == "for":
        return True
    in_list = "," in found["blows"] or found.string[: found.start()].rstrip().endswith("/")
    if found["joint"] != "/" or in_list:
        return False
    count, length = float(found["blows"]), float(found["length"].replace(",", "."))
    return not N > 0 or count >= REFUSAL_BLOWS or count == N != length


def _drive(found: re.Match[str], bare: float) -> Drive:
    counts, length = _listed(found["blows"]), float(found["length"].replace(",", "."))
    if not found.string[: found.start()].rstrip().endswith("/"):  # the list has the seating too
        counts = counts[2:] or counts[-1:]
    if found["unit"]:
        length *= _MILLIMETRES[found["unit"]]
    elif 0 < length < _TEST_DRIVE and sum(counts) > 0:
        is_sure = _is_surely_millimetres(length) or counts[0] >= _SEATING_BLOWS
        length *= bare if is_sure else nan
    if length <= _INCREMENT:  # it is that of the last increment
        length += _INCREMENT * (len(counts) - 1)
    return Drive(sum(counts), length)


def _listed(text: str) -> list[float]:
    return [float(each) for each in text.split(",")]


def from_columns(
    counts: Sequence[float], lengths: Sequence[float], totals: tuple[float, float, float], N: float
) -> list[Account]:
    """Read the six increments, and the totals: seating blows, test blows and their joint length."""
    seated, tested, length = totals
    seating, test = _summed(counts[:2], lengths[:2]), _summed(counts[2:], lengths[2:])
    seated, tested = _first([seated, seating.blows]), _first([tested, test.blows])
    is_short = isnan(N) and tested >= REFUSAL_BLOWS  # the format leaves N blank at refusal
    N = _first(each for each in (tested, N) if each > 0)
    # Programs also write zero for a length that was not entered.
    zero_is_meant = N >= REFUSAL_BLOWS or (isnan(N) and seated >= FEW_BLOWS)
    if not zero_is_meant and not np.nansum(lengths):
        seating = test = Drive()
    if not zero_is_meant and length == 0:
        length = nan
    if length == _TEST_DRIVE and not N >= REFUSAL_BLOWS:  # some give that of the test drive alone
        length = _WHOLE_DRIVE
    first = _first([seating.length, float(np.minimum(length, _SEATING_DRIVE))])
    if N > 0 and length <= first:
        first = nan
    second = length if isnan(first) else float(np.maximum(length - first, 0))
    return [
        Account(tested, seating, test, is_short),
        Account(nan, Drive(seated, first), Drive(tested, second)),
    ]


def _summed(counts: Sequence[float], lengths: Sequence[float]) -> Drive:
    """Some give the penetration only of an increment that is short."""
    if np.isnan(lengths).all():
        return Drive(_total(counts))
    unstated = np.sum(np.isnan(lengths) & ~np.isnan(counts))
    return Drive(_total(counts), _total(lengths) + unstated * np.nanmax([_INCREMENT, *lengths]))


def judge(accounts: Sequence[Account], remark: str = "", sunk: float = nan) -> tuple[float, bool]:
    """Return N, and whether it is a refusal. Earlier accounts are believed before later ones.

    `sunk` is the penetration in mm under the weight of the rods and the hammer.
    """
    counts, remark = [N for each in accounts for N in (each.N, each.test.blows)], remark.lower()
    stated, counted = _first(counts), _first(N for N in counts if N > 0)
    seating = _fullest([each.seating for each in accounts])
    test = _fullest([each.test for each in accounts])
    if sunk > 0:
        seating = Drive(_first([seating.blows, 0]), _total([sunk, seating.length]))
    words = [each.words for each in accounts]
    if not counted > 0:
        return _without_blows(stated, seating, test, words, remark)
    is_refused = any(map(_REFUSED.search, words))
    is_soft = counted < FEW_BLOWS
    has_sunk = is_soft and not is_refused and _has_sunk(seating, [*words, remark])
    if _is_whole(seating, test) or has_sunk:
        is_cut = counted >= REFUSAL_BLOWS and any(a.test.length < _TEST_DRIVE for a in accounts)
        return (stated if is_soft else counted), is_refused or is_cut  # N = 0 may be a filler
    if test.length >= 0:
        drive = Drive(test.blows if test.blows > 0 else counted, test.length)
        return max(counted, drive.at_this_rate()), True
    if is_refused:
        return max(counted, REFUSAL_BLOWS), True
    # A remark may be about the casing, so it does not raise N.
    return counted, any(each.is_short for each in accounts) or bool(_REFUSED.search(remark))


def _without_blows(
    N: float, seating: Drive, test: Drive, words: list[str], remark: str
) -> tuple[float, bool]:
    """Either the test drive never began, or the sampler sank through it. In doubt there is no N."""
    has_sunk = _has_sunk(seating, [*words, remark])
    fell = has_sunk or (test.blows == 0 and test.length > 0)
    is_stuck = seating.blows >= FEW_BLOWS and seating.length < _INCREMENT
    if seating.blows >= _SEATING_BLOWS or is_stuck:
        is_crust = fell and seating.length >= _SEATING_DRIVE and test.length > 0
        return (nan, False) if is_crust else (REFUSAL_BLOWS, True)
    if any(map(_REFUSED.search, words)):
        return (nan, False) if has_sunk else (REFUSAL_BLOWS, True)
    if _REFUSED.search(remark):
        return (nan, False) if fell else (REFUSAL_BLOWS, True)
    if fell:
        return 0.0, False
    is_short = test.length >= 0 and not _is_whole(seating, test)
    is_short |= seating.length < _SEATING_DRIVE
    if is_short and seating.blows > 0:
        return seating.at_this_rate(), True
    if any(map(_GIVEN_UP.search, [*words, remark])):
        return nan, False
    if is_short and isnan(seating.blows) and _is_surely_millimetres(seating.length):
        may_have_sunk = N == 0 and seating.length >= _INCREMENT
        return (nan, False) if may_have_sunk else (REFUSAL_BLOWS, True)
    return (nan if test.length == 0 else N), False


def _is_whole(seating: Drive, test: Drive) -> bool:
    return test.length >= _TEST_DRIVE or _total([seating.length, test.length]) >= _WHOLE_DRIVE


def _has_sunk(seating: Drive, words: list[str]) -> bool:
    return seating.length >= _TEST_DRIVE or any(map(_SANK.search, words))


def _is_surely_millimetres(length: float) -> bool:
    return length >= 1 and length not in _WHOLE_IN_OTHER_UNITS


def _fullest(drives: list[Drive]) -> Drive:
    """Return the first drive that has a length, with the first blows if it has none."""
    blows, length = next((each for each in drives if not isnan(each.length)), Drive())
    return Drive(_first([blows, *(each.blows for each in drives)]), length)


def _first(values: Iterable[float]) -> float:
    return next((value for value in values if not isnan(value)), nan)


def _total(values: Sequence[float]) -> float:
    return nan if np.isnan(values).all() else float(np.nansum(values))
