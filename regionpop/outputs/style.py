"""Fonts and colours that all figures share."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import find_spec
from itertools import chain
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.font_manager import FontEntry, fontManager
from matplotlib.ft2font import FT2Font

from regionpop.errors import Caution
from regionpop.messages import Message

INK, MUTED, BORDER = "#1c2330", "#5a6474", "#4a4f59"
LINES = ("#000000", "#0072b2", "#56b4e9", "#d55e00", "#e69f00", "#009e73", "#cc79a7", "#777777")
"""Okabe and Ito's colours, which colour-blind readers can tell apart."""
GRID_LINE = "#e3e6eb"
_LAST_LATIN = "\u024f"


@contextmanager
def style(text: str = "") -> Iterator[None]:
    """Set Matplotlib's fonts for one drawing: our own, and installed ones for the characters of `text` that they lack.

    A dollar sign in a name is not taken for mathematics.
    """
    beyond_latin = {character for character in text if character > _LAST_LATIN}
    families, missing = _families("".join(sorted(beyond_latin)))
    settings: Any = {"font.family": families, "text.parse_math": False, "text.color": INK, "pdf.fonttype": 42}
    if missing:
        lack = Message(
            "No installed font has the characters {characters}, so they are drawn as boxes. Install a font that "
            "has them, such as Noto Sans.",
            characters=missing[:10],
        )
        warnings.warn(Caution(lack), stacklevel=3)
    with mpl.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        yield


@cache
def _families(characters: str) -> tuple[list[str], str]:
    """The fonts to use, and the characters that none has."""
    families, missing = ["DejaVu Sans", _japanese_font()], set(characters)
    ours = [
        FontEntry(str(japanese_font_file()), name=families[1]),
        FontEntry(fontManager.findfont(families[0]), name=families[0]),
    ]
    installed = (font for font in fontManager.ttflist if font.style == "normal" and "last" not in font.name.lower())
    for font in chain(ours, installed):
        if not missing:
            break
        with suppress(OSError, RuntimeError):
            known = FT2Font(font.fname).get_charmap()
            if found := {character for character in missing if ord(character) in known}:
                families, missing = list(dict.fromkeys([*families, font.name])), missing - found
    return families, "".join(sorted(missing))


def japanese_font_file() -> Path:
    spec = find_spec("matplotlib_fontja")  # importing it would change the user's own Matplotlib settings
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent / "fonts" / "ipaexg.ttf"


@cache
def _japanese_font() -> str:
    fontManager.addfont(japanese_font_file())
    return "IPAexGothic"
