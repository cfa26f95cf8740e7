"""JSON-stat, versions 1 and 2 (json-stat.org/format)."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from regionpop.inputs.declared.cubes import MISSING, Dimension, are_nuts, check_size, long_sheet
from regionpop.inputs.files.sheet import Sheet, cell_text
from regionpop.messages import Message


def read(path: Path, content: Mapping[str, Any]) -> list[Sheet]:
    """A sheet for each dataset of a bundle or a collection."""
    if "dimension" in content:
        datasets = {"": content}
    elif content.get("class") == "collection":
        datasets = {str(i): item for i, item in enumerate(content["link"]["item"], start=1)}
    else:
        datasets = {name: one for name, one in content.items() if isinstance(one, dict) and "dimension" in one}
    if len(datasets) > 1:
        return [
            _dataset(Message("{file}, sheet {name}", file=str(path), name=tab), one, tab)
            for tab, one in datasets.items()
        ]
    return [_dataset(str(path), next(iter(datasets.values())), "")]


def _dataset(name: Message | str, dataset: Mapping[str, Any], tab: str) -> Sheet:
    """One dataset as a sheet. Its values are a list, or else by position, and a null one is not available."""
    about = dataset["dimension"]
    ids = dataset.get("id") or about["id"]
    sizes = list(map(int, dataset.get("size") or about["size"]))
    count = check_size(name, sizes)
    values = dataset["value"]
    roles = dataset.get("role") or about.get("role") or {}
    dimensions = [_dimension(about[one], one) for one in ids]
    if [len(one.labels) for one in dimensions] != sizes or (isinstance(values, list) and len(values) != count):
        raise ValueError
    # With several places, such as of birth and of residence, the format does not say which is the region.
    for role, named in (("region", roles.get("geo") or {"geo"} & set(ids)), ("year", roles.get("time") or ())):
        if len(named) == 1:
            own = dimensions[ids.index(next(iter(named)))]
            own.role = role
            if role == "region":
                own.heading = "region"
    cells = np.arange(count) if isinstance(values, list) else np.array(list(map(int, values)))
    texts = [
        MISSING if value is None else cell_text(value)
        for value in (values if isinstance(values, list) else values.values())
    ]
    sheet = long_sheet(name, str(dataset.get("label", "")), dimensions, cells, texts, tab)
    if dataset.get("source") == "ESTAT" and "geo" in ids and are_nuts(dimensions[ids.index("geo")].codes or ()):
        sheet.declared["areas"] = "nuts"
    return sheet


def _dimension(about: Mapping[str, Any], name: str) -> Dimension:
    category = about["category"]
    index = category.get("index") or list(category["label"])
    codes = list(map(str, sorted(index, key=lambda code: int(index[code])) if isinstance(index, dict) else index))
    labels = {code: str(category.get("label", {}).get(code, code)) for code in codes}
    children = {
        code: [one for one in own if one in labels] for code, own in category.get("child", {}).items() if code in labels
    }
    roots = set(codes) - {one for own in children.values() for one in own}
    dimension = Dimension(str(about.get("label", name)), list(labels.values()), codes, children=children)
    dimension.total = labels[roots.pop()] if children and len(roots) == 1 else None
    if units := category.get("unit"):
        dimension.units = [_unit(units.get(code, {})) for code in codes]
    return dimension


def _unit(unit: Mapping[str, Any]) -> str | float:
    """A unit's multiplier, which the format gives as a power of ten, or else its name."""
    if unit.get("multiplier"):
        return 10.0 ** int(unit["multiplier"])
    return " ".join(str(unit[key]) for key in ("label", "base", "symbol") if key in unit)
