"""The town tutorials call the app's controls what the app calls them."""

import html
import re

import pytest
from manual import TOP

from regionpop.app.routes import _page
from regionpop.language import Language


@pytest.mark.parametrize(("name", "lang"), [("tutorial-town.md", "en"), ("tutorial-town.ja.md", "ja")])
def test_labels_are_the_apps_own(name, lang):
    say = Language(lang)
    app = html.unescape(_page("tab", say)) + say("With your changes")
    text = " ".join((TOP / "docs" / name).read_text(encoding="utf-8").split())
    marked = re.findall(r"\*\*(.+?)\*\*" if lang == "en" else "「(.+?)」", text)
    labels = [words for words in marked if not words.endswith(".") and len(words.split()) < 8]  # the rest is emphasis
    assert labels
    assert [label for label in labels if label not in app] == []
