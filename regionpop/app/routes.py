"""The app's addresses: the page, its font, and its requests. A failure becomes one message for the page to show."""

import os
from collections.abc import Callable
from functools import partial
from typing import Any

import orjson
from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, Response
from starlette.routing import Mount, Route
from starlette.types import ASGIApp

from regionpop import limits
from regionpop.app.actions import ACTIONS, Call, Sent
from regionpop.app.failures import failure
from regionpop.app.guard import Guard
from regionpop.app.page import render
from regionpop.app.projects import Projects
from regionpop.app.tabs import Tabs
from regionpop.app.workspace import Workspace
from regionpop.builtin import ROOT
from regionpop.inputs.files.confinement import confined_to
from regionpop.language import LANGUAGES, Language
from regionpop.outputs.style import japanese_font_file

_REQUEST_BYTES = 2**20
"""The most that a request may hold, unless it adds a file."""


def application(tabs: Tabs, projects: Projects, token: str, port: int, lang: str) -> ASGIApp:
    def language(request: Request) -> Language:
        asked = request.query_params.get("lang", "")
        return Language(asked if asked in LANGUAGES else lang)

    async def page(request: Request) -> Response:
        return HTMLResponse(render(language(request), projects.folder))

    async def resume(request: Request) -> Response:
        """The name of the workspace that the tab had before a reload, if that is still there, or else of a new one."""
        name = request.query_params.get("tab", "")
        return _json({"tab": name if tabs.find(name) else tabs.new()})

    async def act(request: Request) -> Response:
        tab, action, say = tabs.find(request.path_params["tab"]), request.path_params["action"], language(request)
        if tab is None or action not in ("add", *ACTIONS):
            return _json({"error": say("This page is out of date. Load it again.")}, 404)
        most = limits.UPLOAD_BYTES if action == "add" else _REQUEST_BYTES
        if (body := await _body(request, most)) is None:
            return _json({"error": say("The file is larger than the limit of {size} MiB.", size=most // 2**20)}, 413)
        if action == "add":
            name, may_replace = request.query_params.get("name", ""), "may_replace" in request.query_params
            return await run_in_threadpool(_answer, tab, partial(tab.add, name, body, may_replace_all=may_replace), say)
        try:
            call = Call(tab, Sent.model_validate_json(body), say, projects)
        except ValidationError:
            return _json({"error": say("A value on the page cannot be used. Check the numbers that you entered.")})
        return await run_in_threadpool(_answer, tab, partial(ACTIONS[action], call), say)

    routes = [
        Route("/", page),
        Route("/font", lambda request: FileResponse(japanese_font_file())),
        Route("/resume", resume, methods=["POST"]),
        Route("/{tab}/{action}", act, methods=["POST"]),
    ]
    return Guard(Starlette(routes=[Mount(f"/{token}", routes=routes)]), token, port, Language(lang))


async def _body(request: Request, most: int) -> bytes | None:
    """The request's content, or `None` as soon as it is known to be too long, or if the page has gone away."""
    if int(request.headers.get("content-length", 0)) > most:
        return None
    body = bytearray()
    try:
        async for block in request.stream():
            body += block
            if len(body) > most:
                return None
    except ClientDisconnect:
        return None
    return bytes(body)


def _answer(tab: Workspace, work: Callable[[], Any], say: Language) -> Response:
    """Do the work, which may read only the tab's files and the built-in data.

    A failure is sent as an ordinary answer, since a browser logs any other status as an error of the page's.
    """
    try:
        with confined_to(tab.uploads.folder, ROOT / "data", ROOT / "scenarios"):
            answer = work()
    except Exception as error:
        answer = failure(error, say)
    if isinstance(answer, bytes):
        return Response(answer, media_type="application/octet-stream")
    # Messages name a file by its path, and the user knows it only by its name.
    scratch = orjson.dumps(f"{tab.uploads.folder}{os.sep}").strip(b'"')
    return Response(_dumped(answer).replace(scratch, b""), media_type="application/json")


def _dumped(content: Any) -> bytes:
    return orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY)


def _json(content: Any, status: int = 200) -> Response:
    return Response(_dumped(content), status, media_type="application/json")
