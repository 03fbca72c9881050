"""What to say about a name that is not defined."""

from collections.abc import Collection
from difflib import get_close_matches

from ivverify.language.text.calls import listed

# Names that need no definition, in the places where they have a meaning.
BUILT_IN = ("end", "Inf", "inf", "I", "true", "false", "endless")

_INSTEAD = {
    "T": "write X' for a transpose",
    "transpose": "write X' for a transpose",
    "all": "a comparison holds in every entry already",
    "not": "write ~(...) for a denial",
    "ln": "write log",
    "tr": "write trace",
    "sym": "write He(X) for X + X'",
    "col": "write [x; y]",
    "length": "write size(x, 1)",
    "lim": "write limit(e) == b",
    "sup": "write a bound that holds at all times, as in norm(w(k)) <= c, or use limsup",
    "lambda_min": "write min(eig(P))",
    "lambda_max": "write max(eig(P))",
    "pi": "give its digits as a printed number",
}


def suggestion(word: str, known: Collection[str]) -> str:
    same = [name for name in known if name.lower() == word.lower()]
    close = same or get_close_matches(word[:64], sorted(known), 1, 0.7)
    return f"did you mean {close[0]}?" if close else ""


def undefined(
    name: str, called: bool, known: Collection[str], words: Collection[str], otherwise: str
) -> str:
    """`known` are the file's names, and `words` the functions."""
    if name in words:
        return f"{name} is a function; write {name}(...)"
    cuts = [n for n in range(1, min(len(name), 65)) if name[:n] in known]
    guesses = [f"{name[:n]}*{name[n:]}" for n in cuts if name[n:] in known]
    guesses += [
        f"{name[:n]} x {name[n + 1 :]}" for n in cuts if name[n] == "x" and name[n + 1 :] in known
    ]
    remedy = (
        _INSTEAD.get(name)
        or (guesses and f"did you mean {guesses[0]}?")
        or suggestion(name, {*known, *(words if called else ())})
        or (
            called
            and len(name) > 2
            and name.isalpha()
            and name.islower()
            and f"the functions are {', '.join(listed(words))}"
        )
        or otherwise
    )
    return f"{name[:64]} is not defined; {remedy}"
