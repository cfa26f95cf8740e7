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
    """The marker for `auto`, which cannot be fitted to one base period as a model is: it needs the whole history."""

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
        model = _plugin(model, source, where)
    if not isinstance(model, MigrationModel):
        cause = Message("{model!r} is not a migration model", model=model)
        raise InputError(source, where, cause, Message("Give it a `name` and a `fit`"))
    return Checked(model)


def _plugin(name: str, source: object, where: Text) -> MigrationModel:
    """What another package registered under this name. An exact match comes before one in another letter case."""
    plugins = entry_points(group=ENTRY_POINT_GROUP)
    by_lower_case = {registered.lower(): registered for registered in sorted(plugins.names)}
    if name.lower() not in by_lower_case:
        remedy = nearest(name, [*MODELS, AUTO.name, *sorted(plugins.names)])
        raise InputError(source, where, Message("there is no model {model!r}", model=name), remedy)
    return plugins[name if name in plugins.names else by_lower_case[name.lower()]].load()


def find_models(models: Sequence[str | MigrationModel]) -> list[Model]:
    found = [find_model(model, at.option("model"), "") for model in ([models] if isinstance(models, str) else models)]
    names = [model.name for model in found]
    if repeated := [name for name in names if names.count(name) > 1]:
        cause = Message("two models are named {name!r}", name=repeated[0])
        raise InputError(at.option("model"), "", cause, Message("Give each once"))
    return found
