"""A short way to write statements and proofs. It shares no code with the checker's own notation.

    given n=dim, A=(n, n)                 a text is a statement, and then the steps of its proof
    assume A >= 0
    show A.T >= 0
    by combine _; combination known(0).T          `_` is the conclusion

A block, or the text of a `lemma NAME`, is indented, and ` // ` ends a line.
`«good|bad»` writes two twins at once.
"""

import ast
import re
import textwrap
from fractions import Fraction

from ivverify.checker.errors import metered
from ivverify.checker.proofs.rules import RULES, check_proof
from ivverify.checker.statement import Flow, Printed, State, Statement
from ivverify.checker.terms import Definition, to_json

OPERATORS = {
    ast.Add: "add", ast.Sub: "sub", ast.MatMult: "mul", ast.Mult: "scale", ast.Div: "div",
    ast.LtE: "le", ast.Lt: "lt", ast.Eq: "eq", ast.Gt: "gt", ast.GtE: "ge",
    ast.And: "and", ast.Or: "or", ast.Not: "not", ast.USub: "minus", ast.In: "in",
}  # fmt: skip
# The operands that are whole numbers or modes, and not terms.
WHOLE = {
    **dict.fromkeys(("eye", "zeros", "ones", "count", "differs", "known", "nth"), slice(None)),
    **dict.fromkeys(("slice", "charcoef", "cell"), slice(1, None)),
    "table": slice(1),
}


def read(text, whole=False):
    return _read(ast.parse(text.strip(), mode="eval").body, whole)


def read_all(text):
    return tuple(map(_read, ast.parse(f"[{text}]", mode="eval").body.elts))


def declare(text):
    return _declarations(ast.parse(f"f({text})", mode="eval").body.keywords)


def _read(tree, whole=False):
    match tree:
        case ast.Constant(bool(value)):
            return ("and",) if value else ("or",)
        case ast.Constant(value):
            return value if whole else ("number", Fraction(str(value)))
        case ast.UnaryOp(ast.USub(), ast.Constant(value)):
            return _read(ast.Constant(-value), whole)
        case ast.Name(name):
            return ("var", name)
        case ast.Subscript(ast.Name(name), index):
            return ("var", name, *(_read(i, True) for i in getattr(index, "elts", [index])))
        case ast.Attribute(term, "T"):
            return ("transpose", _read(term))
        case ast.List(rows):
            return ("block", *(("row", *map(_read, row.elts)) for row in rows))
        case ast.BinOp(a, ast.Add(), b) if whole:
            return ("plus", _read(a, True), _read(b, True))
        case ast.BinOp(a, op, b) | ast.Compare(a, [op], [b]):
            return (OPERATORS[type(op)], _read(a), _read(b))
        case ast.UnaryOp(op, a):
            return (OPERATORS[type(op)], _read(a))
        case ast.BoolOp(op, parts):
            return (OPERATORS[type(op)], *map(_read, parts))
        case ast.Call(ast.Call(ast.Name(binder), _, keywords), [body, *rest]):
            outer = (
                _read(r, binder == "always" or (n, binder) == (1, "fold"))
                for n, r in enumerate(rest)
            )
            binder = binder.replace("function", "lambda")
            return (binder, _declarations(keywords), _read(body), *outer)
        case ast.Call(ast.Name("whole" | "term" as kind), [inner]) if kind == "whole" or whole:
            return _read(inner, kind == "whole")
        case ast.Call(ast.Name("call" | "holds" as op), [ast.Call(head, [body]), *values]):
            definition = Definition(head.func.id, _declarations(head.keywords), _read(body))
            return (op, definition, *map(_read, values))
        case ast.Call(ast.Name("cols"), [ast.Name(name), index]):
            return ("cols", name, _read(index, True))
        case ast.Call(ast.Name("named"), [ast.Name(label), term, *indices]):
            return ("named", label, _read(term), *(_read(i, True) for i in indices))
        case ast.Call(ast.Name("const"), [rows]):
            values = ast.literal_eval(rows)
            return ("const", tuple(tuple(Fraction(str(x)) for x in row) for row in values))
        case ast.Call(ast.Name(op), parts):
            wholes = range(len(parts))[WHOLE.get(op, slice(0))]
            return (op, *(_read(part, n in wholes) for n, part in enumerate(parts)))
    raise SyntaxError(ast.unparse(tree))


def _declarations(keywords):
    return tuple((keyword.arg, _sort(keyword.value)) for keyword in keywords)


def _sort(tree):
    match tree:
        case ast.Tuple([rows, cols]):
            return ("matrix", _read(rows, True), _read(cols, True), "full")
        case ast.Name("scalar"):
            return ("matrix", 1, 1, "full")
        case ast.Name(kind):
            return (kind,)
        case ast.Call(ast.Name("family"), parts):
            return ("family", *map(_sort, parts))
        case ast.Call(ast.Name("mode"), [count]):
            return ("mode", _read(count, True))
        case ast.Call(ast.Name("any" | "compact" as kind), [size]):
            return ("set", _read(size, True), kind)
    sizes = [_read(size, True) for size in tree.args]
    return ("matrix", sizes[0], sizes[-1], tree.func.id)


def twins(text):
    """The good text and the bad one."""
    return tuple(re.sub(r"«(.*?)\|(.*?)»", rf"\{n}", text, flags=re.S) for n in (1, 2))


def _entries(text):
    """The first word of each line, its rest, and the lines indented under it."""
    lines = textwrap.dedent(text).split("\n")
    split = (line.replace(" // ", "\n" + re.match(" *", line)[0]) for line in lines)
    return re.findall(r"^(\w+) ?(.*)\n((?: .*\n|\n)*)", "\n".join(split) + "\n", re.M)


def statement(text):
    variables, hypotheses, states, printed, conclusion = (), (), [], [], ("and",)
    flows = []
    for word, rest, _ in _entries(text):
        name, _, recursion = rest.partition(" ")
        if word == "given":
            variables += declare(rest)
        elif word == "assume":
            hypotheses += read_all(rest)
        elif word == "show":
            conclusion = read(rest)
        elif word in ("state", "growing"):
            initial, update = read_all(recursion)
            states.append(State(name, initial, "t", update, word == "growing"))
        elif word == "flow":
            initial, field = read_all(recursion)
            flows.append(Flow(name, initial, "t", field))
        elif word == "printed":
            printed.append(Printed(name, *(rows[1] for rows in read_all(recursion))))
    return Statement(variables, hypotheses, conclusion, tuple(states), tuple(printed), tuple(flows))


def steps(text, conclusion=None):
    written = []
    for _, line, block in (entry for entry in _entries(text) if entry[0] == "by"):
        (rule, formula), *parts = (part.strip().split(" ", 1) for part in line.split(";"))
        step = {"rule": rule, "formula": conclusion if formula == "_" else read(formula)}
        step |= dict.fromkeys(("from", *RULES.get(rule, ())), ())
        readers = {
            "from": lambda numbers: [int(n) for n in numbers.split()],
            "name": str,
            "values": read_all,
            "hypotheses": read_all,
            "variables": declare,
            "variable": lambda declared: declare(declared)[0],
        }
        step |= {key: readers.get(key, read)(value) for key, value in parts}
        if rule == "assume":
            step["steps"] = steps(block, conclusion)
        written.append(to_json(step))
    return written


def lemmas(text):
    found = [(name, own, statement(own)) for word, name, own in _entries(text) if word == "lemma"]
    return [
        {"id": name, "statement": stated.to_json(), "steps": steps(own, stated.conclusion)}
        for name, own, stated in found
    ]


def prove(text):
    """Check the proof as it would be read from a file. Returns what it cites."""
    stated = Statement.from_json(statement(text).to_json())
    with metered():
        return check_proof(stated, lemmas(text), steps(text, stated.conclusion))


def certificate(text, verdict, evidence):
    stated = statement(text).to_json()
    return {"format": 1, "id": "a", "verdict": verdict, "statement": stated, "evidence": evidence}


def proof_certificate(text, values, cites=()):
    evidence = {
        "kind": "proof",
        "lemmas": lemmas(text),
        "steps": steps(text, statement(text).conclusion),
        "instance": {"values": values, "advice": []},
        "cites": list(cites),
    }
    return certificate(text, "proved", evidence)
