"""Where the built-in scenarios are: inside the package once installed, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE if (_PACKAGE / "scenarios").is_dir() else _PACKAGE.parent
DEFAULT_SCENARIO = "japan"
PREFECTURES = ROOT / "data" / "prefectures.geojson"
PREFECTURES_KEYWORD = "japan"
"""Stands for `PREFECTURES` wherever a file of boundaries is asked for."""


def builtin_scenarios() -> dict[str, Path]:
    return {path.stem: path for path in sorted((ROOT / "scenarios").glob("*.toml"), key=lambda p: p.stem)}
