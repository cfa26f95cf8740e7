import subprocess
import sys

import pytest


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    """Of a server of our own. It is started away from the checkout, so it is the installed package's."""
    command = [sys.executable, "-m", "regionpop", "app", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=tmp_path_factory.mktemp("app")) as server:
        yield server.stdout.readline().strip()
        server.terminate()


@pytest.fixture
def open_app(browser, address):
    """Opens a tab, and afterwards checks that no script failed and that nothing else was asked for."""
    context, noise = browser.new_context(viewport={"width": 1500, "height": 950}), []

    def open_(query=""):
        page = context.new_page()
        page.on("console", lambda message: "status of 400" in message.text or noise.append(message.text))
        page.on("pageerror", noise.append)
        page.on(
            "request",
            lambda request: request.url.removeprefix("blob:").startswith(address[:17]) or noise.append(request.url),
        )
        page.set_default_timeout(90_000)
        page.goto(address + query)
        page.wait_for_selector("main[aria-busy=false]")
        return page

    yield open_
    context.close()
    assert not noise
