"""However the app stops, what was not kept is deleted; and only a fault of its own prints a traceback."""

import json
import os
import signal
import threading
import time
from contextlib import suppress

import pytest
from app_client import new_tab, request

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows cannot send these signals to another process")


def files_in(folder):
    return [path.name for path in folder.rglob("*.csv")]


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_during_a_simulation_leaves_no_file_and_no_traceback(name, start_app, tmp_path):
    endless = "import regionpop.app.projections as p; p._DRAWS = 10_000; p._DRAWS_AT_A_TIME = 1"
    heeded = "import signal; signal.signal(signal.SIGHUP, signal.SIG_DFL)"  # even if the tests run under nohup
    with start_app(tmp_path, "-c", f"{endless}; {heeded}; from regionpop.cli import main; main()") as (server, address):
        tab = new_tab(address)
        request(address, f"{tab}/add?name=private.csv", b"1")

        def simulate():
            with suppress(OSError):
                request(address, f"{tab}/simulate", "{}")

        (simulating := threading.Thread(target=simulate)).start()
        while simulating.is_alive() and request(address, f"{tab}/progress", "{}")[1] == "0.0":
            time.sleep(0.05)
        assert (simulating.is_alive(), files_in(tmp_path)) == (True, ["private.csv"])
        server.send_signal(getattr(signal, name))
        assert server.wait(60) == 0
    assert list((tmp_path / "temporary").iterdir()) == []
    assert (tmp_path / "stderr.txt").read_text() == ""
    assert not (tmp_path / "projects").exists()


def test_the_next_start_deletes_what_a_killed_app_left_but_not_a_running_ones(start_app, tmp_path):
    with start_app(tmp_path) as (_, running), start_app(tmp_path) as (server, killed):
        request(running, f"{new_tab(running)}/add?name=in_use.csv", b"1")
        request(killed, f"{new_tab(killed)}/add?name=abandoned.csv", b"1")
        server.kill()
        server.wait()
        assert sorted(files_in(tmp_path)) == ["abandoned.csv", "in_use.csv"]
        with start_app(tmp_path):
            assert files_in(tmp_path) == ["in_use.csv"]


def test_a_fault_in_a_route_is_printed_and_the_page_is_told(start_app, tmp_path):
    faulty = "from regionpop.app.actions import ACTIONS; ACTIONS['files'] = lambda call: {}['slip']"
    with start_app(tmp_path, "-c", f"{faulty}; from regionpop.cli import main; main()") as (_, address):
        answer = json.loads(request(address, f"{new_tab(address)}/files", "{}")[1])
    assert answer["error"].startswith("This is a fault in regionpop")
    printed = (tmp_path / "stderr.txt").read_text()
    assert printed.startswith("Traceback")
    assert printed.endswith("KeyError: 'slip'\n")
