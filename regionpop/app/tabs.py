"""The workspaces of the browser's tabs. A tab remembers the name of its own, so a reload finds it again."""

import secrets
import shutil
from pathlib import Path

from regionpop.app.workspace import Workspace

MOST_TABS = 50


class Tabs:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._workspaces: dict[str, Workspace] = {}
        """In the order of their last use."""

    def new(self) -> str:
        """The name of a new, empty workspace. If there are too many, the one that was used longest ago is deleted."""
        if len(self._workspaces) >= MOST_TABS:
            oldest = next(iter(self._workspaces))
            del self._workspaces[oldest]
            shutil.rmtree(self._folder / oldest, ignore_errors=True)
        name = secrets.token_hex(8)
        self._workspaces[name] = Workspace(self._folder / name)
        return name

    def find(self, name: str) -> Workspace | None:
        if name in self._workspaces:
            self._workspaces[name] = self._workspaces.pop(name)
        return self._workspaces.get(name)

    def cancel_all(self) -> None:
        for workspace in list(self._workspaces.values()):
            workspace.cancel()
