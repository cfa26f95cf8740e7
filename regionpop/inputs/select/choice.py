"""What a user asks to keep of a file."""

from collections.abc import Sequence
from dataclasses import dataclass

from regionpop.japan import areas as japan
from regionpop.japan.codes import prefecture_names

NUTS_LEVELS = {"nation": 2, "nuts1": 3, "nuts2": 4, "nuts3": 5}
"""The length of a code at each level."""
LEVELS = (*japan.LEVELS, "nuts1", "nuts2", "nuts3")


@dataclass(frozen=True)
class Choice:
    """The user's options for reading a file. `prefecture` is a code, and `within` the code or name of any area.

    `level` is the kind of area that becomes the regions, and `pick` has the categories to keep in place of their total.
    """

    level: str | None = None
    prefecture: str | None = None
    within: str | None = None
    pick: Sequence[str] = ()
    is_a_town: bool = False
    """Whether `within` is a municipality, of which a file that names no town is taken to list the districts."""
    needs_ages: bool = True
    """Whether a population without sexes and ages deserves a warning."""

    @property
    def is_filtered(self) -> bool:
        """Whether only a part of the file's areas is wanted."""
        return bool(self.within or self.prefecture)

    @property
    def place(self) -> str | dict[str, str]:
        """The name of that part, as a value for a message."""
        return self.within or prefecture_names(self.prefecture or "")
