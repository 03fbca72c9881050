"""LaTeX as MathML that browsers set well, and that breaks across lines where a formula may."""

import re
from functools import lru_cache
from html import unescape
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

from ivverify.language.layout import Doc, flat, width

UNBROKEN = 26  # a formula of at most this many digits' width fits a phone, and stays whole
PRINTABLE = 70

# The converter writes both bars of |x| as one spaced operator, so they pass as floor brackets.
_BARS = {"⌊": "prefix", "⌋": "postfix"}
_BEFORE_A_SIGN = frozenset("([{⌊,=<>≤≥≠≈∈≺≻⪯⪰←:⟹⟺")
_ACCENTS = {"^": "ˆ", "~": "˜", "˙": "˙", "ˇ": "ˇ"}
_GROUPS = ("math", "mrow", "mtd", "msqrt", "menclose", "mstyle")


def mathml(doc: Doc) -> Markup:
    """Nested boxes that wrap, so that a line breaks first between the outermost groups."""
    if isinstance(doc, str) or width(doc) <= UNBROKEN:
        converted = _convert(flat(doc))
        if (digits := round(width(doc))) > PRINTABLE:  # or it would shrink every printed page
            converted = converted.replace(
                "<math", f'<math class="vast" style="--digits:{digits}"', 1
            )
        return Markup(converted)
    return Markup('<span class="m">{}</span>').format(Markup().join(map(mathml, doc)))


@lru_cache(maxsize=8192)
def _convert(latex: str) -> str:
    for bar, bracket in (("lvert", "lfloor"), ("rvert", "rfloor")):
        for size in (r"\left", r"\right", r"\Big"):
            latex = latex.replace(f"{size}\\{bar}", f"{size}|")
        latex = latex.replace(f"\\{bar}", f"\\{bracket}")
    latex = re.sub(r"\\[lr]Vert", r"\\|", latex)
    latex = re.sub(r"\\Big(?=\\[{}])", "", latex)  # which the converter would print as it stands
    math = convert_to_element(latex or "{}")
    math.attrib.clear()
    for element in math.iter():
        element.text = element.text and unescape(element.text)
    _mend(math)
    if len(math) == 1 and math[0].tag == "mrow" and not math[0].attrib:
        math[:] = math[0]
    return tostring(math, encoding="unicode")


def _mend(parent: Element) -> None:
    """Rewrite what MathML Core lacks or spaces badly, and drop groups of one."""
    for before, child in zip([None, *parent], parent, strict=False):
        if child.tag == "mo" and child.text == "−" and parent.tag in _GROUPS and _opens(before):
            child.set("form", "prefix")
    for position, child in enumerate(parent):
        _mend(child)
        if child.tag == "mrow" and len(child) == 1 and child[0].tag != "mo":
            parent[position] = child = child[0]
        _mend_element(child)


def _opens(element: Element | None) -> bool:
    if element is None or element.tag in ("mspace", "mtext"):
        return True
    return element.tag == "mo" and (element.text in _BEFORE_A_SIGN or "fence" in element.attrib)


def _mend_element(element: Element) -> None:
    text, variant = element.text or "", element.get("mathvariant")
    letters = [child.text or "" for child in element if child.get("mathvariant") == "normal"]
    if element.tag == "mrow" and len(letters) == len(element) > 1 and "".join(letters).isascii():
        element.tag, element.text, element[:] = "mi", "".join(letters), []  # a word, set upright
    elif text in _BARS:
        element.tag, element.text = "mi", "|"
        element.attrib.clear()
    elif element.tag == "mo" and text in ("⊤", "⋆", "∗", "…", "∞", "†"):
        element.tag = "mi"
    elif text in ("|", "‖") and not {"minsize", "form"} & {*element.attrib}:
        element.tag, element.attrib = "mi", {}
    elif text in ("⪰", "⪯"):
        element.tag = "mo"
    elif element.tag == "mo" and "minsize" in element.attrib:
        element.attrib.update(stretchy="true", symmetric="true", lspace="0", rspace="0")
    elif element.tag == "mo" and "fence" in element.attrib:
        element.attrib = {"form": element.get("form", "prefix"), "stretchy": "true"}
    elif element.tag in ("mover", "munder") and element[1].text == "―":
        element.attrib = {"class": element.tag[1:]}
        element.tag, element[:] = "mrow", element[:1]
    elif element.tag == "mover" and element[1].text in _ACCENTS:
        element.attrib = {"accent": "true"}
        element[1].attrib, element[1].text = {"stretchy": "false"}, _ACCENTS[element[1].text]
    elif element.tag == "mtd":
        element.attrib = {"class": "r"} if element.get("columnalign") == "right" else {}
    elif element.tag == "menclose":
        element.tag, element.attrib = "mrow", {"class": "marked"}
    elif element.tag == "mi" and "Α" <= text <= "Ω":
        element.set("mathvariant", "normal")
    elif variant == "bold" and text == "1":
        element.attrib, element.text = {}, "𝟏"
    elif variant in ("italic", "monospace"):
        element.attrib = {"class": "typed"} if variant == "monospace" else {}
