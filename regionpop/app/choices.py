"""What the controls of the page say about one scenario, and the scenario's keys that this comes to."""

from pathlib import PurePath, PurePosixPath
from typing import Any, NamedTuple

from pydantic import BaseModel, ConfigDict

from regionpop.builtin import DEFAULT_SCENARIO, builtin_scenarios
from regionpop.inputs.arrays.groups import TOTAL


class _Lever(NamedTuple):
    """A lever's name under `what_if`, and its keys for the setting and for the regions."""

    name: str
    setting: str
    regions: str


_LEVERS = {
    "tfr": _Lever("tfr", "path", "regions"),
    "e0": _Lever("life_expectancy", "path", "regions"),
    "migrants": _Lever("migrants", "per_year", "regions"),
    "flows": _Lever("flows", "factor", "origins"),
}
"""By the name of the slider."""


class Estate(BaseModel):
    """The keys of the lever `estate` that the page offers."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    region: str
    dwellings: int
    built: tuple[int, int]
    from_outside: float | None = None


class Sliders(BaseModel):
    """The four sliders of one region or group. One that is `None` leaves the scenario's own assumption alone.

    A slider's `_year` is the year by which its setting is reached gradually. Without one, the setting holds at once.
    """

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    region: str = TOTAL
    tfr: float | None = None
    tfr_year: int | None = None
    e0: float | None = None
    e0_year: int | None = None
    migrants: float | None = None
    migrants_year: int | None = None
    flows: float | None = None
    flows_year: int | None = None

    def levers(self) -> dict[str, dict[str, Any]]:
        """The keys of the lever of each slider that has been moved, by the lever's name."""
        found = {}
        for slider, lever in _LEVERS.items():
            setting, year = getattr(self, slider), getattr(self, f"{slider}_year")
            if setting is not None:
                found[lever.name] = {lever.setting: setting if year is None else {str(year): setting}}
                if self.region != TOTAL:
                    found[lever.name][lever.regions] = [self.region]
        return found


class Choices(Sliders):
    """One scenario of the page: where it starts from, and what the user has changed.

    `start` is a built-in scenario or an added file. The sliders are those of the region that is chosen for changes, and
    `elsewhere` has those that were set while another region was chosen.
    """

    title: str | None = None
    start: str = DEFAULT_SCENARIO
    boundaries: str | None = None
    model: str | None = None
    end_year: int | None = None
    elsewhere: tuple[Sliders, ...] = ()
    estates: tuple[Estate, ...] = ()

    @property
    def unchanged(self) -> "Choices":
        """The same data, model and last year, without sliders, estates or title."""
        return Choices(start=self.start, boundaries=self.boundaries, model=self.model, end_year=self.end_year)

    def what_if(self) -> dict[str, list[dict[str, Any]]]:
        levers: dict[str, list[dict[str, Any]]] = {}
        for sliders in (self, *self.elsewhere):
            for name, keys in sliders.levers().items():
                levers.setdefault(name, []).append(keys)
        if self.estates:
            levers["estate"] = [estate.model_dump(mode="json", exclude_none=True) for estate in self.estates]
        return levers

    def as_keys(self, folder: PurePath | str = "") -> dict[str, Any]:
        """The keys of a scenario file. `folder` is where that file will find the added files."""

        def path_of(name: str) -> str:
            return PurePath(folder, name).as_posix()

        keys = {
            "title": self.title,
            "extends": self.start if self.start in builtin_scenarios() else path_of(self.start),
            "end_year": self.end_year,
            "population": self.boundaries and {"boundaries": path_of(self.boundaries)},
            "migration": self.model and {"model": self.model},
            "what_if": self.what_if(),
        }
        return {key: value for key, value in keys.items() if value}


def choices_of(keys: dict[str, Any], folder: str = "") -> Choices | None:
    """The choices whose `as_keys(folder)` are these keys, or `None` if the page's controls cannot say all of them."""

    def name_of(path: str) -> str:
        return PurePosixPath(path).relative_to(folder).as_posix()

    try:
        what_if, boundaries = keys.get("what_if", {}), keys.get("population", {}).get("boundaries")
        sliders, *elsewhere = _sliders_of(what_if) or [{}]
        choices = Choices.model_validate(
            {
                **sliders,
                "title": keys.get("title"),
                "start": keys["extends"] if keys["extends"] in builtin_scenarios() else name_of(keys["extends"]),
                "boundaries": boundaries and name_of(boundaries),
                "model": keys.get("migration", {}).get("model"),
                "end_year": keys.get("end_year"),
                "elsewhere": elsewhere,
                "estates": what_if.get("estate", ()),
            }
        )
    except (LookupError, TypeError, ValueError, AttributeError):  # the keys are anyone's, and may have any shape
        return None
    return choices if _in_any_order(choices.as_keys(folder)) == _in_any_order(keys) else None


def _sliders_of(what_if: dict[str, Any]) -> list[dict[str, Any]]:
    """The fields of `Sliders`, for each region that a lever names."""
    by_region: dict[str, dict[str, Any]] = {}
    for slider, lever in _LEVERS.items():
        for keys in what_if.get(lever.name, ()):
            region, setting = keys.get(lever.regions, [TOTAL])[0], keys[lever.setting]
            fields = by_region.setdefault(region, {"region": region})
            if isinstance(setting, dict):
                ((fields[f"{slider}_year"], fields[slider]),) = setting.items()
            else:
                fields[slider] = setting
    return list(by_region.values())


def _in_any_order(keys: dict[str, Any]) -> dict[str, Any]:
    """The keys, with the levers of each kind sorted by their regions, since the order of levers has no effect."""

    def regions_of(lever: dict[str, Any]) -> str:
        return str(lever.get("regions", lever.get("origins")))

    what_if = keys.get("what_if", {})
    return keys | {"what_if": {name: sorted(levers, key=regions_of) for name, levers in what_if.items()}}
