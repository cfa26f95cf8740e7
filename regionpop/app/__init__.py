"""A page in the browser, served from the user's own machine: a thin layer over the studies and the outputs."""

import logging
import secrets
import signal
import socket
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import uvicorn

from regionpop import at
from regionpop.app.projects import Projects
from regionpop.app.routes import application
from regionpop.app.scratch import scratch_folder
from regionpop.app.tabs import Tabs
from regionpop.errors import InputError
from regionpop.language import Language
from regionpop.messages import Message

HOST = "127.0.0.1"
_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
"""Ctrl-C, a request to end, a closed terminal, and Ctrl-Break on Windows. No system has them all."""
_SECONDS_TO_FINISH = 2
"""How long a request may go on after a stop. That is enough to finish keeping a project."""


def serve(port: int, lang: str, projects: Path, *, open_browser: bool) -> None:
    """Serve the page until a signal stops it. All that was not kept in `projects` is deleted then."""
    say, token = Language(lang), secrets.token_urlsafe(24)
    with _listening(port) as listener, _stop_signals() as stop, scratch_folder() as scratch:
        port = listener.getsockname()[1]
        address = f"http://{HOST}:{port}/{token}/"
        print(address, say("Open this address in a browser. Press Ctrl-C here to stop."), sep="\n", flush=True)
        tabs = Tabs(scratch)
        app = application(tabs, Projects(projects.expanduser().absolute()), token, port, lang)
        server = uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="off", ws="none"))
        # Off the main thread uvicorn leaves the signals to us, and work that is under way cannot hold up the exit.
        serving = threading.Thread(target=server.run, args=([listener],), daemon=True)
        serving.start()
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        while serving.is_alive() and not stop.is_set():
            serving.join(0.2)  # Windows delivers a signal only between waits

        logging.getLogger("uvicorn.error").disabled = True  # a request that is cut short now is no fault
        tabs.cancel_all()
        server.should_exit = True
        serving.join(_SECONDS_TO_FINISH)


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except OSError:
        cause = Message("port {port} is in use", port=port)
        raise InputError(at.option("port"), "", cause, Message("Leave it out, to get a free one")) from None


@contextmanager
def _stop_signals() -> Iterator[threading.Event]:
    """An event that is set by any signal to stop. A hang-up that is being ignored, as under `nohup`, stays ignored."""
    stop, earlier = threading.Event(), {}
    for name in _STOP_SIGNALS:
        number = getattr(signal, name, None)
        if number and not (name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN):
            earlier[number] = signal.signal(number, lambda *_: stop.set())
    try:
        yield stop
    finally:
        for number, handler in earlier.items():
            with suppress(TypeError):  # a handler that was not installed from Python cannot be put back
                signal.signal(number, handler)
