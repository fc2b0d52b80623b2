"""A study's inputs and assumptions, as the report lists them."""

from collections.abc import Iterable, Iterator

from soilsweep.analysis.tables import column_name
from soilsweep.parameters import Number
from soilsweep.report.wording import amount_text, unit_text
from soilsweep.study.describe import axis_text, value_text
from soilsweep.study.study import LOWER_LIMITS, Parameter, Study, unit_label
from soilsweep.study.templates import ItemTable, Template, action_key

Row = tuple[str, str, str]  # name, value and meaning

_DIGITS = 6


def inputs(study: Study) -> list[tuple[str, list[Row]]]:
    """Return a heading and rows for each part of the study."""
    parts = [
        ("Model", study.model),
        *(("Ground", ground) for ground in study.grounds.values()),
        *(("Load", load) for load in _shared(study.loads)),
    ]
    sections = [
        (_heading(study, kind, part), list(_rows(study, part)))
        for kind, part in parts
        if part.words
    ]
    for group, shifts in study.groups.items():
        rows = [_row(name, study.parameters[name]) for name in shifts.values()]
        sections.append((f"Group: {group}", rows))
    names = (study.limit_names(key).get(None) for key in study.limits)
    limits = {name: study.parameters[name] for name in names if name}
    stations = study.stations if study.has_fields else {}
    for heading, parameters in (("Stations", stations), ("Limits", limits)):
        if parameters:
            rows = [_row(name, parameter) for name, parameter in parameters.items()]
            sections.append((heading, rows))
    if sample := study.resolved.get("sample"):
        sections.append(
            (
                "Sample",
                [
                    ("count", f"{sample['count']:,}", "scrambled Sobol points"),
                    ("seed", str(sample["seed"]), ""),
                    *(
                        (f"{first}, {second}", f"{r:g}", "rank correlation")
                        for first, second, r in sample.get("correlation", ())
                    ),
                ],
            )
        )
    return sections


def combination_table(study: Study) -> list[list[str]]:
    """Return a row of headings, and one for each combination: its factors and its own limits."""
    if not study.combinations:
        return []
    typed = (action for each in study.combinations.values() for action in each.factors)
    actions = list({action_key(action): action for action in typed}.values())
    rows = [["Combination", *actions, "Its own limits"]]
    for label, combination in study.combinations.items():
        factors, limits = combination
        values = {
            name: _row(name, study.parameters[name])[1]
            for name in (*factors.values(), *limits.values())
        }
        bounds = [
            f"{key} {'≥' if key in LOWER_LIMITS else '≤'} {values[name]}"
            for key, name in limits.items()
        ]
        cells = [values.get(combination.factor_of(action) or "", "–") for action in actions]
        rows.append([label, *cells, "; ".join(bounds) or "none"])
    return rows


def tables_of_items(study: Study) -> list[tuple[str, list[list[str]]]]:
    """Return each table of loads, layers or other items: a heading, and rows under their keys."""
    lists = {"Loads": study.loads}
    for label, part in (("", study.model), *study.grounds.items()):
        for key, child in part.children.items():
            if isinstance(child, tuple):
                lists[key.capitalize() + (f" of {label}" if label else "")] = child
    return [
        (f"{heading}, as read from a table", _grid(study, table))
        for heading, items in lists.items()
        for table in dict.fromkeys(item.table for item in items if item.table)
    ]


def _grid(study: Study, table: ItemTable) -> list[list[str]]:
    declared = table.each.part.declarations()
    headers = [
        column_name(key, unit_label(number, study.model.part, study.scaled))
        if isinstance(number := declared.get(key), Number)
        else key
        for key in table.columns
    ]
    rows = zip(*table.columns.values(), strict=True)
    return [headers, *(["–" if cell is None else value_text(cell) for cell in row] for row in rows)]


def _shared(items: Iterable[Template]) -> list[Template]:
    """Return the items of a list, with what a table's rows share in place of the rows."""
    templates = (item.table.each if item.table else item for item in items)
    return list({template.key: template for template in templates}.values())


def _heading(study: Study, kind: str, part: Template) -> str:
    words = dict(part.words)
    if part.key[-1] == "each":
        kind = "Each load of a table"
    elif kind == "Load" and study.combinations:
        words["action"] = part.action
    roles = [f"{key} {words.pop(key)}" for key in ("action", "group") if key in words]
    return "; ".join([f"{kind}: {', '.join(dict.fromkeys(words.values()))}", *roles])


def assumptions(study: Study) -> list[str]:
    parts = (study.model, *study.grounds.values())
    return list(
        dict.fromkeys(line for part in parts for line in getattr(part.part, "assumptions", ()))
    )


def _rows(study: Study, part: Template) -> Iterator[Row]:
    names = [*part.slots.values()]
    for child in part.children.values():
        items = _shared(child) if isinstance(child, tuple) else [child]
        names += [name for item in items for name in item.names()]
    yield from (_row(name, study.parameters[name]) for name in names if name in study.parameters)
    for name, (table, columns) in part.tables.items():
        for column, values in columns.items():
            yield (
                f"{name}: {column}",
                axis_text(values, unit_text(table.columns[column].unit)),
                table.meaning,
            )


def _row(name: str, parameter: Parameter) -> Row:
    if parameter.distribution:
        numbers = (
            f"{key} {amount_text(value, parameter.unit)}"
            for key, value in parameter.distribution.numbers.items()
        )
        value = f"{parameter.distribution.shape}: {', '.join(numbers)}"
        if parameter.distribution.kept < 1:
            value += "; mean and sd are those before truncation"
    elif parameter.dimension:
        value = axis_text(parameter.values, unit_text(parameter.unit))
        if parameter.dimension != name:
            value += f", along {parameter.dimension}"
    elif not parameter.given and getattr(parameter.declaration, "implicit", False):
        value = "left out"
    else:
        value = amount_text(parameter.values, parameter.unit, _DIGITS)
    return name, value, parameter.declaration.meaning
