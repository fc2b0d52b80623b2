"""Print python.md from the signatures and numpydoc docstrings. `make reference` runs it."""

import inspect
import re
import textwrap

import soilsweep
from soilsweep.papers import graded, half_plane

HEAD = """# Python reference

Every public function, generated from its docstring by `make reference`; `help()` shows the same.
[Asking a cube](queries.md) explains the methods, and the [conventions](conventions.md) give the
signs, outputs and statuses.

In the name of a column, a word in capitals stands for a name from your study. The unit follows in
brackets, as in `w [mm]`, unless the column is dimensionless. The examples read the results that
`make` writes, and start from:

```python
import soilsweep
from soilsweep.papers import graded, half_plane
```"""

MODULES = (soilsweep, graded, half_plane)


def functions(module):
    """Return a module's public functions by name."""
    found = {name: getattr(module, name) for name in module.__all__}
    return {name: each for name, each in found.items() if inspect.isfunction(each)}


def sections(function):
    """Return the text of a docstring by heading. The opening text is under ""."""
    opening, *rest = re.split(r"^(\w+)\n-+\n", inspect.getdoc(function), flags=re.MULTILINE)
    texts = {"": opening} | dict(zip(rest[::2], rest[1::2], strict=True))
    return {heading: text.strip() for heading, text in texts.items()}


def entries(section):
    """Return each unindented line of a section, with the indented text below it."""
    found = re.findall(r"^(\S.*)\n((?:(?: .*)?\n)*)", section + "\n", flags=re.MULTILINE)
    return [(line, textwrap.dedent(text).strip()) for line, text in found]


def signature(name, function):
    """Return the call with its defaults. The table of parameters gives the types in words."""
    parameters = inspect.signature(function).parameters.values()
    bare = [parameter.replace(annotation=parameter.empty) for parameter in parameters]
    return f"{name}{inspect.Signature(bare)}"


def parameter_table(section):
    rows = ["| parameter | type | meaning |", "| --- | --- | --- |"]
    for line, meaning in entries(section):
        name, kind = line.split(" : ")
        rows.append(f"| `{name}` | {kind} | {' '.join(meaning.split())} |")
    return "\n".join(rows)


def function_paragraphs(name, function):
    texts = sections(function)
    yield f"### {name}"
    yield f"`{signature(name, function)}`"
    yield texts[""]
    yield parameter_table(texts["Parameters"])
    for heading in ("Returns", "Raises"):
        for kind, meaning in entries(texts[heading]):
            yield f"**{heading}** {kind}.\n{meaning}"
    yield f"```pycon\n{texts['Examples']}\n```"


def paragraphs():
    yield HEAD
    for module in MODULES:
        yield f"## {module.__name__}"
        yield inspect.getdoc(module)
        yield ", ".join(f"[`{name}`](#{name})" for name in functions(module))
        for name, function in functions(module).items():
            yield from function_paragraphs(name, function)
        if module is soilsweep:
            yield "### UserError"
            yield f"{inspect.getdoc(soilsweep.UserError)}\nIt is a `ValueError`."


if __name__ == "__main__":
    print(*paragraphs(), sep="\n\n")
