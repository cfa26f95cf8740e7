"""Following a page of the manual as a reader would, and comparing what it shows with what happens."""

import inspect
import io
import re
import shlex
import textwrap
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass, field
from pathlib import Path

import typer

from regionpop.cli import app, main

TOP = Path(__file__).parents[2]
PAGES = sorted([*TOP.glob("README*.md"), *TOP.glob("docs/*.md"), TOP / "data/README.md", TOP / "CONTRIBUTING.md"])
COMMANDS = typer.main.get_command(app).commands

_COMMAND = rf"regionpop (?:{'|'.join(COMMANDS)})\b"
_COMMAND_LINE = re.compile(rf"^ *({_COMMAND}.*(?:\n +\[.*)*)", re.M)
_INLINE_COMMAND = rf"`(?P<inline>{_COMMAND} [^`]*)`"
_PART = re.compile(
    r"^ *(?P<fence>```+|~~~+) *(?P<language>\w*)[^\n]*\n(?P<block>.*?)^ *(?P=fence)"
    rf"|<!-- *step: *(?P<step>\w+) *-->|{_INLINE_COMMAND}",
    re.M | re.S,
)
_NOT_OUTPUT = {"toml", "py", "ini", "sh", "bat"}
_WITHIN_FIGURE = r"(?:(?<=\d)(?=[.,]?\d)|(?<=\d[.,])(?=\d)|(?<=[-−+])(?=\d))"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def command_lines(text):
    """Those in backticks, and those in blocks with their continuation lines."""
    return re.findall(_INLINE_COMMAND, text) + _COMMAND_LINE.findall(text)


def _examples(lines):
    """The command lines that name their files. A synopsis has placeholders in capitals instead."""
    return [line for line in lines if "--out" in line or "/" in line if not re.search("[A-Z]{3}", line)]


def parts(text):
    """What a reader does and is shown, in order, as (kind, content, where it starts)."""
    for found in _PART.finditer(text):
        block, start = textwrap.dedent(found["block"] or ""), found.start()
        if found["step"]:
            yield "step", found["step"], start
        elif found["language"] == "python":
            yield "python", block, start
        elif found["inline"] or found["language"] in _NOT_OUTPUT or not _COMMAND_LINE.sub("", block).strip():
            if lines := _examples([found["inline"]] if found["inline"] else _COMMAND_LINE.findall(block)):
                yield "commands", lines, start
        else:
            yield "output", block, start


def _pattern(shown):
    """Any whitespace matches any other, and `...` stands for any text that does not cut a figure."""
    pieces = (re.escape(" ".join(piece.split())) for piece in re.split(r"\.\.\.|…", shown))
    return f"(?!{_WITHIN_FIGURE}).*?(?!{_WITHIN_FIGURE})".join(pieces)


def missing_line(shown, printed):
    """The first line shown that is not among those printed, in their order."""
    rest = (" ".join(line.split()) for line in printed.replace("\\", "/").splitlines())
    for line in map(str.strip, shown.splitlines()):
        if line.strip(".…") and not any(re.fullmatch(_pattern(line), own) for own in rest):
            return line
    return None


@dataclass
class Reader:
    """Works in the current folder. What comes of the files in `made_up` is run, but cannot be compared."""

    steps: object = None
    reference: Path | None = None
    made_up: set[str] = field(default_factory=set)
    page: str = ""
    printed: str = ""
    names: dict = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    uncompared: int = 0
    is_real: bool = True

    def follow(self, page):
        """Returns the faults of the page, each with its line."""
        self.page, passage_start = page, 0
        for kind, content, start in parts(page):
            place = "line {}".format(page.count("\n", 0, start) + 1)
            if kind == "commands":
                self._start(" ".join(content))
                for line in content:
                    self._command(line)
            elif kind == "python":
                self._start(content)
                self._capture(exec, content, self.names)
                if comments := re.findall(r"# (.*\d.*)", content):
                    self._compare("\n".join(comments), place)
            elif kind == "output":
                self._compare(content, place)
            else:
                self._step(content, re.split("^#+ ", page[passage_start:start], flags=re.M)[-1], place)
                passage_start = start
        return self.faults

    def _start(self, example):
        self.printed, self.is_real = "", self.made_up.isdisjoint(re.split(r"""[\s/"']""", example))
        if not self.is_real:
            self.made_up.update(re.findall(r"--out ([^\s/]+)", example))

    def _capture(self, work, *arguments):
        with redirect_stdout(both := io.StringIO()), redirect_stderr(both):
            try:
                return work(*arguments)
            finally:
                self.printed += both.getvalue()

    def _command(self, line):
        try:
            self._capture(main, shlex.split(line)[1:])
        except SystemExit as stop:
            assert stop.code == 0, f"{line}\n{self.printed}"

    def _compare(self, shown, place):
        if not self.is_real:
            self.uncompared += 1
        elif line := missing_line(shown, self.printed):
            self.faults.append(f"{place} shows {line!r}, but the example before it gives:\n{self.printed}")

    def _step(self, name, passage, place):
        step = getattr(self.steps, name)
        if "reference" in inspect.signature(step).parameters:
            if not self.reference:
                self.uncompared += 1
                return
            quotes = step(self, self.reference)
        else:
            earlier = self.printed
            quotes = self._capture(step, self)
            self.printed = self.printed.removeprefix(earlier) or earlier
        if quotes and not self.is_real:
            self.uncompared += 1
        elif quotes and missing_line(" ... ".join(["", *quotes, ""]), " ".join(passage.split())):
            self.faults.append(f"the text before {place} does not have, in this order: {quotes}")
