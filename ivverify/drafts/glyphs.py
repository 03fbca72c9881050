"""The glyphs and rules on the pages of a PDF, read by PDFium in the child process."""

import ctypes
import itertools
import json
import math
from typing import Any

import pypdfium2 as pdfium
from pypdfium2 import raw

from ivverify.drafts import limits
from ivverify.formats import InputError

_MOST_PATHS = 5_000  # on one page; more belong to a figure


def read_glyphs(data: bytes, name: str | None) -> bytes:
    """JSON: for each page its width, its glyphs and its horizontal rules. Scripts never run.

    The lengths of a glyph are in hundredths of a point, as integers are quick to pass on.
    """
    try:
        document = pdfium.PdfDocument(data)
    except pdfium.PdfiumError as error:
        cause = "needs a password" if "password" in str(error).lower() else "is damaged, or no PDF"
        raise InputError(f"the file {cause}") from None
    if len(document) > limits.PAGES:
        raise InputError(f"the file is past the limit of {limits.PAGES:,} pages")
    pages, total = [], 0
    for page in document:
        text = page.get_textpage()
        if (total := total + text.count_chars()) > limits.GLYPHS:
            raise InputError(f"the file is past the limit of {limits.GLYPHS:,} characters")
        pages.append([page.get_width(), _glyphs(text), _rules(page)])
        page.close()
    return json.dumps(pages).encode()


def _glyphs(text: Any) -> list[list[Any]]:
    glyphs: list[list[Any]] = []
    handle, matrix, loose = text.raw, raw.FS_MATRIX(), raw.FS_RECTF()
    x, y, left, right, bottom, top = (ctypes.c_double() for _ in range(6))
    font, flags = ctypes.create_string_buffer(128), ctypes.c_int()
    for index in range(text.count_chars()):
        code = raw.FPDFText_GetUnicode(handle, index)
        if code <= 32 and raw.FPDFText_IsGenerated(handle, index):
            continue  # the gaps tell where the spaces are
        raw.FPDFText_GetMatrix(handle, index, matrix)
        if abs(matrix.b) > abs(matrix.a):
            continue  # text that is turned is a stamp or a label
        raw.FPDFText_GetCharOrigin(handle, index, x, y)
        raw.FPDFText_GetCharBox(handle, index, left, right, bottom, top)
        raw.FPDFText_GetLooseCharBox(handle, index, loose)
        font.value = b""
        raw.FPDFText_GetFontInfo(handle, index, font, len(font), flags)
        size = raw.FPDFText_GetFontSize(handle, index) * math.hypot(matrix.c, matrix.d)
        box = (
            x.value,
            loose.right,
            y.value,
            bottom.value,
            top.value,
            right.value - left.value,
            size,
        )
        if 0xDC00 <= code <= 0xDFFF and glyphs and "\ud800" <= str(glyphs[-1][0]) < "\udc00":
            pair = f"{glyphs[-1][0]}{chr(code)}".encode("utf-16", "surrogatepass")
            glyphs[-1][0] = pair.decode("utf-16", "replace")
        elif code == 32 and top.value - bottom.value < abs(size):
            if (
                glyphs and glyphs[-1][2] < 100 * x.value < glyphs[-1][3]
            ):  # an italic letter overhangs
                glyphs[-1][3] = int(100 * x.value)
        elif all(map(math.isfinite, box)):
            character = (
                "-"
                if code == 2 and raw.FPDFText_IsHyphen(handle, index)
                else chr(min(code, 0x10FFFF))
            )
            glyphs.append([character, font.value.decode("latin-1"), *[int(100 * n) for n in box]])
    return glyphs


def _rules(page: Any) -> list[tuple[float, float, float]]:
    rules = []
    left, bottom, right, top = (ctypes.c_float() for _ in range(4))
    kinds = [raw.FPDF_PAGEOBJ_PATH, raw.FPDF_PAGEOBJ_IMAGE]  # dvips draws a rule as an image
    for drawn in itertools.islice(page.get_objects(kinds, max_depth=1), _MOST_PATHS):
        raw.FPDFPageObj_GetBounds(drawn.raw, left, bottom, right, top)
        if top.value - bottom.value < 1.5 < right.value - left.value:
            rules.append((left.value, right.value, (bottom.value + top.value) / 2))
    return rules
