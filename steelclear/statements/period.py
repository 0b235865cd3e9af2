"""One statement for several days, made from the daily ones so that the two cannot disagree."""

from decimal import Decimal

from steelclear.messages import say
from steelclear.statements.corrections import Correction
from steelclear.statements.document import Document, Section
from steelclear.statements.headings import Label
from steelclear.statements.layout import SECTIONS

_OPENING, _BROUGHT_IN, _CLOSING = map(Label, ("opening_balance", "brought_in", "closing_balance"))


def extended(period: Document, following: Document) -> Document:
    """The period with its next day."""
    flows = _flows(dict(period.flows), dict(following.flows))
    caveats = [*period.caveats, *following.caveats]
    if _BROUGHT_IN in flows:
        caveats.append(
            say(
                "Brought in is what entered between one day's closing balance and the next day's opening: "
                "an earlier balance, or the floating profit of lots carried in."
            )
        )
    return following._replace(
        first_day=period.first_day,
        flows=list(flows.items()),
        sections=_sections(period.sections, following.sections),
        caveats=list(dict.fromkeys(caveats)),
        corrections=_corrections(period.corrections, following.corrections),
    )


def _flows(period: dict[Label, Decimal], day: dict[Label, Decimal]) -> dict[Label, Decimal]:
    brought_in = period.get(_BROUGHT_IN, 0) + day[_OPENING] - period[_CLOSING]
    return {
        _OPENING: period[_OPENING],
        **({_BROUGHT_IN: brought_in} if brought_in else {}),
        **{line: period[line] + amount for line, amount in day.items() if line not in (_OPENING, _CLOSING)},
        _CLOSING: day[_CLOSING],
    }


def _sections(period: list[Section], day: list[Section]) -> list[Section]:
    """Rows that have a day add up. The others are as the last day leaves them."""
    sections = {each.title.name: each for each in period if Label("trading_day") in each.columns}
    for section in day:
        if earlier := sections.get(section.title.name):
            # Only some days' fills may have a time.
            widest = max(earlier, section, key=lambda each: len(each.columns))
            section = widest._replace(rows=earlier.rows + section.rows)
        sections[section.title.name] = section
    return [sections[title] for title in SECTIONS if title in sections]


def _corrections(period: list[Correction], day: list[Correction]) -> list[Correction]:
    by_batch = {each.batch: each for each in period}
    for each in day:
        by_batch[each.batch] = by_batch.get(each.batch, each)._replace(last_day=each.last_day)
    return sorted(by_batch.values())
