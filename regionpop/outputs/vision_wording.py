"""The words of a population vision, which its briefing and its workbook share."""

import numpy as np
import pandas as pd

from regionpop.japan.eras import formal_year
from regionpop.language import Language
from regionpop.messages import Message, ScenarioText, listed
from regionpop.methods.vision import NATURAL_BOUNDS, SOCIAL_BOUNDS
from regionpop.notices import Notice
from regionpop.outputs.style import LINES, MUTED
from regionpop.results import vision as labels
from regionpop.results.record import Record
from regionpop.results.vision import Vision

_TITLES = {
    labels.BASELINE: Message("Baseline"),
    labels.FERTILITY: Message("Fertility rises"),
    labels.CLOSED: Message("Fertility rises, no net migration"),
    labels.OWN: Message("Own projection"),
    labels.TARGET: Message("Target population"),
    labels.OBSERVED: Message("Observed"),
}
LOOKS = {
    labels.BASELINE: (LINES[1], "-"),
    labels.FERTILITY: (LINES[4], "--"),
    labels.CLOSED: (LINES[5], "-."),
    labels.OWN: (LINES[3], "-"),
    labels.OUTSIDE: (LINES[6], ":"),
    labels.TARGET: (LINES[0], "*"),
    labels.OBSERVED: (MUTED, "o-"),
}
"""The colour and the line of each projection, chosen so that they differ in a grey print too."""
HEADINGS = {name: _TITLES[name] for name in (labels.BASELINE, labels.FERTILITY, labels.CLOSED, labels.OWN)} | {
    "natural_influence": Message("Influence of natural change (%)"),
    "natural_class": Message("Class of natural influence"),
    "social_influence": Message("Influence of social change (%)"),
    "social_class": Message("Class of social influence"),
    "population_index": Message("Index of the population"),
    "age_0_14_index": Message("Index of ages 0 to 14"),
    "age_15_64_index": Message("Index of ages 15 to 64"),
    "age_65_plus_index": Message("Index of ages 65 and over"),
    "stage": Message("Stage of decline"),
}
"""The heading of each column of the table `influence`. The workbook has them too, so they never change."""
ON_STAGES = Message(
    "A falling population is at stage 1 if it has more people aged 65 and over than in the base year, "
    "at stage 2 if their number has fallen by less than 10%, and at stage 3 if it has fallen by 10% or "
    "more. Stage 0 means that the population does not fall."
)
_STAGES = {
    1: Message("it has fewer people than in the base year, but more aged 65 and over"),
    2: Message("it has fewer people than in the base year, and as many aged 65 and over or slightly fewer"),
    3: Message("it has fewer people than in the base year, and fewer aged 65 and over too"),
}
_ALIKE = 1.0
"""Influences that differ by less than this many points are called alike."""
_NOTABLE_GAP = 0.01
"""An outside projection that is further than this share from the base population may be of other people."""


def titles_of(vision: Vision, say: Language) -> dict[str, str]:
    """The title of each projection, by its label."""
    titles = _TITLES | {labels.OUTSIDE: ScenarioText("outside.name", vision.settings["outside_name"])}
    return {label: say.text(title) for label, title in titles.items()}


def definitions(vision: Vision) -> dict[str, Message]:
    """What each of the three standard projections assumes, by its label."""
    closed = Message(
        "Fertility rises in the same way, and from the base year on as many people move in as move out, at every age."
    )
    if "control" in Record.of(vision).scenario:
        closed = Message("{text} This projection is not adjusted to match any other projection or total.", text=closed)
    return {
        labels.BASELINE: Message("The assumptions listed at the end, with no new policy."),
        labels.FERTILITY: Message(
            "Each region's total fertility rate rises steadily to {tfr:.2f} in {year}, unless it is higher already.",
            tfr=vision.settings["tfr"],
            year=formal_year(vision.settings["by"]),
        ),
        labels.CLOSED: closed,
    }


def what_own_assumes(vision: Vision) -> list[Message]:
    return [Notice.from_json(saved).message for saved in vision.settings.get("own", ())]


def on_classes() -> Message:
    return Message(
        'The influence of natural change is the population under "Fertility rises" as a percentage of the '
        'baseline. The influence of social change is the population under "Fertility rises, no net '
        'migration" as a percentage of that under "Fertility rises". Each is put in a class from 1 to 5. '
        "Classes 2 to 5 begin at {natural}% for natural change, and at {social}% for social change. The "
        "higher the class, the more people that improvement would add.",
        natural=listed(NATURAL_BOUNDS),
        social=listed(SOCIAL_BOUNDS),
    )


def on_stage(vision: Vision) -> list[Message]:
    stage = vision["influence"].stage.iloc[0]
    if pd.isna(stage) or stage not in _STAGES:
        return []
    old = vision.path("age_65_plus")[labels.BASELINE]
    sentences = [
        Message(
            "In {year} the area is at stage {stage} of population decline: {meaning}.",
            year=formal_year(vision.year),
            stage=int(stage),
            meaning=_STAGES[stage],
        )
    ]
    if old.index[0] < old.idxmax() < old.index[-1]:
        peak = formal_year(int(old.idxmax()))
        sentences.append(
            Message("Those aged 65 and over peak at {persons:,.0f} in {year}.", persons=old.max(), year=peak)
        )
    return sentences


def on_simulations(vision: Vision) -> list[Message]:
    sizes = vision["influence"].iloc[0]
    if round(sizes[labels.FERTILITY]) == round(sizes[labels.BASELINE]):
        return [
            Message(
                "The total fertility rate is already {tfr:.2f} or more, so a rise to that rate adds nobody. If "
                "moves in and out were equal, the population in {year} would be {closed:,.0f}.",
                tfr=vision.settings["tfr"],
                year=formal_year(vision.year),
                closed=sizes[labels.CLOSED],
            )
        ]
    return [
        Message(
            "If the total fertility rate rose to {tfr:.2f} by {by}, the population in {year} would be "
            "{fertile:,.0f}. If moves in and out were also equal, it would be {closed:,.0f}.",
            tfr=vision.settings["tfr"],
            by=formal_year(vision.settings["by"]),
            year=formal_year(vision.year),
            fertile=sizes[labels.FERTILITY],
            closed=sizes[labels.CLOSED],
        )
    ]


def on_influence(vision: Vision) -> list[Message]:
    row = vision["influence"].iloc[0]
    natural, social = row.natural_influence, row.social_influence
    if pd.isna(natural + social):
        return []
    figures = Message(
        "The influence of natural change is {natural:.1f}% (class {natural_class}), and that of social change is "
        "{social:.1f}% (class {social_class}).",
        natural=natural,
        natural_class=int(row.natural_class),
        social=social,
        social_class=int(row.social_class),
    )
    if round(social, 1) < 100:
        return [figures, Message("With no net migration at any age, the population would be smaller.")]
    if max(natural, social) < 100 + _ALIKE:
        return [figures, Message("Neither higher fertility nor balanced moves would add many people.")]
    if abs(natural - social) < _ALIKE:
        return [figures, Message("Higher fertility and balanced moves at every age would add about equally.")]
    if natural > social:
        return [figures, Message("Higher fertility would add more than balanced moves at every age.")]
    return [figures, Message("Balanced moves at every age would add more than higher fertility.")]


def on_others(vision: Vision) -> list[Message]:
    """How the user's own scenario and the outside projection compare with the baseline."""
    paths, sentences = vision.path(), []
    if labels.OWN in paths:
        own, baseline = paths.loc[vision.year, [labels.OWN, labels.BASELINE]]
        sentences.append(
            Message(
                "Our own projection gives {persons:,.0f} in {year}, {gap}.",
                persons=own,
                year=formal_year(vision.year),
                gap=_beside_baseline(own, baseline),
            )
        )
        regions = vision["influence"].iloc[1:]
        if round(own) == round(baseline) and ((regions[labels.OWN] - regions[labels.BASELINE]).abs() >= 1).any():
            sentences.append(
                Message(
                    "The total is the same because its assumptions only move people between the area's own regions."
                )
            )
    if (year := year_of_outside(vision)) is not None:
        outside, baseline = paths.loc[year, [labels.OUTSIDE, labels.BASELINE]]
        sentences.append(
            Message(
                "{name} gives {persons:,.0f} in {year}, {gap}.",
                name=ScenarioText("outside.name", vision.settings["outside_name"]),
                persons=outside,
                year=formal_year(year),
                gap=_beside_baseline(outside, baseline),
            )
        )
        sentences += _on_outsides_start(paths)
    return sentences


def _on_outsides_start(paths: pd.DataFrame) -> list[Message]:
    """A caution, if the outside projection is far from the counted population in the base year."""
    outside, baseline = paths[labels.OUTSIDE].dropna(), paths[labels.BASELINE].dropna()
    base_year, counted = baseline.index[0], baseline.iloc[0]
    gap = float(np.interp(base_year, outside.index, outside, left=np.nan)) - counted
    if not abs(gap) > _NOTABLE_GAP * counted:
        return []
    roughly = float(f"{abs(gap):.2g}")
    return [
        Message(
            "That projection already differs by about {gap:,.0f} in the base year, and so may define the "
            "population differently.",
            gap=roughly,
        )
    ]


def year_of_outside(vision: Vision) -> int | None:
    """Of the years that the outside projection shares with the baseline, the nearest to the vision's own."""
    paths = vision.path()
    shared = paths[[labels.BASELINE, labels.OUTSIDE]].dropna().index.tolist() if labels.OUTSIDE in paths else []
    return min(shared, key=lambda year: abs(year - vision.year), default=None)


def on_targets(vision: Vision) -> list[list[Message]]:
    """For each target, how far it is from the baseline and what would reach it."""
    paths = vision.path()
    if labels.TARGET not in paths:
        return []
    parts = []
    for year, target in paths[labels.TARGET].dropna().items():
        sizes = paths.loc[year]
        gap = _beside_baseline(target, sizes[labels.BASELINE])
        sentences = [
            Message("The target for {year} is {persons:,.0f}, {gap}.", year=formal_year(year), persons=target, gap=gap)
        ]
        if target > sizes[labels.BASELINE]:
            sentences.append(_what_reaches(target, sizes))
        if labels.OWN in sizes and (short := round(target - sizes[labels.OWN])) > 0:
            sentences.append(Message("Our own projection falls short of it by {persons:,}.", persons=short))
        elif labels.OWN in sizes:
            sentences.append(Message("Our own projection reaches it."))
        parts.append(sentences)
    return parts


def _what_reaches(target: float, sizes: pd.Series) -> Message:
    if target <= sizes[labels.FERTILITY]:
        return Message("The rise in fertility would reach it.")
    if target <= sizes[labels.CLOSED]:
        return Message(
            "The rise in fertility would reach it only if moves in and out came nearer to balance at every age."
        )
    return Message("Even with the rise in fertility, it would take more people moving in.")


def _beside_baseline(persons: float, baseline: float) -> Message:
    if not (gap := round(persons) - round(baseline)):
        return Message("the same as the baseline")
    if gap > 0:
        return Message("{gap:,} more than the baseline", gap=gap)
    return Message("{gap:,} fewer than the baseline", gap=-gap)
