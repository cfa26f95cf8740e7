"""Talking to the app as its page does, and using its page as a person does."""

import base64
import http.client
import json
from urllib.parse import urlsplit


def request(address, path="", body=None, **headers):
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.hostname, parts.port, timeout=120)
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    connection.request("GET" if body is None else "POST", path if path[:1] == "/" else parts.path + path, body, headers)
    with connection.getresponse() as response:
        return response.status, response.read().decode()


def new_tab(address):
    return json.loads(request(address, "resume", "{}")[1])["tab"]


def settled(page):
    """The population on show, once the page has done its work without an error."""
    page.wait_for_selector("main[aria-busy=false]")
    assert page.locator("#error").is_hidden(), page.inner_text("#error")
    return float(page.inner_text("#population").replace(",", ""))


def add(page, *files):
    page.set_input_files("#files", files)
    return settled(page)


def drag_and_drop(page, *files):
    contents = [[file.name, base64.b64encode(file.read_bytes()).decode()] for file in files]
    transfer = page.evaluate_handle(
        """(files) => {
            const transfer = new DataTransfer();
            for (const [name, text] of files) {
                transfer.items.add(new File([Uint8Array.from(atob(text), (c) => c.charCodeAt(0))], name));
            }
            return transfer;
        }""",
        contents,
    )
    page.dispatch_event("#drop", "drop", {"dataTransfer": transfer})
    return settled(page)


def tab_to(page, selector):
    """Reach a control with the Tab key alone."""
    for _ in range(300):
        if page.evaluate("(selector) => document.activeElement.matches(selector)", selector):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"the keyboard does not reach {selector}")


def downloaded(page, kind, folder):
    with page.expect_download() as download:
        page.click(f"[data-kind={kind}]")
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path
