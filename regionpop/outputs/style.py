"""Fonts and colours that all figures share."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import matplotlib as mpl
from matplotlib.font_manager import fontManager

INK, MUTED, BORDER = "#1c2330", "#5a6474", "#4a4f59"
LINES = ("#000000", "#0072b2", "#56b4e9", "#d55e00", "#e69f00", "#009e73", "#cc79a7", "#777777")
"""Okabe and Ito's colours, which colour-blind readers can tell apart."""


@contextmanager
def style() -> Iterator[None]:
    """Our fonts, for this drawing only. Text is never read as mathematics."""
    with mpl.rc_context(
        {"font.family": ["DejaVu Sans", _japanese_font()], "text.parse_math": False, "text.color": INK}
    ):
        yield


def japanese_font_file() -> Path:
    spec = find_spec("matplotlib_fontja")  # importing it would change the user's own Matplotlib settings
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent / "fonts" / "ipaexg.ttf"


@cache
def _japanese_font() -> str:
    fontManager.addfont(japanese_font_file())
    return "IPAexGothic"
