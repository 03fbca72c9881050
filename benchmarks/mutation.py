"""Mutation testing of the checker: would the tests notice a small fault in it?

    python benchmarks/mutation.py [MODULE ...] [--seconds S] [--sample N] [--memory FILE [--resume]]

Each mutant changes one guard, comparison, constant or operator in one function of a copy of
ivverify/checker. It runs in a forked process, against the tests that reach the changed statement,
until one fails. The exit code is 1 unless mutation_survivors.txt lists each survivor, under the
reason that it is harmless. A MODULE is a file's name, such as `flows`. Needs Linux or macOS.

With --sample, that many mutants are drawn with a fixed seed.

Not mutated: messages, the amounts charged for work, default arguments, patterns, and tables
outside functions.
"""

import argparse
import ast
import gc
import importlib
import inspect
import io
import json
import os
import random
import resource
import shutil
import signal
import sys
import tempfile
import time
import tokenize
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, chdir, contextmanager
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from types import CodeType
from typing import Any

import pytest
from _pytest.runner import runtestprotocol

ROOT = Path(__file__).resolve().parents[1]
SURVIVORS = Path(__file__).with_name("mutation_survivors.txt")
MODULES = {path.stem: path for path in sorted((ROOT / "ivverify/checker").rglob("[a-z]*.py"))}
NUMERIC = "cases duality enclosures evaluate intervals linalg optimum spectral".split()  # noqa: SIM905
NUMERIC_TESTS = [
    "tests/checker/test_evaluation.py",
    "tests/checker/test_advice.py",
    "tests/numbers/test_enclosures.py",
    "tests/numbers/test_number_guards.py",
]
# The tests for each module that tests/checker as a whole does not serve.
TESTS: dict[str, Sequence[str]] = dict.fromkeys(NUMERIC, NUMERIC_TESTS)
FORGERIES = "tests/checker/test_forgeries.py"
TESTS |= dict.fromkeys(
    ("balls", "expansion", "instability", "matrix_functions", "roots", "systems"),
    ("tests/numbers/test_matrix_guards.py", FORGERIES),
)
TESTS |= dict.fromkeys(
    ("closed_forms", "flows", "runs", "signals"),
    ("tests/checker/test_closed_forms.py", "tests/checker/test_endless_runs.py", FORGERIES),
)
TESTS |= dict.fromkeys(
    ("goals", "long_run", "regularity"), ("tests/checker/test_time_and_set_guards.py", FORGERIES)
)
TESTS["folder"] = ["tests/checker/test_what_check_says.py", "tests/audit/test_folder_check.py"]

SKIPPED_FIELDS = {
    "annotation", "returns", "pattern", "exc", "decorator_list", "defaults", "kw_defaults"
}  # fmt: skip
ACCOUNTING = {"visit", "spend", "charge", "pay"}
PRICES = {"polynomials.size", "polynomials._length", "intervals.weight", "enclosures.charge"}
MESSAGE_FROM = {"require": 1, "confirm": 1, "say": 0}  # the first argument that is only text
SWAPPED_CALLS = {"all": "any", "any": "all", "min": "max", "max": "min"}
SWAPPED_OPERATORS: dict[type, type] = {
    ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt,
    ast.Eq: ast.NotEq, ast.NotEq: ast.Eq, ast.In: ast.NotIn, ast.NotIn: ast.In,
    ast.Is: ast.IsNot, ast.IsNot: ast.Is,
    ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Add, ast.Div: ast.Mult,
    ast.FloorDiv: ast.Mult, ast.Pow: ast.Mult, ast.BitAnd: ast.BitOr, ast.BitOr: ast.BitAnd,
}  # fmt: skip


def called(node: Any) -> str:
    call = node.value if isinstance(node, ast.Expr) else node
    function = call.func if isinstance(call, ast.Call) else None
    return str(getattr(function, "id", getattr(function, "attr", "")))


def changed(node: Any, **fields: Any) -> Any:
    return type(node)(**{**dict(ast.iter_fields(node)), **fields})


def replacements(node: Any, field: str) -> Iterator[Any]:
    """What a slip could have put in the place of this node."""
    if field in ("test", "guard", "ifs"):
        yield from (ast.Constant(True), ast.Constant(False))
    match node:
        case ast.Expr(ast.Call()) | ast.AugAssign() | ast.Raise() | ast.Break() | ast.Continue():
            yield ast.Pass()
        case ast.Expr(ast.Yield() | ast.YieldFrom()):
            yield ast.Expr(ast.YieldFrom(ast.Tuple([], ast.Load())))
        case ast.BoolOp(_, values):
            for n in range(len(values)):
                rest = values[:n] + values[n + 1 :]
                yield changed(node, values=rest) if rest[1:] else rest[0]
        case ast.UnaryOp(ast.Not() | ast.USub(), operand):
            yield operand
        case ast.Compare(_, ops):
            for n, op in enumerate(ops):
                yield changed(node, ops=[*ops[:n], SWAPPED_OPERATORS[type(op)](), *ops[n + 1 :]])
        case ast.BinOp(_, op) if type(op) in SWAPPED_OPERATORS:
            yield changed(node, op=SWAPPED_OPERATORS[type(op)]())
        case ast.Constant(bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(int(value)):
            yield ast.Constant(0 if value == 1 else value + 1)
        case ast.Name(name, ast.Load()) if name in SWAPPED_CALLS:
            yield ast.Name(SWAPPED_CALLS[name], ast.Load())


Setter = Callable[[Any], None]


def places(parent: Any, line: int) -> Iterator[tuple[Any, str, Setter, int]]:
    """Each node that bears on a verdict, its field, a way to replace it, and its line."""
    for field, value in ast.iter_fields(parent):
        if field in SKIPPED_FIELDS:
            continue
        for index, node in enumerate(value if isinstance(value, list) else [value]):
            if not isinstance(node, ast.AST) or called(node) in ACCOUNTING:
                continue
            if field == "args" and index >= MESSAGE_FROM.get(called(parent), index + 1):
                continue
            if isinstance(node, ast.keyword) and called(parent) == "zip":
                continue

            def put(new: Any, field: str = field, value: Any = value, index: int = index) -> None:
                if isinstance(value, list):
                    value[index] = new
                else:
                    setattr(parent, field, new)

            own = node.lineno if isinstance(node, ast.stmt) else line
            yield node, field, put, own
            yield from places(node, own)


def shared(a: str, b: str) -> int:
    """The length of the common beginning."""
    return next(
        (n for n, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b))
    )


def difference(before: str, after: str, context: int = 22) -> str:
    """The changed stretch as `[old => new]`, with a little of its line on each side."""
    start = shared(before, after)
    end = shared(before[start:][::-1], after[start:][::-1])
    old, new = (" ".join(text[start : len(text) - end].split())[:70] for text in (before, after))
    left = before[:start].rsplit("\n", 1)[-1].lstrip()[-context:]
    right = before[len(before) - end :].split("\n")[0][:context]
    return f"{left}[{old} => {new}]{right}".strip()


@dataclass
class Function:
    """A function or method of the checker, whose code is swapped in place."""

    name: str
    tree: ast.FunctionDef
    owner: str
    live: Any

    def compiled(self, tree: ast.FunctionDef) -> CodeType:
        # A method is compiled in a class, so that super() works.
        source = ast.unparse(changed(tree, decorator_list=[], lineno=1))
        if self.owner:
            source = f"class {self.owner}:\n " + source.replace("\n", "\n ")
        code = compile(source, self.name, "exec")
        for name in filter(None, (self.owner, tree.name)):
            code = next(c for c in code.co_consts if getattr(c, "co_name", None) == name)
        return code

    @contextmanager
    def probed(self, reached: set[tuple[str, int]]) -> Iterator[None]:
        """Note each statement that runs. This is many times cheaper than tracing."""
        blocks = [
            (block, list(block))
            for node in ast.walk(self.tree)
            for block in (getattr(node, field, None) for field in ("body", "orelse", "finalbody"))
            if isinstance(block, list)
        ]
        for block, statements in blocks:
            probes = (ast.parse(f"_reach({self.name, s.lineno})").body[0] for s in statements)
            block[:] = [s for pair in zip(probes, statements, strict=True) for s in pair]
        original, self.live.__code__ = self.live.__code__, self.compiled(self.tree)
        self.live.__globals__["_reach"] = reached.add
        for block, statements in blocks:
            block[:] = statements
        yield
        self.live.__code__ = original

    def mutants(self) -> Iterator[tuple[str, int]]:
        """Each name and line. The tree holds the mutant until the next is asked for."""
        before, names, seen = ast.unparse(self.tree), Counter[str](), set()
        for node, field, put, line in list(places(self.tree, self.tree.lineno)):
            for new in replacements(node, field):
                put(new)
                if (after := ast.unparse(self.tree)) not in seen and after != before:
                    seen.add(after)
                    names[name := f"{self.name}: {difference(before, after)}"] += 1
                    yield name + (f" #{names[name]}" if names[name] > 1 else ""), line
                put(node)


def functions(module: str) -> Iterator[Function]:
    loaded = importlib.import_module(
        ".".join(MODULES[module].relative_to(ROOT).with_suffix("").parts)
    )
    for top in ast.parse(inspect.getsource(loaded)).body:
        owner = top.name if isinstance(top, ast.ClassDef) else ""
        for tree in top.body if isinstance(top, ast.ClassDef) else [top]:
            if isinstance(tree, ast.FunctionDef) and f"{module}.{tree.name}" not in PRICES:
                live = vars(getattr(loaded, owner) if owner else loaded)[tree.name]
                live = getattr(live, "__func__", live)  # of a static method
                live = inspect.unwrap(getattr(live, "func", getattr(live, "fget", live)))
                yield Function(f"{module}.{tree.name}", tree, owner, live)


def passes(test: Any) -> bool:
    """Run a test, and keep its module's fixtures for the next."""
    test.session._setupstate.teardown_exact(test.parent)
    return not any(r.failed for r in runtestprotocol(test, log=False, nextitem=test.parent))


class Campaign:
    """A pytest plugin that takes over once the tests are collected."""

    def __init__(self, options: argparse.Namespace, memory: dict[str, str]) -> None:
        self.options, self.memory, self.process = options, memory, os.getpid()
        self.tried, self.survivors = Counter[str](), list[str]()
        self.names = set[str]()  # of all mutants, tried or not
        self.seconds: dict[Any, float] = {}
        self.reaching: dict[tuple[str, int], list[Any]] = defaultdict(list)
        self.kills, self.complete = Counter[Any](), False

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, call: pytest.CallInfo[None]) -> None:
        """A mutant's process ends at its first failure, before pytest spends time describing it."""
        skipped = call.excinfo and call.excinfo.errisinstance(pytest.skip.Exception)
        if call.excinfo and not skipped and os.getpid() != self.process:
            os._exit(0)

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        if session.testsfailed:
            raise SystemExit("the tests could not be collected")
        targets = [function for module in self.options.modules for function in functions(module)]
        if not all(Path(f.live.__code__.co_filename).is_relative_to(Path.cwd()) for f in targets):
            raise SystemExit("the checker was not imported from the copy")
        self.survey(session.items, targets)
        chosen = self.sample(targets)
        gc.freeze()  # or each child would copy every page as it collects
        for function in targets:
            own = Counter[Any]()
            for name, line in function.mutants():
                if name not in chosen:
                    continue
                self.tried[name.split(".")[0]] += 1
                if self.options.resume and name in self.memory:
                    continue
                tests = sorted(
                    self.reaching[function.name, line],
                    key=lambda test: (
                        test.nodeid != self.memory.get(name),
                        -own[test],
                        self.seconds[test] / (1 + self.kills[test]),
                    ),
                )
                spent = accumulate((self.seconds[test] for test in tests), initial=0.0)
                tests = [t for t, s in zip(tests, spent, strict=False) if s < self.options.seconds]
                if killer := self.first_failure(function, tests):
                    own[killer] += 1
                    self.kills[killer] += 1
                    self.memory[name] = killer.nodeid
                else:
                    self.survivors.append(name)
                    self.memory.pop(name, None)
                    print(f"survived  {name}", flush=True)
        return True

    def sample(self, targets: list[Function]) -> set[str]:
        self.names = {name for function in targets for name, _ in function.mutants()}
        count = min(self.options.sample or len(self.names), len(self.names))
        return set(random.Random(0).sample(sorted(self.names), count))

    def survey(self, items: list[Any], targets: list[Function]) -> None:
        """Run each test once on the true code, for its time and the statements that it reaches."""
        reached: set[tuple[str, int]] = set()
        with ExitStack() as stack:
            for function in targets:
                stack.enter_context(function.probed(reached))
            for item in items:
                reached.clear()
                start = time.process_time()
                if not passes(item):
                    raise SystemExit(f"{item.nodeid} fails with no mutant")
                self.seconds[item] = time.process_time() - start
                for place in reached:
                    self.reaching[place].append(item)

    def first_failure(self, function: Function, tests: list[Any]) -> Any:
        """A crash, or ten times the usual time, is a failure too."""
        if not tests:
            return None
        code, (receive, send) = function.compiled(function.tree), os.pipe()
        if (child := os.fork()) == 0:
            try:
                resource.setrlimit(resource.RLIMIT_DATA, (3 << 30, 3 << 30))
                function.live.__code__ = code
                for test in tests:
                    signal.setitimer(signal.ITIMER_PROF, 2 + 10 * self.seconds[test])
                    passes(test)
                    os.write(send, b".")
            finally:
                os._exit(0)
        os.close(send)
        with open(receive, "rb") as pipe:
            passed = len(pipe.read())
        os.waitpid(child, 0)
        return tests[passed] if passed < len(tests) else None


def lines_of_code(path: Path) -> int:
    """Lines that hold something other than blanks, comments and docstrings."""
    source = path.read_text(encoding="utf-8")
    lines = set[int]()
    for token in tokenize.generate_tokens(io.StringIO(source).readline):
        if token.string.strip() and token.type != tokenize.COMMENT:
            lines.update(range(token.start[0], token.end[0] + 1))
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            lines.difference_update(range(node.lineno, (node.end_lineno or 0) + 1))
    return len(lines)


def excused(modules: list[str]) -> set[str]:
    lines = SURVIVORS.read_text(encoding="utf-8").splitlines()
    return {
        line.strip() for line in lines if line.strip().split(".")[0] in modules and line[0] == " "
    }


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Mutation testing of the checker.")
    parser.add_argument("modules", nargs="*", metavar="MODULE", help="by default, all")
    parser.add_argument("--seconds", type=float, default=60, help="of tests, for one mutant")
    parser.add_argument("--sample", type=int, help="how many mutants to try; by default, all")
    parser.add_argument("--memory", type=Path, help="a file of past killers, which are tried first")
    parser.add_argument("--resume", action="store_true", help="count past kills without a rerun")
    options = parser.parse_args()
    if unknown := set(options.modules) - set(MODULES):
        parser.error(f"the checker has no module {min(unknown)}")
    options.modules = options.modules or sorted(MODULES)
    return options


def run_on_a_copy(campaign: Campaign) -> None:
    paths = (p for module in campaign.options.modules for p in TESTS.get(module, ["tests/checker"]))
    quiet = ["-qq", "--capture=sys", "--assert=plain", "-p", "no:cacheprovider", "-p", "no:logging"]
    with tempfile.TemporaryDirectory() as folder, chdir(copy := Path(folder).resolve()):
        for name in ("ivverify", "tests", "docs"):
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "pyproject.toml", copy)
        sys.path[0] = str(copy)
        arguments = [*quiet, f"--basetemp={copy / 'temporary'}", *dict.fromkeys(paths)]
        campaign.complete = pytest.main(arguments, plugins=[campaign]) == 0


def main() -> int:
    options = read_options()
    remembered = options.memory and options.memory.exists()
    campaign = Campaign(options, json.loads(options.memory.read_text()) if remembered else {})
    sizes = {name: lines_of_code(path) for name, path in MODULES.items()}
    run_on_a_copy(campaign)
    if options.memory:
        options.memory.write_text(json.dumps(campaign.memory))
    if not campaign.complete:
        return 2
    survived = Counter(name.split(".")[0] for name in campaign.survivors)
    print(f"\n{'module':17}{'lines':>7}{'mutants':>9}{'killed':>8}")
    for name in options.modules:
        tried = campaign.tried[name]
        print(f"{name:17}{sizes[name]:7}{tried:9}{tried - survived[name]:8}")
    tried, listed = campaign.tried.total(), excused(options.modules)
    print(f"killed {tried - survived.total()} of {tried}, out of {len(campaign.names)} mutants")
    print(f"the checker has {sum(sizes.values())} lines of code")
    for name in sorted(listed - (campaign.names if options.sample else set(campaign.survivors))):
        print(f"listed, but no survivor: {name}")
    for name in (unexplained := [name for name in campaign.survivors if name not in listed]):
        print(f"not explained: {name}")
    return int(bool(unexplained))


if __name__ == "__main__":
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    sys.exit(main())
