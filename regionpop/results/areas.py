"""One region or group of a result, as a user names it; and what all of its regions are called together."""

from dataclasses import dataclass

import xarray as xr

from regionpop import at
from regionpop.inputs.arrays.groups import TOTAL, find_regions
from regionpop.japan.codes import prefecture_named, prefectures
from regionpop.japan.locating import is_whole_country, prefectures_of
from regionpop.language import Language
from regionpop.results.groups import TOTAL_NAME, TOTAL_NAME_JA, groups_of
from regionpop.results.projection import regions_of
from regionpop.results.record import Record


@dataclass(frozen=True)
class Area:
    """A region or a group of regions, with its `names` by language.

    Its `position` is an index into the result's regions followed by its groups.
    """

    code: str
    names: dict[str, str]
    regions: tuple[str, ...]
    position: int
    is_group: bool

    def name(self, say: Language) -> str:
        return self.names[say.code]


def area_named(result: xr.Dataset, word: str) -> Area:
    """The region or group with this code or name. A group of one region gives that region, unless it is the total."""
    regions, groups = regions_of(result), groups_of(result)
    found = find_regions([word], regions, groups, at.option("region"), "")
    if len(found) == 1 and word != TOTAL:
        (position,) = found
        code, names = regions.codes[position], {"en": regions.names[position], "ja": regions.names_ja[position]}
        return Area(code, names, (code,), position, is_group=False)
    codes = tuple(regions.codes[i] for i in found)
    alike = [group for group in groups if set(group.regions) == set(codes)]
    group = next((group for group in alike if word in (group.code, group.name, group.name_ja)), alike[0])
    position = len(regions.codes) + groups.index(group)
    return Area(group.code, {"en": group.name, "ja": group.name_ja}, codes, position, is_group=True)


def name_of_whole(result: xr.Dataset, say: Language) -> str | None:
    """What all of a result's regions are called together, or `None` if they have no name.

    That is the name in the scenario, unless regions were dropped since; or else that of a lone region; or else Japan.
    """
    record = Record.of(result)
    if record.details.get("named_regions") == result.sizes["region"]:
        name, places = str(record.scenario["population"]["name"]), set(prefectures_in(result) or ())
        code = prefecture_named(name)
        if not code or places != {code}:
            return name
        english, japanese = prefectures()[code]
        return japanese if say.code == "ja" else english
    if result.sizes["region"] == 1:
        return None if result.region.item() in (TOTAL_NAME, TOTAL_NAME_JA) else str(result[say.name_field].item())
    return say("Japan") if is_whole_country(prefectures_in(result)) else None


def prefectures_in(result: xr.Dataset) -> tuple[str, ...] | None:
    """Each region's prefecture code, which is empty where it is not known; or `None` if they are not in Japan."""
    regions, names = regions_of(result), {group.code: group.name for group in groups_of(result)}
    parents = [names.get(parent, "") for parent in regions.parents]
    return prefectures_of(result.code.values.tolist(), regions.names, regions.names_ja, parents, regions.parents)
