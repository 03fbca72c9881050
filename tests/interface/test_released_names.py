"""A program written against a release keeps running: no public name, argument or flag goes away.

`released.json` is what `surface()` gave at the last release. At the next one, run this file.
"""

import inspect
import json
from importlib import import_module
from pathlib import Path

import pytest
import typer

RELEASED = Path(__file__).with_name("released.json")
PACKAGES = [
    "ivverify",
    *(f"ivverify.{name}" for name in ("estimators", "estimators.design", "testing", "formats")),
]
IN_THE_MANUAL = {
    "ivverify.audit.compare": ["compare"],
    "ivverify.checker.certificate": ["check"],
    "ivverify.language.worksheet": ["load"],
    "ivverify.report": ["junit", "render"],
    "ivverify.report.bounds_plot": ["plot_bounds", "svg"],
    "ivverify.search.engine": ["Budget"],
    "ivverify.search.equations": ["closed_form", "lyapunov", "sylvester"],
    "ivverify.search.sampling": ["search"],
    "ivverify.search.smt": ["search"],
}


def written(thing):
    """The parameters, as in a `def`. A default that is no plain value is written `...`."""
    try:
        signature = inspect.signature(thing)
    except (TypeError, ValueError):
        return []
    words = []
    for p in signature.parameters.values():
        plain = isinstance(p.default, int | float | str | None) or p.default == ()
        default = "" if p.default is p.empty else f"={p.default!r}" if plain else "=..."
        stars = {p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**", p.KEYWORD_ONLY: ":"}.get(p.kind, "")
        words.append(f"{stars}{p.name}{default}")
    return words


def members(cls):
    own = [base for base in cls.__mro__ if base.__module__.startswith("ivverify")]
    names = {name for base in own for name in (*vars(base), *vars(base).get("__annotations__", ()))}
    return sorted(name for name in names if not name.startswith("_"))


def surface(modules):
    found = {}
    for module, names in modules.items():
        for name in names:
            thing = getattr(import_module(module), name)
            found[f"{module}:{name}"] = written(thing)
            for member in members(thing) if inspect.isclass(thing) else ():
                found[f"{module}:{name}.{member}"] = written(getattr(thing, member, None))
    return found


def commands():
    group = typer.main.get_command(import_module("ivverify.cli").app)
    return {
        name: sorted(o for p in command.params for o in p.opts + p.secondary_opts if o[0] == "-")
        for name, command in {"": group, **group.commands}.items()
    }


def accepts(new, old):
    """Every call that fits the old parameters fits the new ones, and means the same."""
    by_place = [word for word in old if word[0] not in ":*"]
    for before, now in zip(by_place, [*new, *[""] * len(old)], strict=False):
        if before not in (now, now.partition("=")[0]):
            return False
    names = {word.lstrip(":").partition("=")[0] for word in old}
    kept = {form.lstrip(":") for word in new for form in (word, word.partition("=")[0])}
    added = [word for word in new if word.lstrip(":").partition("=")[0] not in names]
    return all(word.lstrip(":") in kept for word in old) and all(
        "=" in word or word[0] == "*" for word in added
    )


def test_released_calls_still_fit():
    released, modules = json.loads(RELEASED.read_text())["python"], {}
    for module, _, name in (key.partition(":") for key in released):
        modules.setdefault(module, set()).add(name.partition(".")[0])
    now = surface(modules)
    broken = {
        k: (old, now.get(k))
        for k, old in released.items()
        if k not in now or not accepts(now[k], old)
    }
    assert not broken


def test_released_flags_remain():
    now = commands()
    for command, flags in json.loads(RELEASED.read_text())["commands"].items():
        assert set(flags) <= set(now[command]), command


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        (["a", "b=1", ":c=2", ":d=3"], True),
        (["a=0", "b=1", "c=2"], True),
        (["a", "b=1"], False),
        (["b=1", "a", ":c=2"], False),
        (["a", "b=2", ":c=2"], False),
        (["a", ":b=1", ":c=2"], False),
        (["a", "b=1", ":c=2", ":d"], False),
    ],
)
def test_a_break_is_told_from_an_addition(new, fits):
    assert accepts(new, ["a", "b=1", ":c=2"]) == fits


if __name__ == "__main__":
    public = {name: import_module(name).__all__ for name in PACKAGES} | IN_THE_MANUAL
    lines = [f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in surface(public).items()]
    python = ",\n".join(lines)
    RELEASED.write_text(f'{{"commands": {json.dumps(commands())},\n"python": {{\n{python}\n}}}}\n')
