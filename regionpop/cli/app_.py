"""`regionpop app`."""

from pathlib import Path
from typing import Annotated

import typer

from regionpop.cli.options import Lang
from regionpop.messages import translatable

HELP = translatable("Open a page in the browser on which to do the whole job.")

Port = Annotated[
    int, typer.Option(metavar="N", min=0, max=65535, help=translatable("The port to listen on; 0 picks a free one."))
]
NoBrowser = Annotated[bool, typer.Option("--no-browser", help=translatable("Only print the address."))]
ProjectsFolder = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR",
        help=translatable("The folder in which projects are kept. By default, regionpop-projects in your home folder."),
    ),
]


def command(port: Port = 0, no_browser: NoBrowser = False, projects: ProjectsFolder = None, lang: Lang = "en") -> None:
    from regionpop.app import serve

    serve(port, lang, projects or Path.home() / "regionpop-projects", open_browser=not no_browser)
