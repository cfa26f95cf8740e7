"""A page in the browser, served from the user's own machine: a thin layer over the studies and the outputs."""

import secrets
import socket
import tempfile
import webbrowser
from contextlib import suppress
from pathlib import Path

import uvicorn

from regionpop import at
from regionpop.app.routes import application
from regionpop.errors import InputError
from regionpop.language import Language
from regionpop.messages import Message

HOST = "127.0.0.1"


def serve(port: int, lang: str, *, open_browser: bool) -> None:
    """Until Ctrl-C. What was added to the page is deleted then."""
    say, token = Language(lang), secrets.token_urlsafe(24)
    try:
        listener = socket.create_server((HOST, port))
    except OSError:
        raise InputError(
            at.option("port"),
            "",
            Message("port {port} is in use", port=port),
            Message("Leave it out, to get a free one"),
        ) from None
    port = listener.getsockname()[1]
    with listener, tempfile.TemporaryDirectory(prefix="regionpop-", ignore_cleanup_errors=True) as folder:
        address = f"http://{HOST}:{port}/{token}/"
        print(address, say("Open this address in a browser. Press Ctrl-C here to stop."), sep="\n", flush=True)
        if open_browser:
            webbrowser.open(address)
        app = application(Path(folder).resolve(), token, port, lang)
        config = uvicorn.Config(app, log_level="error", lifespan="off", ws="none", timeout_graceful_shutdown=2)
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
