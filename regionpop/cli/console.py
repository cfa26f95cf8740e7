"""Notices and warnings on the terminal. Commands that project nothing import this alone, and so start quickly."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console

from regionpop.errors import Caution
from regionpop.language import Language
from regionpop.notices import Notices


def console(*, stderr: bool = False) -> Console:
    return Console(markup=False, highlight=False, emoji=False, stderr=stderr)


def print_written(paths: Sequence[Path], say: Language) -> None:
    console().print(written_to(paths[0].parent, [path.name for path in paths], say), soft_wrap=True)


def written_to(folder: Path, names: Iterable[str], say: Language) -> str:
    if folder == Path():
        return say("Written to the current folder: {files}", files=", ".join(names))
    return say("Written to {place}: {files}", place=folder, files=", ".join(names))


def print_warning(text: str, say: Language) -> None:
    console(stderr=True).print(say("Warning: {text}", text=text), style="yellow", soft_wrap=True)


@contextmanager
def printing_warnings(say: Language) -> Iterator[None]:
    """Gather the Python warnings that are meant for users, and print each once when the block ends."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield
    for_users = (one.message for one in caught if one.category in (UserWarning, Caution))
    texts = (say.text(warning.message) if isinstance(warning, Caution) else str(warning) for warning in for_users)
    for text in dict.fromkeys(texts):
        print_warning(text, say)


def print_notices(notices: Notices, say: Language) -> None:
    for notice in notices.assumptions:
        console().print(say.notice(notice), soft_wrap=True)
    for notice in notices.warnings:
        print_warning(say.notice(notice), say)
