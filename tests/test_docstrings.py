"""Each public name has an example in its docstring, which runs by itself in an empty folder and gives what it shows."""

import doctest

import pytest

import regionpop

WITHOUT_EXAMPLE = {"__version__", "FittedModel"}  # the example of MigrationModel is a fitted model too


@pytest.mark.parametrize("name", sorted(set(regionpop.__all__) - WITHOUT_EXAMPLE))
def test_the_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = getattr(regionpop, name).__doc__ or ""
    test = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    assert "Examples:" in text, f"{name} has no section Examples"
    assert any(example.want for example in test.examples), f"{name} has no example that shows output"

    report = []
    results = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE).run(
        test, out=report.append
    )
    assert not results.failed, "".join(report)
