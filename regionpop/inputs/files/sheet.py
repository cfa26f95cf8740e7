"""The cells of a file, whatever its format."""

from dataclasses import dataclass

from regionpop.messages import Text


@dataclass(frozen=True)
class Sheet:
    """Rows of text, and what to call them in an error.

    `has_true_numbers` where the file stores numbers as such, so that a point in one is a decimal point. `tab` is a
    worksheet's own name, `title` what the file says outside its cells, and `encoding` a code page that was inferred.
    """

    name: Text
    rows: list[list[str]]
    delimiter: str = ","
    has_true_numbers: bool = False
    tab: str = ""
    title: str = ""
    encoding: str = ""


def cell_text(cell: object) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
