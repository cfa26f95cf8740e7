"""How a result was made: the part of it that is not numbers."""

import json
from dataclasses import asdict, dataclass
from typing import Any

from regionpop.assembly.data import Data
from regionpop.notices import Notice


@dataclass(frozen=True)
class Record:
    """`inputs` maps a scenario key to its file's `path` and `sha256`. `flows` has `source` and `reconciled`.

    `details` holds what only some results have: the choice of `auto`, compared `scenarios`, a `backtest`'s origins.
    """

    package_version: str
    scenario: dict[str, Any]
    inputs: dict[str, dict[str, str]]
    flows: dict[str, Any]
    assumptions: list[Notice]
    warnings: list[Notice]
    details: dict[str, Any]

    def to_json(self) -> dict[str, Any]:
        """Sentences for people under `assumptions` and `warnings`, and their templates under `notices`."""
        fields = asdict(self)
        sentences = {kind: [str(notice) for notice in getattr(self, kind)] for kind in ("assumptions", "warnings")}
        return fields | sentences | {"notices": {kind: fields[kind] for kind in sentences}}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Record":
        assumptions, warnings = ([Notice(**n) for n in fields["notices"][k]] for k in ("assumptions", "warnings"))
        plain = {key: fields[key] for key in ("package_version", "scenario", "inputs", "flows", "details")}
        return cls(assumptions=assumptions, warnings=warnings, **plain)

    def to_attrs(self) -> dict[str, Any]:
        return {
            "flows": self.flows["source"],
            "warnings": [str(notice) for notice in self.warnings],
            "run": json.dumps(self.to_json(), ensure_ascii=False),
        }

    @classmethod
    def of(cls, result: Any) -> "Record":
        return cls.from_json(json.loads(result.attrs["run"]))


def inputs_of(data: Data) -> dict[str, dict[str, str]]:
    return {key: {"path": data.names[key], "sha256": digest} for key, digest in data.hashes.items()}
