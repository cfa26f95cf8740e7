"""The page, and the requests that it makes. They are its own, and no public interface."""

import os
import secrets
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

import orjson
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, Response
from starlette.routing import Mount, Route
from starlette.types import ASGIApp

from regionpop import limits
from regionpop.app.choices import Choices
from regionpop.app.guard import Guard
from regionpop.app.workspace import FILES, Cancelled, Workspace
from regionpop.builtin import ROOT, builtin_scenarios
from regionpop.errors import InputError
from regionpop.inputs import files
from regionpop.inputs.files.confinement import confined_to
from regionpop.japan.codes import prefectures
from regionpop.language import LANGUAGES, Language
from regionpop.messages import ScenarioText
from regionpop.migration.registry import AUTO, MODELS
from regionpop.outputs import report
from regionpop.outputs.style import japanese_font_file

_MOST_TABS, _REQUEST_BYTES = 50, 2**20
Action = Callable[[Workspace, dict[str, Any], Language], Any]

_ACTIONS: dict[str, Action] = {
    "read": lambda tab, sent, say: tab.uploads.read(sent["name"], say),
    "describe": lambda tab, sent, say: {"name": tab.uploads.describe(sent["name"], sent["keys"])},
    "remove": lambda tab, sent, say: tab.uploads.path(sent["name"]).unlink(missing_ok=True),
    "start": lambda tab, sent, say: tab.start(sent["tables"], sent["area"], say),
    "project": lambda tab, sent, say: tab.project(Choices(**sent["choices"]), say),
    "compare": lambda tab, sent, say: tab.compare(Choices(**sent["choices"]), say),
    "simulate": lambda tab, sent, say: tab.simulate(Choices(**sent["choices"]), say),
    "progress": lambda tab, sent, say: tab.progress,
    "cancel": lambda tab, sent, say: setattr(tab, "is_cancelled", True),
    "solve": lambda tab, sent, say: tab.solve(Choices(**sent["choices"]), sent["target"], say),
    "save": lambda tab, sent, say: tab.save(Choices(**sent["choices"]), sent["kind"], sent["view"], say),
}


def application(folder: Path, token: str, port: int, lang: str) -> ASGIApp:
    """Each tab keeps its files in a folder of its own within `folder`."""
    tabs: dict[str, Workspace] = {}

    def language(request: Request) -> Language:
        asked = request.query_params.get("lang", "")
        return Language(asked if asked in LANGUAGES else lang)

    async def page(request: Request) -> Response:
        if len(tabs) >= _MOST_TABS:
            shutil.rmtree(tabs.pop(next(iter(tabs))).uploads.folder, ignore_errors=True)
        name = secrets.token_hex(8)
        tabs[name] = Workspace(folder / name)
        return HTMLResponse(_page(name, language(request)))

    async def act(request: Request) -> Response:
        name, action, say = request.path_params["tab"], request.path_params["action"], language(request)
        if name not in tabs or action not in ("add", *_ACTIONS):
            return _json({"error": say("This page is out of date. Load it again.")}, 404)
        tab = tabs[name] = tabs.pop(name)  # the tab used longest ago is the first to go
        most = limits.UPLOAD_BYTES if action == "add" else _REQUEST_BYTES
        if (body := await _body(request, most)) is None:
            return _json({"error": say("The file is larger than the limit of {size} MiB.", size=most // 2**20)}, 413)
        if action == "add":
            return await run_in_threadpool(
                _answer, tab, lambda: tab.add(request.query_params.get("name", ""), body), say
            )
        return await run_in_threadpool(_answer, tab, lambda: _ACTIONS[action](tab, orjson.loads(body), say), say)

    routes = [
        Route("/", page),
        Route("/font", lambda request: FileResponse(japanese_font_file())),
        Route("/{tab}/{action}", act, methods=["POST"]),
    ]
    return Guard(Starlette(routes=[Mount(f"/{token}", routes=routes)]), token, port, Language(lang))


async def _body(request: Request, most: int) -> bytes | None:
    """`None` as soon as it is known to be too long."""
    if int(request.headers.get("content-length", 0)) > most:
        return None
    body = bytearray()
    async for block in request.stream():
        body += block
        if len(body) > most:
            return None
    return bytes(body)


def _answer(tab: Workspace, work: Callable[[], Any], say: Language) -> Response:
    def worded(error: InputError) -> str:
        return say.text(error.message).replace(f"{tab.uploads.folder}{os.sep}", "")

    try:
        with confined_to(tab.uploads.folder, ROOT / "data", ROOT / "scenarios"):
            answer = work()
    except InputError as error:
        return _json({"error": worded(error)}, 400)
    except Cancelled:
        return _json({"cancelled": True})
    except MemoryError:
        return _json({"error": say("There is not enough memory. Choose fewer regions or years.")}, 400)
    except (ValueError, LookupError, TypeError, OSError) as error:
        return _json({"error": say("That did not work: {cause}", cause=type(error).__name__)}, 400)
    if isinstance(answer, dict) and "error" in answer:
        answer = answer | {"error": None, "problem": worded(answer["error"])}
    return Response(answer, media_type="application/octet-stream") if isinstance(answer, bytes) else _json(answer)


def _json(content: Any, status: int = 200) -> Response:
    return Response(orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY), status, media_type="application/json")


def _page(tab: str, say: Language) -> str:
    folders = [Path(__file__).parent, Path(report.__file__).parent]
    pages = Environment(loader=FileSystemLoader(folders), autoescape=True, undefined=StrictUndefined)
    return pages.get_template("app.html").render(
        say=say,
        tab=tab,
        scenarios={
            name: say.text(ScenarioText("title", files.read_toml(path)["title"]))
            for name, path in builtin_scenarios().items()
        },
        prefectures={code: names[say.code == "ja"] for code, names in prefectures().items()},
        models=[AUTO.name, *MODELS],
        files=FILES,
        most_bytes=limits.UPLOAD_BYTES,
    )
