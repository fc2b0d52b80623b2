"""Cone tests from BRO-XML, the format of the Dutch register of the subsurface."""

from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from soilsweep.errors import UserError
from soilsweep.grounds.sounding.profile import QC
from soilsweep.parameters import Array
from soilsweep.study.soundings import cone
from soilsweep.study.soundings.log import Log
from soilsweep.study.source import Source, TableRecord

# Each quantity's element, its place in the register's record, and its unit, which is fixed.
_QUANTITIES = {
    cone.LENGTH: ("penetrationLength", 0, "m"),
    cone.DEPTH: ("depth", 1, "m"),
    cone.RESISTANCE: ("coneResistance", 3, QC.unit),
    cone.CORRECTED_RESISTANCE: ("correctedConeResistance", 4, QC.unit),
}
_RECORD = 25  # values
_SURVEY = "{*}conePenetrometerSurvey"
_RESULT = "{*}conePenetrationTest/{*}cptResult"  # a dissipation test has its own values


def read_bro_xml(text: str, path: Path, source: Source) -> list[Log]:
    """Return every test of a file, in any version of the namespaces."""
    try:
        root = ElementTree.fromstring(text.strip())
        tests = [each for each in root.iter() if each.find(_SURVEY) is not None]
        if not tests:
            raise ValueError("it has no conePenetrometerSurvey")
        record = source.add_table(str(path))
        return [_test(test, path, record, source) for test in tests]
    except (ElementTree.ParseError, ValueError) as error:
        raise UserError(f"{path}: this cannot be read as a cone test in BRO-XML: {error}") from None


def _test(test: Element, path: Path, record: TableRecord, source: Source) -> Log:
    measured = {
        each.tag.rpartition("}")[2]: (each.text or "").strip().lower()
        for each in test.iterfind(f"{_SURVEY}/{{*}}parameters/*")
    }
    rows = _rows(test)
    width = len(rows[0]) if len(rows[0]) == _RECORD else len(measured) or _RECORD
    for place, row in enumerate(rows, 1):
        if len(row) != width:
            raise ValueError(f"row {place} has {len(row)} values, but {width} are needed")
    record.rows += len(rows)

    def column(quantity: str) -> tuple[Array, str] | None:
        element, place, unit = _QUANTITIES.get(quantity, ("", 0, ""))
        if not element or measured.get(element) == "nee":
            return None
        if width != _RECORD:
            if element not in measured:
                return None
            place = list(measured).index(element)
        return cone.numbers([row[place] for row in rows], unit, unit), unit

    names = (test.findtext(f"{{*}}{tag}", "") for tag in ("broId", "objectIdAccountableParty"))
    name = next(filter(None, map(str.strip, names)), path.stem)
    return cone.cone_log(name, column, _predrilled(test), record, source)


def _rows(test: Element) -> list[list[str]]:
    encoding = test.find(f"{_SURVEY}/{_RESULT}//{{*}}TextEncoding")
    marks = {} if encoding is None else encoding.attrib
    end, between = marks.get("blockSeparator", ";"), marks.get("tokenSeparator", ",")
    values = test.findtext(f"{_SURVEY}/{_RESULT}/{{*}}values", "")
    blocks = [block for block in values.split(None if end == " " else end) if block.strip()]
    if not blocks:
        raise ValueError("its cptResult has no values")
    return [[cell.strip() for cell in block.strip().split(between)] for block in blocks]


def _predrilled(test: Element) -> float:
    found = test.find(f"{_SURVEY}/{{*}}trajectory/{{*}}predrilledDepth")
    if found is None:
        return 0.0
    (depth,) = cone.numbers([(found.text or "").strip()], "m", found.get("uom", "m"))
    return float(depth) if depth > 0 else 0.0
