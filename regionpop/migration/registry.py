"""Models by name: the built-in ones, and those that other packages register."""

from importlib.metadata import entry_points

from regionpop.errors import InputError, nearest
from regionpop.migration.biregional import Biregional
from regionpop.migration.checked import Checked
from regionpop.migration.net_rate import NetRate
from regionpop.migration.none import NoMigration
from regionpop.migration.pool import Pool
from regionpop.migration.protocol import MigrationModel
from regionpop.migration.rogers import Rogers
from regionpop.migration.split_net_rate import SplitNetRate

ENTRY_POINT_GROUP = "regionpop.models"

FIVE_MODELS: tuple[MigrationModel, ...] = (Rogers, Pool, Biregional, NetRate, SplitNetRate)
MODELS: dict[str, MigrationModel] = {model.name: model for model in FIVE_MODELS} | {"none": NoMigration}


def find_model(model: str | MigrationModel, source: object, where: str) -> MigrationModel:
    """The model of that name, or a user's own model under guard. `source` and `where` place an error."""
    if isinstance(model, str):
        if model in MODELS:
            return MODELS[model]
        plugins = entry_points(group=ENTRY_POINT_GROUP)
        if model not in plugins.names:
            remedy = nearest(model, [*MODELS, *sorted(plugins.names)])
            raise InputError(source, where, f"there is no model {model!r}", remedy)
        model = plugins[model].load()
    if not isinstance(model, MigrationModel):
        raise InputError(source, where, f"{model!r} is not a migration model", "Give it a `name` and a `fit`")
    return Checked(model)
