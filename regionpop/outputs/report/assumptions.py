"""The assumptions as a short table by topic. Each row has the projection's own notices folded away under it."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import xarray as xr
from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template
from markupsafe import Markup

from regionpop.inputs.arrays.groups import TOTAL
from regionpop.language import Language
from regionpop.messages import Message
from regionpop.outputs import wording
from regionpop.outputs.briefing.assumptions import Summary, summaries
from regionpop.outputs.briefing.subject import Subject

_WITHOUT_A_SUMMARY = [
    Summary(Message("Policy assumption"), [], ("lever",)),
    Summary(Message("Households and demand"), [], ("measures", "schools")),
    Summary(Message("Ranges"), [], ("ranges",)),
]


@dataclass(frozen=True)
class _Row:
    title: str
    summary: str
    details: list[str]


def assumptions_html(result: xr.Dataset, say: Language) -> Markup:
    """The table for a page. Its figures are for all regions together, under the result's first model."""
    subject = Subject.of(result, TOTAL, say)
    model = next(iter(wording.model_titles(result, say).values())) if result.sizes["model"] > 1 else None
    return Markup(_template().render(say=say, rows=_rows(subject), model=model, is_divided=result.sizes["region"] > 1))


def _rows(subject: Subject) -> list[_Row]:
    """Each notice stands once: in a summary, or under the first row with its topic, or else in a last row."""
    say, topics = subject.say, [*summaries(subject), *_WITHOUT_A_SUMMARY]
    summarised = [sentence for topic in topics for sentence in topic.sentences]
    left = [notice for notice in subject.record.assumptions if notice.message not in summarised]
    rows = []
    for topic in topics:
        details = [say.notice(notice) for notice in left if notice.topic in topic.topics]
        left = [notice for notice in left if notice.topic not in topic.topics]
        rows.append(_Row(say.text(topic.title), topic.text(subject), details))
    rows.append(_Row(say("Other notes"), "", list(map(say.notice, left))))
    return [row for row in rows if row.summary or row.details]


@cache
def _template() -> Template:
    pages = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined)
    return pages.get_template("assumptions.html")
