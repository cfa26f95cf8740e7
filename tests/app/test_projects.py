"""Projects as folders and archives, and the dialog's descriptions, without a browser."""

import io
import zipfile
from pathlib import Path

import pytest
from world import World, write_scenario

import regionpop
from regionpop.app.choices import Choices, Estate, Sliders, choices_of
from regionpop.app.describing import FURTHER_CONTROLS, ROLES, SEX_LABELS, USUAL_CONTROLS, Form, form_of
from regionpop.app.projects import Projects
from regionpop.app.workspace import Workspace
from regionpop.inputs.description import Description, Role, validated
from regionpop.language import Language

SAY = Language()
CHANGED = Choices(
    title="High",
    start="start/scenario.toml",
    model="pool",
    end_year=2040,
    region="01",
    tfr=1.9,
    tfr_year=2030,
    elsewhere=(Sliders(region="02", tfr=1.1, e0=88, e0_year=2040), Sliders(migrants=50, migrants_year=2035)),
    estates=(Estate(region="03", dwellings=100, built=(2022, 2024)),),
)


@pytest.fixture
def tab(tmp_path):
    tab = Workspace(tmp_path / "tab")
    tab.add("people.csv", World().population.to_csv(index=False).encode())
    tab.start(["people.csv"], {}, SAY)
    return tab


@pytest.fixture
def projects(tmp_path):
    return Projects(tmp_path / "projects")


def total(result):
    return result.population.isel(year=-1).sum().item()


def reopened(projects, name, folder):
    tab = Workspace(folder)
    return tab, [Choices(**keys) for keys in tab.reopen(projects, name)["scenarios"]]


def test_choices_come_back_from_their_keys():
    assert choices_of(CHANGED.as_keys("files"), "files") == CHANGED


@pytest.mark.parametrize(
    "more",
    [
        {"births": {"sex_ratio": 1.0}},
        {"what_if": {"tfr": [{"path": {"2030": 1.5, "2040": 1.8}}]}},
        {"what_if": {"tfr": [{"path": 1.5, "regions": ["01", "02"]}]}},
        {"what_if": {"migrants": [{"per_year": 1}, {"per_year": 2}]}},
        {"what_if": {"tfr": {"path": 1.5}}},
        {"what_if": 3},
    ],
)
def test_keys_that_the_controls_cannot_say_are_not_taken_for_choices(more):
    assert choices_of({"extends": "japan"} | more) is None


def test_a_kept_project_runs_and_reopens_with_every_scenario(tab, projects, tmp_path):
    scenarios = [CHANGED.unchanged, CHANGED, Choices(start="japan-recent", end_year=2030)]
    assert tab.keep(projects, "plan", scenarios, may_replace=False)
    later, again = reopened(projects, "plan", tmp_path / "later")
    assert (again, later.listing(SAY)) == (scenarios, tab.listing(SAY))
    for choices, name in zip(again, ("scenario.toml", "scenario-2.toml", "scenario-3.toml"), strict=True):
        assert total(later.projections.result(choices)) == total(regionpop.run(projects.path("plan") / name))


def test_keeping_again_replaces_the_apps_files_and_no_others(tab, projects):
    tab.keep(projects, "plan", [CHANGED, CHANGED], may_replace=False)
    (projects.path("plan") / "notes.txt").write_text("mine")
    tab.remove("people.csv")
    assert tab.keep(projects, "plan", [CHANGED], may_replace=False)
    names = {path.name for path in projects.path("plan").iterdir()}
    assert names == {"scenario.toml", "files", "notes.txt", ".regionpop-previous"}
    assert not (projects.path("plan") / "files/people.csv").exists()
    assert (projects.path("plan") / ".regionpop-previous/files/people.csv").exists()


def test_what_this_tab_has_not_seen_is_replaced_only_by_permission(tab, projects, tmp_path):
    tab.keep(projects, "plan", [CHANGED], may_replace=False)
    assert not Workspace(tmp_path / "other").keep(projects, "plan", [Choices()], may_replace=False)
    (projects.path("plan") / "files/added by hand.csv").write_text("1")
    assert not tab.keep(projects, "plan", [CHANGED], may_replace=False)
    assert (projects.path("plan") / "files/added by hand.csv").exists()
    assert tab.keep(projects, "plan", [CHANGED], may_replace=True)


def test_a_failure_to_keep_leaves_the_project_as_it_was(tab, projects, monkeypatch):
    tab.keep(projects, "plan", [CHANGED], may_replace=False)
    before, rename, calls = projects.stamp("plan"), Path.rename, []

    def failing_once(source, target):
        calls.append(source)
        if len(calls) == 4:
            raise PermissionError(13, "in use")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", failing_once)
    with pytest.raises(regionpop.InputError, match="Excel"):
        tab.keep(projects, "plan", [CHANGED.unchanged], may_replace=False)
    assert projects.stamp("plan") == before


def test_a_scenario_that_was_edited_by_hand_keeps_its_edits(tab, projects, tmp_path):
    tab.keep(projects, "plan", [CHANGED], may_replace=False)
    path = projects.path("plan") / "scenario.toml"
    path.write_text(path.read_text() + '\n[[what_if.migrants]]\nper_year = 900\nsex = "male"\n')
    expected = total(regionpop.run(path))
    later, scenarios = reopened(projects, "plan", tmp_path / "later")
    assert total(later.projections.result(scenarios[0])) == expected
    assert not later.keep(projects, "plan", scenarios, may_replace=False)
    later.keep(projects, "plan", scenarios, may_replace=True)
    assert total(regionpop.run(path)) == expected


def test_a_zipped_folder_of_the_users_own_scenarios_opens_them_all(tmp_path):
    (folder := tmp_path / "plan").mkdir()
    first = write_scenario(World().scenario(), folder).rename(folder / "scenario.toml")
    (folder / "high.toml").write_text('extends = "scenario.toml"\n[[what_if.tfr]]\npath = 2.5\n')
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for file in folder.iterdir():
            archive.writestr(f"推計\\{file.name}", file.read_bytes())
    tab = Workspace(tmp_path / "tab")
    assert tab.add("plan.zip", packed.getvalue(), may_replace_all=False) == {"wouldReplaceAll": True}
    scenarios = [Choices(**keys) for keys in tab.add("plan.zip", packed.getvalue())["scenarios"]]
    totals = [total(tab.projections.result(choices)) for choices in scenarios]
    assert totals == [total(regionpop.run(path)) for path in (first, folder / "high.toml")]


def test_a_shapefile_is_one_entry_and_is_removed_whole(tmp_path):
    tab = Workspace(tmp_path / "tab")
    for name in ("town.shp", "town.dbf", "town.shx", "~$open.xlsx"):
        tab.add(name, b"1")
    assert [entry.source for entry in tab.uploads.entries()] == ["town.shp"]
    tab.remove("town.shp")
    assert tab.uploads.names() == []


EVERY_KEY = {
    "sheets": ["a, b", "c"],
    "header_rows": [4, 5],
    "first_row": 6,
    "last_row": 30,
    "figures": ["C:Z"],
    "decimal": ",",
    "fill_down": ["A", "B"],
    "outline": ["year"],
    "pattern": "{sex}_{age}",
    "columns": {"region": ["A:A", "B:B"], "age": ["C:C"]},
    "rows": {"year": [4]},
    "fixed": {"year": "2020", "unit": 1000, "counts": "tfr", "fiscal_years": True},
    "encoding": "cp1250",
    "guess": False,
    "areas": "nuts",
    "code_digits": [2, 3],
    "lowest_open_age": 50,
    "repeats": "areas",
    "ignore_words": ["let"],
    "leave_out": ["Abroad", "of which*"],
    "pick": ["2"],
    "codes": {"sex": {"K": "male", "M": "male", "Z": "female"}, "age": {"first": 1, "width": 5}},
    "keep": {"Nationality": ["All"]},
    "total_labels": {"B": "Ukupno"},
    "totals": {},
    "blocks": [{"header_rows": 5, "fixed": {"sex": "male"}}],
}


def test_the_dialog_can_say_all_that_a_description_can():
    assert set(EVERY_KEY) == set(Description.model_fields) - {"file"}
    assert set(ROLES) == set(Role.__args__)
    form = form_of(EVERY_KEY)
    assert form.keys(Path("t.csv")) == EVERY_KEY
    assert (form.columns, form.rows) == ({"A": "region", "B": "region", "C": "age"}, {"4": "year", "5": "header"})
    assert form.controls["leave_out"] == "Abroad, of which*"


@pytest.mark.parametrize(("name", "control"), (USUAL_CONTROLS | FURTHER_CONTROLS).items())
def test_every_control_gives_a_key_of_a_description(name, control):
    for text in control.options or [control.example or "7"]:
        keys = Form(controls={name: text}).keys(Path("t.csv"))
        assert validated(keys, Path("t.csv")).stated()
        assert form_of(keys).controls[name] == text
        assert name not in SEX_LABELS or keys == {"codes": {"sex": {text: name}}}
