"""Where the built-in scenarios are: inside the package once installed, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE if (_PACKAGE / "scenarios").is_dir() else _PACKAGE.parent
DEFAULT_SCENARIO, DEFAULT_NATIONAL_SCENARIO = "japan", "japan-national"
PREFECTURES = ROOT / "data" / "prefectures.geojson"
PREFECTURES_KEYWORD = "japan"
"""Stands for `PREFECTURES` wherever a file of boundaries is asked for."""


def builtin_scenarios(*, national: bool = False) -> dict[str, Path]:
    folder = ROOT / "scenarios" / ("national" if national else "")
    return {path.stem: path for path in sorted(folder.glob("*.toml"), key=lambda p: p.stem)}
