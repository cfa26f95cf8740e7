"""Where the built-in scenarios are: inside the package once installed, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE if (_PACKAGE / "scenarios").is_dir() else _PACKAGE.parent
DEFAULT_SCENARIO, DEFAULT_NATIONAL_SCENARIO = "japan", "japan-national"
BUILT_IN_END_YEAR = 2070
"""The last year of Japan's national projection, and so of the built-in scenarios."""
PREFECTURES = ROOT / "data" / "prefectures.geojson"
PREFECTURES_KEYWORD = "japan"
"""Stands for `PREFECTURES` wherever a file of boundaries is asked for."""


def builtin_scenarios(*, national: bool = False) -> dict[str, Path]:
    """The file of each built-in scenario by its name: those of the regions, or else those of the nation."""
    folder = ROOT / "scenarios" / ("national" if national else "")
    return {path.stem: path for path in sorted(folder.glob("*.toml"), key=lambda path: path.stem)}
