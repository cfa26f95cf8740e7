"""The app's one page, with its styles and scripts inside it."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from regionpop import limits
from regionpop.app import describing
from regionpop.app.downloads import FILE_NAMES
from regionpop.app.projections import MOST_SCENARIOS
from regionpop.builtin import builtin_scenarios
from regionpop.inputs import files
from regionpop.japan.codes import prefectures
from regionpop.language import Language
from regionpop.messages import ScenarioText
from regionpop.migration.registry import AUTO, MODELS
from regionpop.outputs import report


def render(say: Language, projects: Path) -> str:
    """`projects` is the folder in which the user's projects are kept."""
    folders = [Path(__file__).with_name("web"), Path(report.__file__).parent]
    pages = Environment(loader=FileSystemLoader(folders), autoescape=True, undefined=StrictUndefined)
    titles = {name: files.read_toml(path)["title"] for name, path in builtin_scenarios().items()}
    return pages.get_template("app.html").render(
        say=say,
        projects=projects,
        scenarios={name: say.text(ScenarioText("title", title)) for name, title in titles.items()},
        prefectures={code: ja if say.code == "ja" else en for code, (en, ja) in prefectures().items()},
        models=[AUTO.name, *MODELS],
        describing=describing,
        file_names=FILE_NAMES | {"scenario": "scenario.zip"},
        most_bytes=limits.UPLOAD_BYTES,
        most_scenarios=MOST_SCENARIOS,
    )
