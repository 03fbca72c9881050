"""`report.html`: one file that needs no network, and reads without its script."""

import base64
import hashlib
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from ivverify.report import blocks, closing, findings, plots, wording
from ivverify.report.entries import Entry, entry_of
from ivverify.report.mathml import mathml
from ivverify.report.prose import prose
from ivverify.results import Results


class Drawn(NamedTuple):
    """One claim: what any format says of it, and its part of the page."""

    entry: Entry
    article: Markup


def draw(results: Results, ids: Iterable[str]) -> dict[str, Drawn]:
    template, drawn = _templates().get_template("claim.html.j2"), {}
    for id in ids:
        entry = entry_of(results[id], results)
        article = template.render(result=results[id], results=results, entry=entry)
        drawn[id] = Drawn(entry, Markup(article))
    return drawn


def page(results: Results, drawn: Mapping[str, Drawn]) -> str:
    script = _asset("report.js")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    font = base64.b64encode((files(__package__) / "assets" / "math.woff").read_bytes()).decode()
    return (
        _templates()
        .get_template("report.html.j2")
        .render(
            results=results,
            papers=results.by_paper(),
            drawn=drawn,
            notation=closing.notation(results),
            checking=closing.checking(results),
            style=Markup(_asset("report.css")),
            script=Markup(script),
            script_digest=Markup(digest),
            font=Markup(font),
        )
    )


def standalone(title: str, body_html: str) -> str:
    """A page in the report's style. `title` is text; `body_html` is trusted markup."""
    template = _templates().get_template("frame.html.j2")
    return template.render(title=title, body=Markup(body_html), style=Markup(_asset("report.css")))


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: blocks.printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals.update(
        wording=wording, findings=findings, prose=prose, counted=blocks.counted
    )
    environment.filters.update(inline=_inline, kind=lambda block: type(block).__name__)
    return environment


def _inline(parts: Sequence[blocks.Inline]) -> Markup:
    return Markup().join(map(_part, parts))


def _part(part: blocks.Inline) -> Markup:
    match part:
        case blocks.Math():
            return mathml(part.doc)
        case blocks.Key():
            return plots.key(part.style, part.closed)
        case blocks.Code():
            return Markup("<code>{}</code>").format(blocks.printable(part.text))
        case blocks.Link():
            return Markup('<a href="{}">{}</a>').format(part.target, blocks.printable(part.label))
    return escape(blocks.printable(part))
