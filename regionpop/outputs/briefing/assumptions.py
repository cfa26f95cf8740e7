"""A projection's assumptions by topic, each with the values that it comes to in the briefing's area."""

from typing import NamedTuple

import numpy as np

from regionpop.grid import Array
from regionpop.japan.eras import formal_year
from regionpop.messages import Message
from regionpop.notices import Topic
from regionpop.outputs import wording
from regionpop.outputs.briefing.document import Table
from regionpop.outputs.briefing.findings import said
from regionpop.outputs.briefing.subject import Subject


class Summary(NamedTuple):
    """One row of the table: its `title`, its `sentences`, and the `topics` of the notices that give its details."""

    title: Message
    sentences: list[Message]
    topics: tuple[Topic, ...]

    def text(self, subject: Subject) -> str:
        """The sentences as one text. In Japanese a policy assumption begins with the row's title, which is left off."""
        return said(self.sentences, subject).removeprefix(subject.say.text(self.title) + "：")


def table_of_assumptions(subject: Subject) -> Table:
    say = subject.say
    rows = [(say.text(row.title), row.text(subject)) for row in summaries(subject) if row.sentences]
    return Table([(say("Topic"), say("Assumption")), *rows], label_width=0.18, is_prose=True)


def summaries(subject: Subject) -> list[Summary]:
    """A row for each topic, without sentences if it does not apply, and a row for each policy assumption."""
    # In a comparison of scenarios, a notice that not all of them have is about one.
    notices = [notice for notice in subject.record.assumptions if notice.about in ("", subject.result.model.item())]
    on_base = [notice.message for notice in notices if notice.topic == "base"]
    on_housing = [notice.message for notice in notices if notice.topic == "housing"]
    people, year = subject.values("population")[0], formal_year(subject.years[0])
    counted = Message("{people:,.0f} people in {year}.", people=people, year=year)
    return [
        Summary(Message("Base population"), [counted, *on_base], ("base", "counts")),
        Summary(Message("Method"), _method(subject), ("yearly",)),
        Summary(Message("Fertility"), _fertility(subject), ("births",)),
        Summary(Message("Mortality"), _mortality(subject), ("deaths",)),
        Summary(Message("Migration"), _migration(subject), ("migration", "auto", "outside", "flows")),
        Summary(Message("Adjustment"), _adjustment(subject), ("control",)),
        Summary(Message("Housing"), on_housing, ("housing",)),
        *(Summary(Message("Policy assumption"), [one.message], ("lever",)) for one in notices if one.is_of_a_lever),
    ]


def _periods(subject: Subject) -> dict[str, Message]:
    """The first and last steps of the projection."""
    steps = subject.result.year.values.tolist()

    def period(start: int, end: int) -> Message:
        return Message("{first}-{last}", first=start, last=end)

    return {"early": period(*steps[:2]), "late": period(*steps[-2:])}


def _at_both_ends(subject: Subject, indicator: str) -> Array | None:
    values = subject.values(indicator)[[1, -1]]
    return values if np.isfinite(values).all() else None


def _method(subject: Subject) -> list[Message]:
    scenario, step = subject.record.scenario, int(subject.result.age[1])
    sentences = [
        Message(
            "The cohort-component method: each sex and age is carried forward with its deaths and moves, and births "
            "are added, {length} at a time.",
            length=Message("one year") if step == 1 else Message("{step} years", step=step),
        )
    ]
    if "updates" in scenario["population"]:
        sentences.append(Message("The change in the counts since the base year corrects the first years."))
    if "special" in scenario["population"]:
        sentences.append(Message("Special populations, such as students or residents of homes, keep their ages."))
    return sentences


def _fertility(subject: Subject) -> list[Message]:
    if (rates := _at_both_ends(subject, "tfr")) is None:
        return []
    level = Message(
        "The total fertility rate is {first:.2f} in {early}, and {last:.2f} in {late}.",
        first=rates[0],
        last=rates[1],
        **_periods(subject),
    )
    if subject.record.scenario["births"]["method"] == "fertility_rates":
        return [level]
    return [level, Message("It is estimated from the children counted, and may differ from the official rate.")]


def _mortality(subject: Subject) -> list[Message]:
    men, women = _at_both_ends(subject, "e0_male"), _at_both_ends(subject, "e0_female")
    if men is None or women is None:
        return []
    level = Message(
        "Life expectancy is {men:.1f} years for men and {women:.1f} for women in {early}, and {later_men:.1f} and "
        "{later_women:.1f} in {late}.",
        men=men[0],
        women=women[0],
        later_men=men[1],
        later_women=women[1],
        **_periods(subject),
    )
    if "life_expectancy" not in subject.record.details:
        return [level]
    return [level, Message("These are assumed, and were not measured from this area's own deaths.")]


def _migration(subject: Subject) -> list[Message]:
    if (net := _at_both_ends(subject, "social_change")) is None:
        return []
    first, last = (_net_moves(persons / (subject.years[1] - subject.years[0])) for persons in net)
    level = Message(
        "Migration is {first} in {early}, and {last} in {late}.", first=first, last=last, **_periods(subject)
    )
    return [level] if "scenarios" in subject.record.details else [level, *_how_people_move(subject)]


def _how_people_move(subject: Subject) -> list[Message]:
    """Before any lever, which has a row of its own."""
    model, is_divided = subject.result.model.item(), subject.result.sizes["region"] > 1
    is_stated, sentences = "net_per_year" in subject.record.scenario["migration"], []
    if is_stated:
        sentences.append(Message("The whole area's net migration is set by the scenario, and not taken from the past."))
    if model == "auto" and not (is_stated and subject.is_the_whole):
        by_age = Message(
            "Each age group's past net migration continues, but only in part unless it has been steady. The total also "
            "changes as the age groups grow or shrink."
        )
        sentences.append(by_age)
    elif is_divided and not subject.is_the_whole:
        name = wording.model_titles(subject.result, subject.say)[model]
        sentences.append(Message("Moves between the regions follow the {model} model.", model=name))
    return sentences


def _net_moves(persons: float) -> Message:
    if round(persons) == 0:
        return Message("in balance")
    if persons > 0:
        return Message("a net gain of {persons:,.0f} a year", persons=persons)
    return Message("a net loss of {persons:,.0f} a year", persons=-persons)


def _adjustment(subject: Subject) -> list[Message]:
    control, sentences = subject.record.scenario.get("control", {}), []
    if "totals" in control:
        sentences.append(Message("Migration is adjusted so that the totals given are met."))
    if "scenario" in control:
        sentences.append(Message("The regions add up to a projection of their whole, by sex and age."))
    elif {"file", "national"} & set(control):
        sentences.append(Message("The regions add up to a national or other given projection, by sex and age."))
    return sentences
