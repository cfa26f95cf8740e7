"""From a file's cells to a complete description. Every heuristic is in this package, and only adds to a description."""

import re
from collections.abc import Sequence
from pathlib import Path

from regionpop.errors import InputError
from regionpop.inputs.apply import in_all_categories, with_repeats_told_apart
from regionpop.inputs.apply.categories import in_one_category
from regionpop.inputs.apply.lines import sheets_of
from regionpop.inputs.declared.cubes import are_nuts
from regionpop.inputs.description import AREA_ROLES, Block, Description
from regionpop.inputs.figures import Figures
from regionpop.inputs.files.sheet import Sheet
from regionpop.inputs.guess import categories, roles, titles
from regionpop.inputs.guess.blocks import Candidate, find_blocks
from regionpop.inputs.guess.labels import Glossary
from regionpop.inputs.guess.shape import guess_shape
from regionpop.inputs.guess.sheets import as_keys, families, guess_decimal, tell_apart
from regionpop.inputs.guess.totals import guess_totals
from regionpop.inputs.select.own import identified
from regionpop.japan import areas as japan
from regionpop.messages import Message, listed
from regionpop.notices import Notices

_LARGEST_CELL_OF_A_TOWN = 500_000
"""A Japanese table that names no area is of the nation if it has a larger figure."""


class Guess:
    """The guessing of one file's description, from its cells and what is already `known`.

    `description` grows step by step, so that it can be shown as far as it got if the guess fails. `assumed` is what was
    taken from the file's name, which no proof can bear out.
    """

    def __init__(self, path: Path, sheets: Sequence[Sheet], known: Description, notices: Notices) -> None:
        self._path, self._sheets, self._known = path, sheets, known
        self._glossary = Glossary(known, notices)
        self._blocks: list[Candidate] = []
        self.assumed: list[Message] = []

    @property
    def description(self) -> Description:
        keys = self._glossary.description.stated()
        if self._blocks:
            keys = {key: value for key, value in keys.items() if key not in (*Block.model_fields, "blocks")}
            keys |= as_keys(self._blocks)
        return Description.model_validate(keys)

    def complete(self, *, is_named_by_user: bool = False) -> Description:
        """The description with everything guessed that it did not say.

        `is_named_by_user` says that an option names the area of a table that does not.
        """
        self._blocks = self._one_table(self._candidates())
        context = " ".join(f"{one.title} {_headings(one)}" for one in self._blocks[:3])
        if japan.is_japanese(context):
            for one in self._blocks:
                titles.guess_japanese_series(one)
        self._date_by_name()
        guess_decimal(self._blocks)
        # The guesses that remain need the figures, which is slow where there is nothing left to guess.
        has_categories = any(one.has_role("category", across=False) for one in self._blocks)
        if has_categories or self._known.areas not in ("nuts", "japan_districts"):
            figures = self._in_one_category()
            self._areas(figures, context, is_named_by_user=is_named_by_user)
        return self.description

    def _candidates(self) -> list[Candidate]:
        """The blocks that count anything, on all sheets. A sheet that cannot be read is skipped, unless none can."""
        found, errors, passed = [], [], []
        for told in self._known.each_block():
            for sheet in sheets_of(told, self._sheets):
                try:
                    blocks = find_blocks(sheet, told, self._glossary.notices)
                    self._blocks = self._blocks or blocks
                    counting = [one for one in blocks if self._describe(one)]
                except InputError as error:
                    errors.append(error)
                    continue
                found += counting
                if sheet.tab and not counting:
                    passed.append(sheet.tab)
        if errors and (not found or self._known.blocks):
            raise errors[0]
        if not self._blocks:
            raise InputError(
                self._path,
                "",
                Message("no table of figures with headings was found in the file"),
                Message("Describe the table, saying which rows and columns hold its headings and figures"),
            )
        if errors:
            self._glossary.notices.warn(
                Message("Left out a sheet that cannot be read. {error}", error=errors[0].message)
            )
        if found and passed:
            self._glossary.notices.assume(Message("Left out sheets with no table: {items}.", items=listed(passed, 6)))
        return found or self._blocks

    def _describe(self, candidate: Candidate) -> bool:
        """Guess one block's shape, roles and fixed facts. Returns whether the block counts anything."""
        guess_shape(candidate)
        lines = roles.first_roles(candidate, self._glossary)
        titles.guess_fixed(candidate, lines, self._glossary.description)
        counts = "counts" in candidate.fixed or titles.names_a_count(lines, self._glossary.description)
        lines = roles.final_roles(lines, candidate, self._glossary) if counts else lines
        roles.describe_roles(candidate, lines)
        if titles.counts_at_ends_of_fiscal_years(candidate, lines, self._glossary.description):
            self._glossary.notices.warn(
                Message(
                    "The table counts people at the end of each fiscal year, which falls in the next calendar year, "
                    "but each count is listed under the year of its label. So that births, deaths and moves are "
                    "matched to the right years, write each label as its date, like 2025-03-31."
                )
            )
        if any("origin" in line.roles for line in lines):
            titles.guess_flow(candidate)
        if not any({"region", "name"} & set(line.roles) for line in lines):
            candidate.fix(region=titles.area_in_title(candidate))
        return counts

    def _one_table(self, candidates: list[Candidate]) -> list[Candidate]:
        """The most detailed family of blocks, and any others that count other things or are for other years."""
        chosen: list[Candidate] = []
        left_out: list[Candidate] = []
        for family in [candidates] if self._known.blocks else families(candidates):
            if not chosen or all(_adds_to(one, chosen) for one in family):
                tell_apart(family)
                chosen += family
            else:
                left_out += family
        if left_out:
            places = listed(dict.fromkeys(self._place_of(one) for one in left_out), 6)
            warning = Message(
                "Left out other sheets or rows, which repeat the table or are laid out differently: {items}. If you "
                "need one of them, save it as a file of its own.",
                items=places,
            )
            self._glossary.notices.warn(warning)
        for one in chosen:
            if not one.has_role(*AREA_ROLES) and not {"region", "name"} & set(one.fixed):
                one.fix(name=titles.place_in(one.title))
        return [one for one in candidates if one in chosen]

    def _place_of(self, block: Candidate) -> str:
        """The block's sheet, or in a file of one sheet its rows, for a message."""
        return block.sheet.tab if len(self._sheets) > 1 else f"{block.table.rows[0] + 1}-{block.table.rows[-1] + 1}"

    def _date_by_name(self) -> None:
        is_dated = any("year" in one.fixed or one.has_role("year") for one in self._blocks)
        if not is_dated and (year := titles.year_in_name(self._path)):
            self.assumed.append(Message("the year {year} was taken from the file's name", year=year))
            self._glossary.notices.warn(
                Message(
                    "The table has no date, so the year {year} was taken from the file's name. If that is wrong, "
                    "write the year in the table's title.",
                    year=year,
                )
            )
            for one in self._blocks:
                one.fix(year=str(year))

    def _in_one_category(self) -> Figures:
        """Guess what repeated figures are and which categories to keep, and return the figures that remain."""
        glossary, unheard = self._glossary, Notices()
        figures, places = in_all_categories(str(self._path), self._sheets, self.description, unheard)
        if self._known.repeats is None and (repeats := categories.guess_repeats(figures)):
            glossary.description = glossary.description.with_keys(repeats=repeats)
        figures = with_repeats_told_apart(figures, glossary.description, unheard)
        glossary.add("pick", *(label for labels in self._known.keep.values() for label in labels if "*" not in label))
        glossary.add("pick", *categories.guess_pick(figures, places, glossary.description.pick))
        figures = in_one_category(figures, glossary.description.pick, places, unheard)[0]
        glossary.add_codes("age", categories.guess_unread_ages(figures))
        if not any(one.told.fixed.counts for one in self._blocks):
            try:
                categories.check_they_are_people(figures, self._blocks[0].title)
            except InputError:
                for one in self._blocks:
                    one.fixed.pop("counts", None)
                raise
        return figures

    def _areas(self, figures: Figures, context: str, *, is_named_by_user: bool) -> None:
        """Guess the scheme of the areas and, where their codes do not show it, which of them are totals."""
        glossary = self._glossary
        scheme = self._known.areas or self._scheme(figures, context, is_named_by_user=is_named_by_user)
        glossary.description = glossary.description.with_keys(areas=scheme)
        if scheme in ("own", "in_japan") and "totals" not in self._known.model_fields_set:
            totals, inside = guess_totals(identified(figures, glossary.description), self._known.total_labels.values())
            totals |= {code: [] for code in inside}
            glossary.description = glossary.description.with_keys(totals=totals)
            if inside:
                glossary.notices.warn(
                    Message(
                        "Left out {items}. The other areas already add up to the total, so these areas must be parts "
                        "of them.",
                        items=listed(inside, 6),
                    )
                )

    def _scheme(self, figures: Figures, context: str, *, is_named_by_user: bool) -> str:
        """The description's `areas`. `context` has the table's titles and headings."""
        areas = figures.areas
        context += " ".join(areas.name[:20])
        is_unnamed = not (areas.code + areas.name).any()
        is_small = 0 < figures.cells.value[figures.cells.measure == "population"].max() < _LARGEST_CELL_OF_A_TOWN
        is_one_town = is_unnamed and (is_small or is_named_by_user)
        if not is_one_town and not self._known.totals and japan.is_coded_as_japans(areas, context):
            return "japan"
        is_geo = any(re.fullmatch("geo(.?code)?", line.heading.lower()) for line in self._blocks[0].table.lines)
        if is_geo and are_nuts(areas.code.tolist()) and (areas.code.str.len() > 2).any():
            return "nuts"
        return "in_japan" if japan.is_japanese(context) else "own"


def _headings(candidate: Candidate) -> str:
    rows = candidate.sheet.padded
    numbers = candidate.keys["header_rows"]
    return " ".join(text for row in rows[numbers[0] - 1 : numbers[-1]] for text in row[:200])


def _adds_to(candidate: Candidate, chosen: list[Candidate]) -> bool:
    """Whether its title or sheet says that it is of another measure, year, sex or area than all of `chosen`."""
    own = {key: value for key, value in candidate.fixed.items() if key in ("counts", "year", "sex", "region")}

    def differs_from(other: Candidate) -> bool:
        return any(other.fixed.get(key, value) != value for key, value in own.items())

    return all(map(differs_from, chosen))
