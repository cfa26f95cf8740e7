"""The shapes that belong to a result."""

import os
from functools import cached_property
from pathlib import Path, PureWindowsPath

import xarray as xr

from regionpop import at
from regionpop.builtin import PREFECTURES, PREFECTURES_KEYWORD
from regionpop.errors import InputError, collecting
from regionpop.inputs.boundaries import Boundaries, read_boundaries
from regionpop.language import Language
from regionpop.messages import Message, listed
from regionpop.notices import Notices
from regionpop.outputs.maps.layout import Layout, lay_out, with_borders
from regionpop.outputs.maps.tiles import tile_layout
from regionpop.results.projection import labels_by_code
from regionpop.results.record import Record


class Atlas:
    """The scenario's boundaries, or another `file`, joined to a result's regions. `notices` lists the unmatched.

    A result that `is_cropped` is meant to leave shapes over.
    """

    def __init__(
        self,
        result: xr.Dataset,
        file: str | os.PathLike[str] | None = None,
        code: str | None = None,
        *,
        is_cropped: bool = False,
    ) -> None:
        self.codes: list[str] = result.region.values.tolist()
        self.names, self.parents = (
            dict(zip(self.codes, result[key].values.tolist(), strict=True)) for key in ("name", "parent")
        )
        self.notices = Notices()
        self.boundaries: Boundaries | None = None
        settings = Record.of(result).scenario["population"]
        if file is None and (saved := settings.get("boundaries")):
            moved = not Path(saved).exists() and PureWindowsPath(saved).name == PREFECTURES.name
            file, code = PREFECTURES if moved else saved, code or settings.get("boundary_code")
        if file is None:
            if code is not None:
                raise InputError(
                    at.option("boundary code"),
                    "",
                    Message("there are no boundaries"),
                    Message("Name a file of them too"),
                )
            return
        self.boundaries = _joined(PREFECTURES if file == PREFECTURES_KEYWORD else Path(file), code, result)
        if missing := self.boundaries.regions_without_shape:
            self.notices.warn(
                Message(
                    "{count:,} region(s) have no shape, and are left off the maps: {regions}.",
                    count=len(missing),
                    regions=listed(missing, 100),
                )
            )
        if (unused := self.boundaries.shapes_without_region) and not is_cropped:
            self.notices.warn(
                Message(
                    "{count:,} shape(s) match no region, and are not drawn: {codes}.",
                    count=len(unused),
                    codes=listed(unused),
                )
            )

    def required(self) -> Boundaries:
        if self.boundaries is None:
            remedy = Message("Name a file of them, or {keyword} for the prefectures", keyword=PREFECTURES_KEYWORD)
            raise InputError(at.RESULT, "", Message("its scenario has no boundaries"), remedy)
        return self.boundaries

    @cached_property
    def land(self) -> Layout:
        boundaries = self.required()
        return with_borders(lay_out(boundaries.shapes, self.names, in_japan=boundaries.are_japans), self.parents)

    def credits(self, say: Language) -> list[str]:
        return [say.text(self.boundaries.credit)] if self.boundaries and self.boundaries.credit else []

    @cached_property
    def tiles(self) -> Layout:
        if self.boundaries is None:
            return tile_layout(self.codes, {}, None)
        return tile_layout(self.codes, self.boundaries.tiles, self.land)


def _joined(path: Path, code_field: str | None, result: xr.Dataset) -> Boundaries:
    """Shapes by the result's labels. Renamed regions match by their codes or their labels, whichever finds more."""
    labels = labels_by_code(result)
    is_renamed = any(code != label for code, label in labels.items())
    found: list[Boundaries] = []
    errors: list[InputError] = []
    for label_of in [labels, {label: label for label in labels.values()}] if is_renamed else [labels]:
        with collecting(errors):
            found.append(read_boundaries(path, code_field, list(label_of)).renamed(label_of))
    if not found:
        raise errors[0]
    return min(found, key=lambda boundaries: len(boundaries.regions_without_shape))
