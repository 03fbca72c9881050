"""From a paper file to its claims."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ivverify.checker.errors import Rejected, ShapeError
from ivverify.checker.statement import Statement
from ivverify.checker.terms import STEP
from ivverify.formats import InputError
from ivverify.formats.errors import located
from ivverify.language.claims import Claim, Numbers
from ivverify.language.context import ClaimError, new_scope
from ivverify.language.feasibility import feasibility
from ivverify.language.paper import about, statements
from ivverify.language.paper.document import lines_of, read_document
from ivverify.language.paper.hints import read_hints
from ivverify.language.paper.lines import Line
from ivverify.language.paper.model import Application, Block, Declared, Document, Entity
from ivverify.language.paper.reading import ClaimReader
from ivverify.language.paper.setting import Setting
from ivverify.language.paper.sizing import fix_sizes
from ivverify.language.paper.unused import read_unused
from ivverify.language.text import limits
from ivverify.language.text.advice import suggestion
from ivverify.language.text.declarations import spelled
from ivverify.language.text.syntax import typed

_STUB = Statement((), (), ("and",))
_TITLE_CHARACTERS = 120


def load(path: Path | str) -> list[Claim]:
    """The claims of a paper file, in its order. Raises `InputError` if it cannot be used.

    A claim whose shapes do not fit is a claim like the others, and its verdict is `ill-formed`.
    """
    return _load(Path(path), {})


def heading(path: Path | str) -> tuple[str, str]:
    """The id and the title on the file's `paper` line, or else its name and no title."""
    with located(path):
        found = (
            about.heading(line)
            for line in lines_of(Path(path))
            if line.word == "paper" and "=" not in line.text.partition('"')[0]
        )
        return next(found, (Path(path).stem, ""))


def _load(path: Path, files: dict[Path, list[Claim] | None]) -> list[Claim]:
    """`files` has the claims of each file read so far, and None for one that is being read."""
    files[path.resolve()] = None
    with located(path):
        claims = files[path.resolve()] = _Paper(read_document(path), files).claims()
    return claims


class _Paper:
    def __init__(self, document: Document, files: dict[Path, list[Claim] | None]) -> None:
        self.document, self.files = document, files
        self.made: dict[str, Claim] = {}
        self.reached: set[Entity] = set()
        self.sizes: dict[tuple[Block, ...], dict[Entity, int]] = {}
        self.work = 0
        self.ids = [id for item in document.claims for id in _ids(item)]

    def claims(self) -> list[Claim]:
        for item in self.document.claims:
            if isinstance(item, Block):
                claim = self._claim(item.id, self._setting(item), self._details(item))
                self.made[item.id] = replace(claim, examples=tuple(self._examples(item, claim)))
            else:
                self._apply(item)
        for block in self.document.blocks:
            examples = [
                b for b in self.document.blocks if b.parent is block and b.kind == "example"
            ]
            settings = [self._setting(each) for each in (block, *examples)]
            read_unused(settings, self.document.spellings, self.reached)
        return list(self.made.values())

    def _setting(self, block: Block, example: Block | None = None) -> Setting:
        key = tuple(
            b for b in (*block.chain(), example) if b and (b.settings or b.repeats or example)
        )
        setting = Setting(block, example, self.sizes.setdefault(key, {}))
        if key and not setting.sizes:
            setting.check_matches()
            fix_sizes(setting, self.document.spellings)
            self.sizes[key] = setting.sizes
        return setting

    def _details(self, block: Block) -> dict[str, Any]:
        inherited = block.parent.about if block.parent and block.parent.kind == "example" else {}
        details = {"title": _summary(block), "where": inherited.get("where", ""), **block.about}
        return self._placed(details, block.path, block.line, block.parent)

    def _placed(
        self, details: dict[str, Any], path: Path, line: Any, outer: Block | None
    ) -> dict[str, Any]:
        """With the source, and with the other claims that it names under their full ids."""

        def full(id: str) -> str:
            near = (f"{outer.id}/{id}" if outer else id, id.removeprefix(self.document.prefix))
            return next((self.document.prefix + other for other in near if other in self.ids), id)

        details = {**details, "source": f"{path}:{line.source.line}"}
        for id in details.get("repairs", ()):
            if "/" not in full(id) and id not in self.ids:
                hint = suggestion(id, self.ids) or "one of another paper needs its prefix"
                raise line.error(f"this repairs {id}, but there is no such claim; {hint}")
        details["repairs"] = tuple(map(full, details.get("repairs", ())))
        return details | {
            key: full(details[key]) for key in ("fault", "supports") if key in details
        }

    def _apply(self, application: Application) -> None:
        theorem, example = application.theorem, application.example
        setting, name = self._setting(theorem, example), theorem.about.get("where", theorem.id)
        general = self.made[theorem.id]
        shared = {"where": example.about.get("where", ""), "missing": general.missing}
        defaults: dict[str, dict[str, Any]] = {
            "hypotheses": {
                "title": f"The example meets the hypotheses of {name}",
                "weight": "example",
            },
            "conclusion": {"title": f"The conclusion of {name} holds in the example"},
        }
        if not application.about["conclusion"].keys() & {"fault", "supports"}:
            defaults["conclusion"]["fault"] = general.fault or theorem.id
        for id, part in zip(_ids(application), defaults, strict=True):
            details = shared | defaults[part] | application.about[part]
            details = self._placed(details, application.path, application.line, example)
            with located(f"line {application.line.source.line}, apply {theorem.id}"):
                self.made[id] = self._claim(
                    id, setting, details, only_hypotheses=part == "hypotheses"
                )

    def _claim(
        self, id: str, setting: Setting, details: dict[str, Any], only_hypotheses: bool = False
    ) -> Claim:
        block = setting.block
        with new_scope():
            reader = ClaimReader(setting, self.document.spellings)
            try:
                claim = self._stated(reader, self.document.prefix + id, only_hypotheses)
            except ShapeError as error:
                if not reader.misfit:
                    raise block.line.error(reader.names.readable(str(error))) from None  # type: ignore[union-attr]
                claim = Claim(self.document.prefix + id, statements.of_misfit(reader, error))
                details = {**details, "note": f"{reader.misfit}. {details.get('note', '')}".strip()}
                self.reached.update(
                    entity for outer in block.chain() for entity in outer.names.values()
                )
            except (ClaimError, Rejected) as error:
                raise block.line.error(reader.names.readable(str(error))) from None  # type: ignore[union-attr]
            except RecursionError:
                raise block.line.error(reader.meter.too_deep) from None  # type: ignore[union-attr]
        self.reached |= reader.reached
        self.work += reader.meter.spent(claim.statement)
        if self.work > limits.FILE_OPERATIONS:
            most = f"{limits.FILE_OPERATIONS:,} operations in a paper"
            raise block.line.error(f"with its names written out, this is past the limit of {most}")  # type: ignore[union-attr]
        reading = " ".join(dict.fromkeys([details.get("reading", ""), *reader.readings])).strip()
        return replace(claim, **{**details, "reading": reading})

    def _stated(self, reader: ClaimReader, id: str, only_hypotheses: bool) -> Claim:
        setting, system = reader.setting, reader.system
        hypotheses = statements.formulas(reader, "assume")
        conclusion, cost = (("and",), None) if only_hypotheses else statements.conclusion(reader)
        statements.put_in_order(reader)
        if not setting.block.parts.keys() & {"show", "minimize"} and not (
            only_hypotheses and hypotheses
        ):
            return Claim(id, _STUB)
        if only_hypotheses:
            found, readings = feasibility(system, hypotheses)
            reader.readings += readings
            return Claim(id, statements.finished(reader, found) if found else _STUB)
        statement = statements.finished(reader, system.statement(hypotheses, conclusion))
        signals = tuple(
            (name, sort[1])
            for name, sort in statement.variables
            if sort[0] == "family" and sort[1][0] == "mode" and sort[2:] == (STEP,)
        )
        step = reader.names.chosen.get(reader.free_time, reader.time_name or "k")
        objective = cost and reader.names.renamed(cost)
        hints: Any = ()
        with suppress(*([InputError] if setting.example else [])):  # they may not suit the numbers
            hints = read_hints(reader, self._lemma, self.document.spellings - {reader.time_name})
        return Claim(id, statement, hints=hints, step=step, signals=signals, objective=objective)

    def _lemma(self, line: Line, file: str | None, id: str) -> Claim | str:
        """An earlier claim, one of another file, or else the name of a fact or a library lemma."""
        if file is None:
            own = id.removeprefix(self.document.prefix)
            if own in self.ids and own not in self.made:
                raise line.error(
                    f"{id} is not above this claim, so it cannot be used here", line.rest
                )
            return self.made.get(own, id)
        path = (
            self.document.root.path.parent
            / Path(line.source.place).parent
            / file.replace("\\", "/")
        )
        if path.suffix.lower() != ".iv" or len(self.files) > limits.INCLUDES:
            raise line.error(
                f"a lemma comes from one of at most {limits.INCLUDES} .iv files", line.rest
            )
        if path.resolve() not in self.files:
            with located(line.source.at(line.rest)):
                _load(path, self.files)
        claims = self.files[path.resolve()]
        if claims is None:
            raise line.error(f"{file} uses this file in turn", line.rest)
        named = {claim.id.partition("/")[2]: claim for claim in claims} | {c.id: c for c in claims}
        if id not in named:
            raise line.error(
                f"{file} has no claim {id}; {suggestion(id, named)}".rstrip("; "), line.rest
            )
        return named[id]

    def _examples(self, block: Block, claim: Claim) -> Iterator[Numbers]:
        """The numbers of each example, for the search to try on a claim about any numbers."""
        sorts = dict(claim.statement.variables)
        rounded = {printed.name for printed in claim.statement.printed}
        examples = [b for b in self.document.blocks if b.kind == "example"]
        # Beside examples with a place in the paper, one with none is the reader's own.
        examples = [b for b in examples if "where" in b.about] or examples
        for example in examples if block.parent is self.document.root else ():
            values = [
                (spelled(entity.name), value)
                for entity in example.settings
                if spelled(entity.name) in sorts.keys() - rounded
                and (value := _value(example, entity, sorts[spelled(entity.name)]))
            ]
            numbers = Numbers(example.id, tuple(values))
            with suppress(ClaimError):
                numbers.sizes(claim.statement)
                yield from [numbers] if values else []


def _value(example: Block, entity: Declared, sort: Any) -> Any:
    equations = example.settings[entity]
    keys: list[Any] = [("value",)]
    if sort[0] == "family" and sort[1][0] == "matrix" and [i[0] for i in sort[2:]] == ["mode"]:
        keys = [("value", n + 1) for n in range(len(equations))]
    elif sort[0] != "matrix":
        return None
    matrices = [equations[key].numbers() for key in keys if key in equations]
    if len(matrices) < len(keys) or None in matrices:
        return None
    return tuple(matrices) if sort[0] == "family" else matrices[0]


def _ids(item: Block | Application) -> list[str]:
    if isinstance(item, Block):
        return [item.id]
    return [f"{item.example.id}/{item.theorem.id}/{part}" for part in ("hypotheses", "conclusion")]


def _summary(block: Block) -> str:
    word = "minimize" if "minimize" in block.parts else "show"
    text = ", ".join(
        typed(p.tree, p.source, _TITLE_CHARACTERS) for p, _ in block.parts.get(word, ())
    )
    text = f"the least {text}" if word == "minimize" else text
    return text if len(text) <= _TITLE_CHARACTERS else f"{text[: _TITLE_CHARACTERS - 3]}..."
