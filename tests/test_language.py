"""Japanese output."""

from string import Formatter

from templates import templates

from regionpop.language import catalogue, locale_file


def fields(template):
    return sorted((name, spec) for _, name, spec, _ in Formatter().parse(template) if name is not None)


def test_the_catalogue_has_every_text_and_no_other():
    assert set(locale_file("ja")) == set(templates())


def test_translations_keep_their_fields():
    assert not [english for english, japanese in catalogue("ja").items() if fields(english) != fields(japanese)]


def test_the_summary_and_warnings_are_in_japanese(cli, tmp_path):
    status, printed, warned = cli("run", "japan-2020", "--out", tmp_path, "--no-report", "--lang", "ja")
    assert status == 0
    assert "秋田県" in printed
    assert warned.startswith("注意: 2015～2020年の移動数がない")
