"""Every sentence shown to a person, and its Chinese."""

from steelclear.messages.catalogue import CHINESE, ENGLISH, translation
from steelclear.messages.columns import STATUS_COLUMNS
from steelclear.messages.message import (
    N_,
    Message,
    edited,
    joined,
    plural,
    say,
    say_marked,
    term,
    with_english,
    worded,
)

__all__ = [
    "CHINESE",
    "ENGLISH",
    "N_",
    "STATUS_COLUMNS",
    "Message",
    "edited",
    "joined",
    "plural",
    "say",
    "say_marked",
    "term",
    "translation",
    "with_english",
    "worded",
]
