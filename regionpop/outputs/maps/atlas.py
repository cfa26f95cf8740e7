"""The shapes that belong to a result."""

import os
from functools import cached_property
from pathlib import Path

import xarray as xr

from regionpop import at
from regionpop.builtin import PREFECTURES, PREFECTURES_KEYWORD
from regionpop.errors import InputError
from regionpop.grid import Array
from regionpop.inputs.boundaries import Boundaries
from regionpop.language import Language
from regionpop.messages import Message, listed
from regionpop.notices import Notices
from regionpop.outputs.maps.layout import Layout, lay_out, with_borders
from regionpop.outputs.maps.tiles import tile_layout
from regionpop.results.shapes import joined_boundaries, scenario_boundaries


class Atlas:
    """The scenario's boundaries, or another `file`, joined to a result's regions. `notices` lists the unmatched.

    If the result `is_cropped`, shapes without a region are expected. With `or_tiles`, boundaries that cannot be
    read or joined get a warning instead of an error.
    """

    def __init__(
        self,
        result: xr.Dataset,
        file: str | os.PathLike[str] | None = None,
        code: str | None = None,
        *,
        is_cropped: bool = False,
        or_tiles: bool = False,
    ) -> None:
        self.codes: list[str] = result.region.values.tolist()
        self.names = dict(zip(self.codes, result["name"].values.tolist(), strict=True))
        self.parents = dict(zip(self.codes, result["parent"].values.tolist(), strict=True))
        self.notices = Notices()
        self.boundaries: Boundaries | None = None
        if file is None:
            file, saved_code = scenario_boundaries(result)
            code = code or saved_code
        if file is None:
            if code is not None:
                raise InputError(
                    at.option("boundary code"),
                    "",
                    Message("a field of codes is named, but there are no boundaries"),
                    Message("Give the file of boundaries too"),
                )
            return
        try:
            path = PREFECTURES if file == PREFECTURES_KEYWORD else Path(file)
            self.boundaries = joined_boundaries(path, code, result)
        except InputError as error:
            if not or_tiles:
                raise
            warning = Message(
                "The boundaries cannot be used, so the maps show each region as a square tile. {why}", why=error.message
            )
            self.notices.warn(warning)
            return
        self._warn_of_unmatched(self.boundaries, is_cropped=is_cropped)

    def _warn_of_unmatched(self, boundaries: Boundaries, *, is_cropped: bool) -> None:
        if missing := boundaries.regions_without_shape:
            self.notices.warn(
                Message(
                    "The maps leave out the regions that have no shape ({count:,} in all): {regions}. If the file of "
                    "boundaries spells their codes differently, change one spelling to the other.",
                    count=len(missing),
                    regions=listed(missing, 100),
                )
            )
        if (unused := boundaries.shapes_without_region) and not is_cropped:
            self.notices.warn(
                Message(
                    "The maps leave out the shapes that match no region ({count:,} in all): {codes}.",
                    count=len(unused),
                    codes=listed(unused),
                )
            )

    def required(self) -> Boundaries:
        """The boundaries, for a task that cannot do with tiles. Raises `InputError` if there are none."""
        if self.boundaries is None:
            remedy = Message(
                "Give a file of boundaries with --boundaries, or --boundaries {keyword} for Japan's prefectures",
                keyword=PREFECTURES_KEYWORD,
            )
            raise InputError(at.RESULT, "", Message("its scenario has no boundaries"), remedy)
        return self.boundaries

    @cached_property
    def land(self) -> Layout:
        boundaries = self.required()
        return with_borders(lay_out(boundaries.shapes, self.names, in_japan=boundaries.are_japans), self.parents)

    @cached_property
    def square_km(self) -> Array:
        """The area of each of `codes`, or NaN where it has no shape."""
        return self.required().square_km(self.codes)

    def credits(self, say: Language) -> list[str]:
        return [say.text(self.boundaries.credit)] if self.boundaries and self.boundaries.credit else []

    @cached_property
    def tiles(self) -> Layout:
        if self.boundaries is None:
            return tile_layout(self.codes, {}, None)
        return tile_layout(self.codes, self.boundaries.tiles, self.land)
