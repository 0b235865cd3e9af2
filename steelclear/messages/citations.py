"""Where a rule comes from, such as "RB art. 22". It is stored as text, and worded by its form."""

import re
from functools import lru_cache

from steelclear.messages.message import N_, Message, joined, say

_SOURCES = (
    N_("general clearing rules"),
    N_("general risk rules"),
    N_("general trading rules"),
    N_("general abnormal trading rules"),
    N_("general delivery rules"),
    N_("general warrant rules"),
    N_("general hedging and arbitrage rules"),
    N_("exchange fee schedule"),
    N_("exchange notices"),
    N_("storage table"),
    N_("contract specification"),
    N_("as for rebar"),
)
# In each form, `source` is a citation in its turn.
_FORMS = {
    r"(?P<source>.+) \(confirmed\)": N_("{source} (confirmed)"),
    r"(?P<source>.+) \(reported\)": N_("{source} (reported)"),
    r"(?P<source>.+) \(assumed\)": N_("{source} (assumed)"),
    r"(?P<source>.+) as amended from (?P<day>[0-9-]+)": N_("{source} as amended from {day}"),
    r"(?P<product>[A-Z]+) (?P<source>[a-z].+)": N_("{product} {source}"),
    r"exchange circular (?P<number>[0-9/]+)": N_("exchange circular {number}"),
    r"simulation (?P<source>art\. .+)": N_("simulation {source}"),
    r"chapter (?P<number>\d+)": N_("chapter {number}"),
    r"art\. (?P<number>\d+)": N_("art. {number}"),
    r"art\. (?P<first>\d+) to (?P<last>\d+)": N_("art. {first} to {last}"),
    r"art\. (?P<numbers>\d+(?:, \d+)*) and (?P<last>\d+)": N_("art. {numbers} and {last}"),
}


def citation(text: str) -> str:
    """A form that is not known, such as one in a user's own rulebook, stays as it is."""
    return text if isinstance(text, Message) else _parsed(text)


@lru_cache(maxsize=1024)
def _parsed(text: str) -> str:
    if text in _SOURCES:
        return say(text)
    for form, template in _FORMS.items():
        if found := re.fullmatch(form, text):
            parts = found.groupdict()
            if "numbers" in parts:
                parts["numbers"] = joined(", ", parts["numbers"].split(", "))
            if "source" in parts:
                parts["source"] = _parsed(parts["source"])
                if not isinstance(parts["source"], Message):
                    return text
            return say(template, **parts)
    return text
