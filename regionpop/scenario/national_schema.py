"""Every key of a national scenario. docs/national.md explains them."""

from pydantic import Field

from regionpop.scenario.schema import Form, Number, Section, SignedPath, TableSource, Top, Whole


class Population(Section):
    file: TableSource


class Mortality(Section):
    death_rates: TableSource
    life_expectancy_path: TableSource = None
    spread: Number | None = Field(default=None, gt=0, le=10)


class Fertility(Section):
    rates: TableSource
    tfr_path: TableSource = None
    sex_ratio: Number = Field(default=1.05, ge=0.5, le=2)
    calibrate: bool = False


class Migration(Section):
    net_per_year: SignedPath = 0.0
    ages: TableSource = None
    rates: TableSource = None


class Foreigners(Section):
    fertility_rates: TableSource = None
    naturalisation: TableSource = None
    national_children: Number = Field(default=0.0, ge=0, le=1)


class NationalScenario(Top):
    title: str | None = None
    base_year: Whole = Field(ge=0, le=9999)
    end_year: Whole = Field(ge=0, le=9999)
    population: Population
    mortality: Mortality
    fertility: Fertility
    migration: Migration = Field(default_factory=Migration)
    foreigners: Foreigners | None = None


NATIONAL = Form(
    sections={
        "": NationalScenario,
        "population": Population,
        "mortality": Mortality,
        "fertility": Fertility,
        "migration": Migration,
        "foreigners": Foreigners,
    },
    file_keys={
        "population": ("file",),
        "mortality": ("death_rates", "life_expectancy_path"),
        "fertility": ("rates", "tfr_path"),
        "migration": ("ages", "rates"),
        "foreigners": ("fertility_rates", "naturalisation"),
    },
    national=True,
)
