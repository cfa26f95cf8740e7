"""Print the tables of docs/accuracy.md and docs/koike.md.

    python tools/accuracy.py [STUDY ...]

`REGIONPOP_REFERENCE` must name the folder of reference data.
"""

import os
import re
import sys
from pathlib import Path

import pandas as pd
from nation import age_shift_by_fit, deaths, fertility, fertility_by_origin, swedish_fertility, swedish_mortality
from reference_data import (
    australia,
    builtin_table,
    municipalities,
    panels,
    prefectures,
    read,
    recent_municipalities,
    register,
)

import regionpop
from regionpop.builtin import ROOT

FIVE = ["rogers", "pool", "biregional", "net_rate", "split_net_rate"]


def share_errors(scores, by="total"):
    """MAPE in shares by model, and by (origin, horizon)."""
    rows = scores[(scores.by == by) & (scores.basis == "share") & scores.origin.notna()]
    return rows.pivot(index="model", columns=["origin", "horizon"], values="mape").loc[rows.model.unique()]


def koike(reference):
    """1990 to 2010, with the moves of 2025 reconciled to the censuses of 1985 and 1990."""
    result = regionpop.compare(prefectures(reference, 1990, 2010) | {"migration": {"moves": ROOT / "data/moves.csv"}})
    totals = result.population.sum(["sex", "age"])
    shares = totals / totals.sum("region")
    ours = (105.5 * shares.sel(year=2010) / shares.sel(year=1990)).to_pandas().T
    his = read(ROOT / "data/koike2008_table2.csv").set_index("region")[FIVE]
    gaps = {name: 100 * (t.div(t.rogers, axis=0) - 1).abs().mean() for name, t in (("ours", ours), ("his", his))}
    return pd.DataFrame({"mean gap": (ours - his).abs().mean(), "largest gap": (ours - his).abs().max(), **gaps})


def six_cases(reference):
    """Shares of the total population, from the three censuses that IPSS projected from."""
    folder = reference / "japan"
    ipss = {
        2010: folder / "ipss2013_prefecture_totals.csv",
        2015: folder / "ipss2018_prefecture.csv",
        2020: folder / "ipss2023_prefecture_totals.csv",
    }
    census = builtin_table("population").groupby(["year", "region"], as_index=False).population.sum()
    errors = share_errors(
        regionpop.backtest(prefectures(reference), origins=list(ipss), outside={"IPSS": ipss}, observed=census)
    )
    errors["mean", ""] = errors.mean(axis=1)
    return errors


def other_origins(reference):
    """The mean over every origin and every horizon up to 15 years."""
    transitions = australia(reference)
    studies = {
        "Japan 1990-2005": (prefectures(reference), range(1990, 2006, 5)),
        "Australia, censuses alone": (transitions | {"migration": {}}, range(1991, 2012, 5)),
        "Australia, transitions": (transitions, range(1991, 2012, 5)),
    }
    errors = {name: share_errors(regionpop.backtest(s, origins=list(years))) for name, (s, years) in studies.items()}
    return pd.DataFrame(
        {name: e.loc[:, e.columns.get_level_values(1) <= 15].mean(axis=1) for name, e in errors.items()}
    )


def sex_and_age(reference):
    """Each region's share of each sex and age group from 2015: to 2020 closed at 90, and to 2025 closed at 85."""
    options = {"origins": [2015], "outside": {"IPSS": {2015: reference / "japan/ipss2018_prefecture.csv"}}}
    scenario = prefectures(reference)
    with_2025 = pd.concat([read(scenario["population"]["file"]), builtin_table("population").query("year == 2025")])
    to_2020, to_2025 = (
        share_errors(regionpop.backtest(s, **options), "cell")[2015]
        for s in (scenario, scenario | {"population": {"file": with_2025}})
    )
    return pd.DataFrame({"5 years": to_2020[5], "5 years, 85+": to_2025[5], "10 years": to_2025[10]})


def municipal(reference):
    """Errors in totals by size class, over the origins 2000, 2005 and 2010 and all horizons."""
    scores = regionpop.backtest(municipalities(reference), models=["auto"], origins=[2000, 2005, 2010])
    rows = scores[(scores.by == "size") & (scores.basis == "level") & scores.horizon.isna()]
    return pd.concat(
        {m: rows.pivot(index="model", columns="group", values=m)[rows.group.unique()] for m in ("mape", "medape")}
    )


def municipal_2020(reference):
    """Errors in totals from 2015 to 2020, on the municipalities that IPSS projected; and with the register to 2018."""
    census = regionpop.import_tables(reference / "downloads/kekkahyo1.xlsx", level="municipality")["projection"]
    outside = {"IPSS": {2015: reference / "japan/ipss2018_municipality_totals.csv"}}
    options = {"models": ["auto"], "origins": [2015], "outside": outside, "observed": census.query("year == 2020")}
    scenario = municipalities(reference)
    updated = scenario | {"population": scenario["population"] | {"updates": register(reference)}}
    later = regionpop.backtest(updated, update_years=3, **options).query("model == 'auto'").assign(model="updated")
    scores = pd.concat([regionpop.backtest(scenario, **options), later])
    return scores[(scores.by == "total") & scores.horizon.isna()].pivot(index="model", columns="basis", values="mape")


def updated_prefectures(reference):
    """Errors in prefectures' shares from 2015 and 2020, by the years of register that are seen."""
    people = register(reference).assign(region=lambda rows: rows.region.str[:2])
    people = people.groupby(["date", "coverage", "region", "sex", "age"], as_index=False).population.sum()
    scenario = prefectures(reference)
    scenario["population"]["updates"] = people
    census = builtin_table("population").groupby(["year", "region"], as_index=False).population.sum()
    options = {"models": ["auto", "pool"], "origins": [2015, 2020], "observed": census}
    errors = {
        years: share_errors(regionpop.backtest(scenario, update_years=years, **options)) for years in (0, 2, 3, 4)
    }
    return pd.concat({years: table.loc[["auto", "pool"]] for years, table in errors.items()}).swaplevel().sort_index()


def two_censuses(reference):
    """From 2015 and 2020 alone: the municipalities that triple by 2070, and whose sex ratio moves by half."""
    people = regionpop.compare(recent_municipalities(reference), models=["auto", "pool"]).population.sum("age")
    growth = people.sum("sex").sel(year=2070) / people.sum("sex").sel(year=2020)
    sexes = people.sel(sex="male") / people.sel(sex="female")
    moved = abs(sexes.sel(year=2070) / sexes.sel(year=2020) - 1)
    return pd.DataFrame(
        {"triple": (growth >= 3).sum("region").to_pandas(), "sexes": (moved >= 0.5).sum("region").to_pandas()}
    )


def ishii(reference, model="age_shift"):
    """Life expectancy in 2055 by the age-shift model, fitted on 1970-2005."""
    e0 = regionpop.mortality(deaths(reference), to=2055, model=model, fit=(1970, 2005))["life_expectancy"]
    return e0[e0.year == 2055].pivot(index="variant", columns="sex", values="e0")


def ishii_as_published(reference):
    """The same by the paper's own projection."""
    return ishii(reference, "ishii")


def mortality(reference):
    """The mean absolute error in life expectancy, of both sexes and all later years, when fitted from 1970."""
    files, errors = deaths(reference), {}
    seen = regionpop.life_table(files)["life_table_summary"].set_index(["year", "sex"]).e0
    last = seen.index.get_level_values("year").max()
    for origin in (1995, 2000, 2005, 2010, 2015):
        later = seen[seen.index.get_level_values("year") > origin]
        errors[origin] = {"rates stay": later.sub(seen[origin], level="sex").abs().mean()}
        for name, options in {
            "lee_carter": {},
            "lee_carter, averaged": {"trend": "averaged", "jump_off": "recent"},
            "age_shift": {"model": "age_shift"},
            "ishii": {"model": "ishii"},
        }.items():
            e0 = regionpop.mortality(files, to=last, fit=(1970, origin), **options)["life_expectancy"]
            errors[origin][name] = (e0[e0.variant == "medium"].set_index(["year", "sex"]).e0 - later).abs().mean()
    return pd.DataFrame(errors)


def national_2050(reference):
    """From 2020, with IPSS 2023's paths and 164,000 net migrants a year: per cent above its medium variant."""
    published = builtin_table("national_projection").query("variant == 'medium'")
    keys = {"extends": "japan-national", "base_year": 2020, "end_year": 2050, "migration": {"net_per_year": 164_000}}
    keys |= {"population": {"file": published.query("year == 2020")[["year", "sex", "age", "population"]]}}
    ours = {on: regionpop.national(keys | {"fertility": {"calibrate": on}})["control"] for on in (False, True)}

    def banded(table):
        table = table.query("variant == 'medium' and year == 2050")
        bands = pd.cut(table.age, [0, 15, 40, 65, 85, 200], right=False).astype(str)
        return table.assign(age=bands).pivot_table("population", "sex", "age", "sum", margins=True)

    return pd.concat({on: 100 * (banded(t) / banded(published) - 1) for on, t in ours.items()}, names=["calibrate"])


def coverage(reference, models=("rogers", "auto"), draws=1000):
    """How the 80% ranges of totals have held, by horizon."""
    census = builtin_table("population").groupby(["year", "region"], as_index=False).population.sum()
    studies = {
        "prefectures 2005-20": (prefectures(reference), {"origins": [2005, 2010, 2015, 2020], "observed": census}),
        "prefectures 1990-2000": (prefectures(reference), {"origins": [1990, 1995, 2000]}),
        "Australia": (australia(reference), {"origins": list(range(1991, 2012, 5))}),
    }
    scores = {name: regionpop.backtest(s, models=models, draws=draws, **more) for name, (s, more) in studies.items()}
    return pd.concat({name: _ranges(table) for name, table in scores.items()})


def municipal_coverage(reference):
    """The same for municipalities, from 2000, 2005 and 2010."""
    options = {"models": ["rogers", "auto"], "origins": [2000, 2005, 2010], "draws": 300}
    return _ranges(regionpop.backtest(municipalities(reference), **options))


def _ranges(scores):
    rows = scores[(scores.by == "total") & scores.origin.isna() & scores.coverage.notna()]
    rows = rows.assign(horizon=rows.horizon.astype(object).fillna("all"))
    return rows.pivot(
        index=["model", "basis"], columns="horizon", values=["coverage", "width", "interval_score"]
    ).stack(0)


def audit(reference):
    """The audit's warnings on each panel, from its last count for 45 years: how many regions each one names."""
    kinds, found = (
        ("Runaway growth", "Unbalanced sexes", "oldest group", "was unusual", "At 75 and over", "Deaths are far"),
        {},
    )
    for name, people in panels(reference).items():
        scenario = {"base_year": int(people.year.max()), "end_year": int(people.year.max()) + 45}
        for model in ("rogers", "net_rate", "auto"):
            warnings = regionpop.run(scenario | {"population": {"file": people}}, model=model).warnings
            counts = {k: re.search(r"In all, ([\d,]+) areas", w) for k in kinds for w in warnings if k in w}
            found[name, model] = {
                kind: int(match[1].replace(",", "")) if match else 1 for kind, match in counts.items()
            }
    return pd.DataFrame(found.values(), pd.MultiIndex.from_tuples(found), kinds).fillna(0).astype(int)


def ten_year_gap(reference):
    """Net rates' error by sex and age one step ahead, from two counts ten years apart and with the one between too."""
    every = panels(reference) | {
        "Japan": read(prefectures(reference)["population"]["file"]),
        "Australia": australia(reference)["population"]["file"],
    }

    def error(people, years, periods):
        own = people[people.year.isin(years)]
        scenario = {"base_year": years[-2], "end_year": years[-1], "population": {"file": own}}
        scenario["migration"] = {"periods": periods}
        scores = regionpop.backtest(scenario, models=["net_rate"], origins=[years[-2]])
        return scores.query("model == 'net_rate' and by == 'cell' and basis == 'share'").mape.iloc[0]

    found = {}
    for name, people in every.items():
        years = sorted(people.year.unique().tolist())
        runs = [years[first : first + 4] for first in range(len(years) - 3)]
        errors = [(error(people, [run[0], *run[2:]], 1), error(people, run, 2)) for run in runs]
        found[name] = pd.DataFrame(errors, columns=["middle left out", "middle known"]).mean()
    table = pd.DataFrame(found).T
    return pd.concat([table, table.mean().to_frame("mean").T])


STUDIES = {
    study.__name__: study
    for study in (
        *(koike, six_cases, other_origins, sex_and_age, municipal, municipal_2020),
        *(ishii, mortality, fertility, national_2050, coverage, municipal_coverage, audit),
        *(ishii_as_published, age_shift_by_fit, fertility_by_origin, swedish_fertility, swedish_mortality),
        *(updated_prefectures, two_censuses, ten_year_gap),
    )
}

if __name__ == "__main__":
    for name in sys.argv[1:] or STUDIES:
        table = STUDIES[name](Path(os.environ["REGIONPOP_REFERENCE"]))
        print(f"{name}: {STUDIES[name].__doc__}\n{table.round(2).to_string()}\n")
