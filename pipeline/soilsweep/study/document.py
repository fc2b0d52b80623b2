"""A study file as plain data with line numbers: YAML 1.2, without tags, of bounded size.

The data is assembled from the parser's events, so nothing in a file can construct an object.
"""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from soilsweep.errors import UserError
from soilsweep.study import ceilings
from soilsweep.study.distributions import SHAPES
from soilsweep.study.source import Key, Source
from soilsweep.study.text import decode, read_bytes

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+\.?[0-9]*)(e[-+]?[0-9]+)?", re.IGNORECASE)
_SPECIAL = re.compile(r"[-+]?\.(inf|nan)", re.IGNORECASE)
_DECIMAL_COMMAS = re.compile(r"\[\s*-?\d+(,\d+)?(\s*,\s+-?\d+(,\d+)?)+\s*\]")
_PLAIN_TAGS = (None, "!", "tag:yaml.org,2002:str")


def read_document(path: Path) -> tuple[Any, Source]:
    """Return a study file's data, and where each key stands."""
    source = Source(str(path), path.parent)
    text = decode(read_bytes(path, ceilings.STUDY_BYTES), path, source.warnings)
    try:
        data = _Builder(text, source).document()
    except MarkedYAMLError as error:
        line = (error.problem_mark or error.context_mark).line + 1
        context = (
            f" ({error.context}, line {error.context_mark.line + 1})" if error.context_mark else ""
        )
        hint = "; indent with spaces, not tabs" if "\\t" in str(error.problem) else ""
        raise UserError(f"{path}, line {line}: not YAML: {error.problem}{context}{hint}") from None
    except (YAMLError, AssertionError) as error:
        raise UserError(f"{path}: not YAML: {str(error).splitlines()[0]}") from None
    places: dict[int, list[Key]] = {}
    for key, numbers in _distributions(data, ()):
        places.setdefault(id(numbers), []).append(key)  # an alias is the very same object
    source.shared_distributions = [keys for keys in places.values() if len(keys) > 1]
    return data, source


def _distributions(data: Any, key: Key) -> Iterator[tuple[Key, dict[str, Any]]]:
    """Yield the key and the numbers of each distribution."""
    if not isinstance(data, dict | list) or len(key) > ceilings.NESTING:
        return
    for step, item in data.items() if isinstance(data, dict) else enumerate(data):
        if step in SHAPES and isinstance(item, dict):
            yield key, item
        else:
            yield from _distributions(item, (*key, step))


class _Builder:
    def __init__(self, text: str, source: Source) -> None:
        self.text, self.source = text, source
        self.events: Iterator[Any] = YAML(typ="safe", pure=True).parse(text)
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.count = 0

    def document(self) -> Any:
        found = None
        for event in self.events:
            if isinstance(event, events.DocumentStartEvent):
                data = self.value(next(self.events), ())
                if found is not None and data is not None:
                    raise self.mistake(
                        event, (), "a file holds one study, but a second starts here"
                    )
                found = found if data is None else data
        return found

    def mistake(self, event: Any, key: Key, message: str) -> UserError:
        self.source.lines[key] = event.start_mark.line + 1
        return self.source.mistake(key, message)

    def value(self, event: Any, key: Key) -> Any:
        self.source.lines.setdefault(key, event.start_mark.line + 1)
        if len(key) > ceilings.NESTING:
            raise self.mistake(event, key[:2], f"nested deeper than {ceilings.NESTING} levels")
        if isinstance(event, events.AliasEvent):
            return self.alias(event, key)
        if event.tag not in _PLAIN_TAGS:
            raise self.mistake(event, key, f"YAML tags are not allowed, found {event.tag}")
        before = self.count
        self.count += 1
        if isinstance(event, events.ScalarEvent):
            data = event.value if event.style or event.tag else _scalar(event.value)
        elif isinstance(event, events.SequenceStartEvent):
            data = self.sequence(event, key)
        else:
            data = self.mapping(key)
        if event.anchor:
            self.anchors[event.anchor] = data, self.count - before
        return data

    def alias(self, event: Any, key: Key) -> Any:
        if event.anchor not in self.anchors:
            raise self.mistake(event, key, f"*{event.anchor} refers to no finished anchor")
        data, size = self.anchors[event.anchor]
        self.count += size
        if self.count > ceilings.VALUES_AFTER_ALIASES:
            limit = ceilings.VALUES_AFTER_ALIASES
            raise self.mistake(event, key, f"aliases expand past the limit of {limit:,} values")
        return data

    def sequence(self, start: Any, key: Key) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self.events), events.SequenceEndEvent):
            items.append(self.value(event, (*key, len(items))))
        typed = self.text[start.start_mark.index : event.end_mark.index]
        if _DECIMAL_COMMAS.fullmatch(typed) and re.search(r"\d,\d", typed):
            raise self.mistake(
                start,
                key,
                f"{typed[:40]} looks typed with decimal commas, and would be read as {len(items)} "
                "values. Write decimal points (0.5), or put a space after every comma",
            )
        return items

    def mapping(self, key: Key) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        while not isinstance(event := next(self.events), events.MappingEndEvent):
            if not isinstance(event, events.ScalarEvent):
                raise self.mistake(event, key, "a key must be a word")
            name = event.value
            if name in entries:
                first = self.source.lines[(*key, name)]
                raise self.mistake(
                    event, (*key, name), f"duplicate key, first given on line {first}"
                )
            self.source.lines[(*key, name)] = event.start_mark.line + 1
            entries[name] = self.value(next(self.events), (*key, name))
        merged = entries.pop("<<", [])
        merged = merged if isinstance(merged, list) else [merged]
        if not all(isinstance(other, dict) for other in merged):
            raise self.source.mistake((*key, "<<"), "only mappings can be merged")
        for name, value in itertools.chain.from_iterable(other.items() for other in merged):
            entries.setdefault(name, value)
        return entries


def _scalar(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    if _FLOAT.fullmatch(text):
        return float(text)
    return float(text.replace(".", "")) if _SPECIAL.fullmatch(text) else text
