"""How a result was made: the part of it that is not numbers."""

import json
from dataclasses import dataclass
from typing import Any

from regionpop.assembly.data import Data
from regionpop.notices import Notice, Notices
from regionpop.results import earlier_notices


@dataclass(frozen=True)
class Record:
    """How a result was made: its scenario, its input files, and its notices.

    `inputs` maps a scenario key to its file's `path` and `sha256`. `flows` has `source` and `reconciled`. `details`
    holds what only some results have: the choice of `auto`, compared `scenarios`, a `backtest`'s origins.
    """

    package_version: str
    scenario: dict[str, Any]
    inputs: dict[str, dict[str, str]]
    flows: dict[str, Any]
    assumptions: list[Notice]
    warnings: list[Notice]
    details: dict[str, Any]

    def to_json(self) -> dict[str, Any]:
        """The record as it is saved, with English sentences for people to read, and their templates under `notices`."""
        sentences = {kind: [str(notice) for notice in getattr(self, kind)] for kind in ("assumptions", "warnings")}
        return vars(self) | sentences | {"notices": Notices(self.assumptions, self.warnings).to_json()}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Record":
        notices = Notices.from_json(fields["notices"])
        if fields["package_version"] == earlier_notices.VERSION:
            notices = earlier_notices.upgraded(notices)
        plain = {key: fields[key] for key in ("package_version", "scenario", "inputs", "flows", "details")}
        return cls(assumptions=notices.assumptions, warnings=notices.warnings, **plain)

    def to_attrs(self) -> dict[str, Any]:
        """The attributes that carry the record on a dataset or a data frame."""
        return {
            "flows": self.flows["source"],
            "warnings": [str(notice) for notice in self.warnings],
            "run": json.dumps(self.to_json(), ensure_ascii=False),
        }

    @classmethod
    def of(cls, result: Any) -> "Record":
        """A fresh copy of the record in the attributes of any result. Changing it does not change the result."""
        return cls.from_json(json.loads(result.attrs["run"]))


def inputs_of(data: Data) -> dict[str, dict[str, str]]:
    return {key: {"path": str(data.names[key]), "sha256": digest} for key, digest in data.hashes.items()}
