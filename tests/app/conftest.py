import os
import subprocess
import sys
from contextlib import contextmanager

import pytest


@contextmanager
def running_app(folder, *python):
    """A server of our own, and its address. It is started away from the checkout, so it is the installed package's.

    It keeps its projects in `folder / "projects"`, and its temporary files in `folder / "temporary"`.
    """
    (folder / "temporary").mkdir(exist_ok=True)
    options = ["app", "--port", "0", "--no-browser", "--projects", str(folder / "projects")]
    environment = os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder / "temporary"))
    with (
        (folder / "stderr.txt").open("w") as stderr,
        subprocess.Popen(
            [sys.executable, *(python or ["-m", "regionpop"]), *options],
            stdout=subprocess.PIPE,
            stderr=stderr,
            text=True,
            cwd=folder,
            env=environment,
        ) as server,
    ):
        try:
            yield server, server.stdout.readline().strip()
        finally:
            server.terminate()


@pytest.fixture
def start_app():
    return running_app


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with running_app(folder := tmp_path_factory.mktemp("app")) as (_, address):
        yield address
    assert (folder / "stderr.txt").read_text() == ""


@pytest.fixture
def open_app(browser, request):
    """Opens a tab, and afterwards checks that no script failed and that nothing else was asked for."""
    context, noise = browser.new_context(viewport={"width": 1500, "height": 950}), []

    def open_(query="", address=None):
        address = address or request.getfixturevalue("address")
        page = context.new_page()
        page.on("console", lambda message: noise.append(message.text))
        page.on("pageerror", noise.append)
        origin = "/".join(address.split("/")[:3])
        page.on("request", lambda sent: sent.url.removeprefix("blob:").startswith(origin) or noise.append(sent.url))
        page.set_default_timeout(90_000)
        page.goto(address + query)
        page.wait_for_selector("main[aria-busy=false]")
        return page

    yield open_
    context.close()
    assert not noise
