"""The docs' command lines have the flags that their commands have."""

import re

import pytest
from manual import COMMANDS, PAGES, command_lines

DESCRIBED_ONCE = {"--lang", "--no-report"}


@pytest.mark.parametrize("name", COMMANDS)
def test_documented_flags_are_the_commands_own(name):
    texts = (page.read_text(encoding="utf-8") for page in PAGES)
    lines = [line for text in texts for line in command_lines(text) if line.split()[1] == name]
    documented = set(re.findall(r"--[\w-]+", " ".join(lines)))
    flags = {flag for parameter in COMMANDS[name].params for flag in parameter.opts if flag.startswith("--")}
    assert lines
    assert flags - DESCRIBED_ONCE <= documented <= flags
