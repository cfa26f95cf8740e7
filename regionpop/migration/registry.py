"""Models by name: the built-in ones, and those that other packages register."""

from collections.abc import Sequence
from enum import Enum
from importlib.metadata import entry_points
from typing import Final, Literal

from regionpop import at
from regionpop.errors import InputError, nearest
from regionpop.messages import Message, Text
from regionpop.migration.biregional import Biregional
from regionpop.migration.checked import Checked
from regionpop.migration.net_rate import NetRate
from regionpop.migration.none import NoMigration
from regionpop.migration.pool import Pool
from regionpop.migration.protocol import MigrationModel
from regionpop.migration.rogers import Rogers
from regionpop.migration.split_net_rate import SplitNetRate

ENTRY_POINT_GROUP = "regionpop.models"


class _Auto(Enum):
    """Not a model in itself: it needs the whole history, from which it blends the others."""

    auto = "auto"


AUTO: Final = _Auto.auto
Model = MigrationModel | Literal[_Auto.auto]

FIVE_MODELS: tuple[MigrationModel, ...] = (Rogers, Pool, Biregional, NetRate, SplitNetRate)
MODELS: dict[str, MigrationModel] = {model.name: model for model in FIVE_MODELS} | {"none": NoMigration}


def find_model(model: str | MigrationModel, source: object, where: Text) -> Model:
    """The model of that name in any letter case, or a user's own model under guard.

    `source` and `where` place an error.
    """
    if isinstance(model, str):
        if model.lower() == AUTO.name:
            return AUTO
        if model.lower() in MODELS:
            return MODELS[model.lower()]
        plugins = entry_points(group=ENTRY_POINT_GROUP)
        spelt = {name.lower(): name for name in sorted(plugins.names)}
        if model.lower() not in spelt:
            remedy = nearest(model, [*MODELS, AUTO.name, *sorted(plugins.names)])
            raise InputError(source, where, Message("there is no model {model!r}", model=model), remedy)
        model = plugins[model if model in plugins.names else spelt[model.lower()]].load()
    if not isinstance(model, MigrationModel):
        raise InputError(
            source,
            where,
            Message("{model!r} is not a migration model", model=model),
            Message("Give it a `name` and a `fit`"),
        )
    return Checked(model)


def find_models(models: Sequence[str | MigrationModel]) -> list[Model]:
    found = [find_model(model, at.option("model"), "") for model in ([models] if isinstance(models, str) else models)]
    names = [model.name for model in found]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(
            at.option("model"),
            "",
            Message("two models are named {name!r}", name=repeated[0]),
            Message("Give each once"),
        )
    return found
