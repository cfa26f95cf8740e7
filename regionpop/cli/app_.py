"""`regionpop app`."""

from typing import Annotated

import typer

from regionpop.cli.options import Lang
from regionpop.messages import translatable

HELP = translatable("Open a page in the browser on which to do the whole job.")


def command(
    port: Annotated[
        int,
        typer.Option(metavar="N", min=0, max=65535, help=translatable("The port to listen on; 0 picks a free one.")),
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help=translatable("Only print the address."))] = False,
    lang: Lang = "en",
) -> None:
    from regionpop.app import serve

    serve(port, lang, open_browser=not no_browser)
