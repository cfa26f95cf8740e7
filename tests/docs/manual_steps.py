"""What a page's `<!-- step: NAME -->` does: the work of a reader's hands, and the figures that its prose quotes.

A step prints what the reader would see, for an output block after it. It returns the words that the text before it must
have, in order; that text starts at the last heading or step. One that takes `reference` is passed over without it.
"""

import inspect
import re
import shutil
from pathlib import Path

import comparing
import measures
import numpy as np
from manual import TOP
from reference_data import builtin_table, read

import regionpop
from regionpop.app.choices import Choices
from regionpop.app.describing import Form
from regionpop.app.projects import Projects
from regionpop.app.workspace import Workspace
from regionpop.language import Language
from regionpop.methods.rates_by_age import open_group_shares


def _edit(file, pattern, replacement):
    text, count = re.subn(pattern, replacement, Path(file).read_text(encoding="utf-8"), flags=re.M)
    assert count == 1, f"{file} has {count} lines like {pattern}"
    Path(file).write_text(text, encoding="utf-8")


def _total(result, name, year):
    return regionpop.indicators(result, [name], groups=True)[name].sel(region="total", year=year).item()


# tutorial-prefecture.md and own-data.md


def akita_is_raked(reader):
    akita = regionpop.open_result("out").population.sel(region="05", year=2070).sum().item()
    return [f"add up to the {akita:,.0f}"]


def updates_key(reader):
    return [re.search(r'^updates = ".*?"', Path("updated/scenario.toml").read_text(encoding="utf-8"), re.M)[0]]


def name_the_boundaries(reader):
    line = re.search(r"^boundaries = .*", reader.page, re.M)[0]
    _edit("updated/scenario.toml", r"^\[population\]$", f"[population]\n{line}")


def akitas_range(reader):
    quantiles = read("ranges/quantiles.csv").query("indicator == 'population' and region == '05' and year == 2050")
    low, high = quantiles.set_index("quantile").value.round(-3)[[0.1, 0.9]]
    draws = inspect.signature(regionpop.simulate).parameters["draws"].default
    nation = read("ranges/group_quantiles.csv").query(
        "indicator == 'population' and region == 'total' and year == 2050"
    )
    least, most = nation.set_index("quantile").value[[0.1, 0.9]] / 1e6
    return [f"{draws:,} simulated", f"{least:.1f} to {most:.1f} million", f"{low:,.0f} to {high:,.0f}"]


def verdict_of_check(reader):
    return [re.search(r"No problem found.*|The scenario runs.*", reader.printed)[0]]


# tutorial-counts.md


def copy_the_island(reader):
    shutil.copytree(TOP / "docs/samples/island", "island")


def end_in_2060(reader):
    _edit("plan/scenario.toml", r"^end_year = .*", "end_year = 2060")
    print(re.sub("#.*", "", Path("plan/scenario.toml").read_text(encoding="utf-8")))


def save_the_variants(reader):
    for name, text in zip(("high", "low"), re.findall(r"```ini\n(.*?)```", reader.page, re.S), strict=True):
        Path(f"plan/{name}.toml").write_text(text, encoding="utf-8")


# tutorial-abroad.md


def show_germanys_scenario(reader):
    print(re.sub("#.*", "", Path("germany/scenario.toml").read_text(encoding="utf-8")))


def delete_periods(reader):
    _edit("germany/scenario.toml", r"^periods = .*", "")


# what-if.md


def show_index_rounded(reader):
    print(read("policy/index.csv").round(1).to_csv(index=False))


# households.md


def split_of_the_oldest(reader, reference):
    people = builtin_table("population").query("year <= 2020")
    people = people.groupby(["year", "sex", "age"]).population.sum().to_xarray()
    shares = open_group_shares(people.values, people.age.values.tolist())
    ours = np.average(1 - shares[-1, :, 0], weights=people.values[-1, :, -1])
    census = read(reference / "japan/census_prefecture_1980_2020.csv").query("year == 2020")
    counted = census.groupby("age").population.sum()
    return [f"{ours:.1%}", f"{counted['90'] / (counted['85'] + counted['90']):.1%}"]


def measures_beside_observed(reader, reference):
    homes, *others = (
        measures.beside_observed(reference)
        .loc[["households", "alone_65_plus", "inpatients", "outpatients", "labour_force"]]
        .itertuples()
    )

    def millions(count):
        return f"{count / 1e6:#.3g} million"

    return [
        f"| {homes.ours:,.0f} | {homes.seen:,.0f} | {round(homes.nation, 1) + 0:g} | {round(homes.levels, 1):g} |",
        *(f"| {millions(row.ours)} | {millions(row.seen)} | {row.nation:+.1f} | {row.levels:.1f} |" for row in others),
    ]


def national_measures(reader):
    japan, earlier = regionpop.open_result("out"), regionpop.run("japan-2020")
    homes, of_ipss = _total(japan, "households", 2050), 52_606_952
    return [
        f"{_total(japan, 'labour_force', 2025) / 1e6:.1f} million in 2025",
        *(f"{_total(earlier, 'care_certified', year) / 1e6:.2f} million in {year}" for year in (2020, 2025)),
        f"{homes / 1e6:.1f} million households, {homes / of_ipss - 1:.1%} above",
    ]


def household_backtest(reader):
    errors = measures.household_backtest()
    return [figure for row in errors.itertuples() for figure in (f"{row.shares:.2f}%", f"{row.levels:.1f}%")]


# comparing.md and australia.md


def _with_verdicts(table, other, models):
    """A row for `other`, and one for each model beside it."""
    rows = [[f"`{other}`", *(f"{error:.2f}" for error in table.other_error.groupby("horizon").first())]]
    for model in models:
        own = table.xs(model, level="model").itertuples()
        cells = (f"{r.error:.2f} ({r.difference:+z.2f}; {r.low:+z.2f} to {r.high:+z.2f}) {r.verdict}" for r in own)
        rows.append([f"`{model}`", *cells])
    return [f"| {' | '.join(row)} |" for row in rows]


def verdicts_in_japan(reader, reference):
    models = ["rogers", "pool", "biregional", "net_rate", "split_net_rate", "cohort_ratios", "csp_vsg", "no_change"]
    return _with_verdicts(comparing.japan(reference), "auto", models)


def gaps_in_australia(reader, reference):
    return [f"{gap:.2f}%" for gap in comparing.australian_gaps(reference).to_numpy().ravel()]


def verdicts_in_australia(reader, reference):
    models = ["pool", "biregional", "net_rate", "split_net_rate", "auto"]
    return _with_verdicts(comparing.australian_errors(reference).loc["share"], "rogers", models)


def flows_in_australia(reader, reference):
    table = comparing.australian_errors(reference).xs(10, level="horizon")
    flows = {"in_migrants": 1, "out_migrants": 1, "net_migrants": 2, "pairs": 1}

    def cell(flow, model):
        if model == "rogers":
            return f"{table.other_error[flow].iloc[0]:.{flows[flow]}f}"
        if (flow, model) not in table.index:
            return "none"
        is_clear = table.verdict[flow, model] in ("better", "worse")
        return f"{table.error[flow, model]:.{flows[flow]}f}" + (" †" if is_clear else "")

    models = ["rogers", "pool", "biregional", "net_rate", "split_net_rate", "auto", "no_change"]
    return [f"| `{model}` | {' | '.join(cell(flow, model) for flow in flows)} |" for model in models]


def too_many_migrants(reader, reference):
    return [f"{bias:.0f}%" for bias in comparing.australian_bias(reference).loc["all", [5, 10, 20]]]


# tutorial-town.md and tutorial-town.ja.md. The figures are formatted as the page's script does it.


class _Tab:
    def __init__(self, folder, lang):
        self.work, self.say, self.choices = Workspace(Path(folder).resolve()), Language(lang), Choices()

    def drop(self, path):
        return self.work.add(path.name, path.read_bytes())

    def reading(self, name):
        """The file's name and badge, and the lines under them."""
        found = self.work.reading(name).worded(self.say)
        problem = [found["problem"].replace(str(self.work.uploads.path(name)), name)] if found["problem"] else []
        return [f"{self.work.uploads.entry(name).label} {found['statusLabel']}", *found["verdicts"], *problem]

    def change(self, **changes):
        self.choices = self.choices.model_copy(update=changes)
        return self.work.project(self.choices, self.say)["data"]


def _last(data, name="population", key="values"):
    """Of all regions together, in the last year and under the last model."""
    (indicator,) = (one for one in data["indicators"] if one["name"] == name)
    areas = [area["code"] for area in data["areas"]]
    return indicator[key][areas.index("total") - len(areas)]


def drop_the_samples(reader):
    tab = reader.names["tab"] = _Tab("tab", "ja" if "regionpop app --lang ja" in reader.page else "en")
    for name in ("town2020.csv", "town2025.csv"):
        tab.drop(TOP / "docs/samples" / name)
        print(*tab.reading(name), sep="\n")


def describe_the_second(reader):
    tab = reader.names["tab"]
    controls = {"fixed.year": "2025", "male": "1", "female": "2", "codes.age.first": "1"}
    form = Form(controls=controls, columns={"A": "region", "B": "sex"}, rows={"1": "age"})
    print(*tab.reading(tab.work.describe("town2025.csv", form)), sep="\n")


def project_the_town(reader):
    tab = reader.names["tab"]
    started = tab.work.start(["town2020.csv", "town2025.csv.layout.toml"], {}, tab.say)
    data = tab.change(start=started["start"], end_year=2050)
    return ["2050", f"{_last(data):,.0f}", f"{_last(data, 'change'):+.1f}%".replace("-", "−")]


def move_the_slider(reader):
    tab = reader.names["tab"]
    own = tab.work.project(tab.choices, tab.say)["own"]["tfr"][0]
    at_once, gradually = tab.change(tfr=1.8), tab.change(tfr_year=2040)
    return [f"{own:.2f}", "1.80", f"{_last(at_once):,.0f}", *at_once["models"], "2040", f"{_last(gradually):,.0f}"]


def copy_the_scenario(reader):
    tab = reader.names["tab"]
    reader.names["first scenario"] = tab.choices
    return [f"{_last(tab.change(tfr=None, tfr_year=None)):,.0f}"]


def solve_for_the_target(reader):
    tab = reader.names["tab"]
    target = {"indicator": "population", "year": "2050", "value": "28000", "lever": "migrants"}
    answer = tab.work.solve(tab.choices, target)
    tab.change(migrants=answer["setting"])
    print(*answer["text"][tab.say.code], sep="\n")
    return [target["year"], target["value"]]


def migrants_needed(reader):
    words = "{:,.0f}人" if reader.names["tab"].say.code == "ja" else "needs {:,.0f}"
    return [words.format(reader.names["tab"].choices.migrants)]


def compute_ranges(reader):
    tab = reader.names["tab"]
    data = tab.work.simulate(tab.choices, tab.say)["data"]
    return [data["rangeText"].format(**{end: f"{_last(data, key=end):,.0f}" for end in ("low", "high")})]


def keep_and_reopen(reader):
    tab, projects = reader.names["tab"], Projects(Path("projects").resolve())
    tab.work.keep(projects, "town", [reader.names["first scenario"], tab.choices], may_replace=False)
    later = _Tab("later", tab.say.code)
    reopened = [Choices(**keys) for keys in later.work.reopen(projects, "town")["scenarios"]]
    return [f"{_last(later.work.project(choices, tab.say)['data']):,.0f}" for choices in reopened]


def drop_registers_too(reader):
    tab = _Tab("registers", reader.names["tab"].say.code)
    names = ["2015.csv", "2020.csv", "register2020.xls", "register2022.xlsx"]
    for name in names:
        tab.drop(Path(name))
    notes = tab.work.start(names, {"prefecture": "05"}, tab.say)["notes"]
    return [next(note for note in notes if re.search("used only for|にだけ|だけに|のみに|だけを", note))]
