"""How a result was made: the part of it that is not numbers."""

import json
from dataclasses import asdict, dataclass
from typing import Any

import xarray as xr

from regionpop.notices import Notice


@dataclass(frozen=True)
class Record:
    """`inputs` maps a scenario key to its file's `path` and `sha256`. `flows` has `source` and `reconciled`."""

    package_version: str
    scenario: dict[str, Any]
    inputs: dict[str, dict[str, str]]
    flows: dict[str, Any]
    assumptions: list[Notice]
    warnings: list[Notice]

    def to_json(self) -> dict[str, Any]:
        """Sentences for people under `assumptions` and `warnings`, and their templates under `notices`."""
        fields = asdict(self)
        sentences = {kind: [str(notice) for notice in getattr(self, kind)] for kind in ("assumptions", "warnings")}
        return fields | sentences | {"notices": {kind: fields[kind] for kind in sentences}}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Record":
        notices = {kind: [Notice(**notice) for notice in items] for kind, items in fields["notices"].items()}
        return cls(fields["package_version"], fields["scenario"], fields["inputs"], fields["flows"], **notices)

    def to_attrs(self) -> dict[str, Any]:
        return {
            "flows": self.flows["source"],
            "warnings": [str(notice) for notice in self.warnings],
            "run": json.dumps(self.to_json(), ensure_ascii=False),
        }

    @classmethod
    def of(cls, result: xr.Dataset) -> "Record":
        return cls.from_json(json.loads(result.attrs["run"]))
