"""The town tutorials and the page on the app call the app's controls what the app calls them."""

import html
import json
import re
from pathlib import Path

import pytest
from manual import TOP

from regionpop.app.page import render
from regionpop.language import Language


@pytest.mark.parametrize(
    ("name", "lang"), [("tutorial-town.md", "en"), ("app.md", "en"), ("tutorial-town.ja.md", "ja")]
)
def test_labels_are_the_apps_own(name, lang):
    say = Language(lang)
    page = render(say, Path("projects"))
    words = json.loads(re.search(r'id="words"[^>]*>(.*?)</script>', page, re.S)[1]).values()
    marks = ("Confirmed", "Not confirmed", "No population by sex and age", "Not read")
    sent = map(say, ("With your changes", "Without your changes", *marks))
    app = " ".join([html.unescape(page), *words, *sent])
    text = " ".join((TOP / "docs" / name).read_text(encoding="utf-8").split())
    marked = re.findall(r"\*\*(.+?)\*\*" if lang == "en" else "「(.+?)」", text)
    labels = [words for words in marked if not words.endswith(".") and len(words.split()) < 8]  # the rest is emphasis
    assert labels
    assert [label for label in labels if label not in app] == []
