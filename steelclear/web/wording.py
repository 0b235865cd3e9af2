"""The console's languages, its headings, and the commands in its sentences."""

from steelclear.formats.output.text import printable
from steelclear.messages import CHINESE, ENGLISH, Message, Term, joined, term, worded

LANGUAGES = {ENGLISH: "English", CHINESE: "中文"}

_SPELT = {
    "sha256": "SHA-256",
    "view_name": "View",
    "http_status": "Status",
    "pre_delivery": "Pre-delivery",
    "trade_id": "Trade ID",
    "order_id": "Order ID",
}


def chosen_language(asked: str | None, accept_language: str) -> str:
    if asked and asked in LANGUAGES:
        return asked
    return CHINESE if accept_language.lower().startswith(CHINESE) else ENGLISH


def label(name: str, column: str | None = None) -> Message:
    """A column's heading, or a status word under `column`."""
    words = name.upper() if column == "product" else name.replace("_", " ").replace("pnl", "P&L")
    return term(name, column, _SPELT.get(name) or words[:1].upper() + words[1:])


def field_label(dotted: str) -> Message:
    """The heading of an event's field, which may lie inside others."""
    return joined(" · ", map(label, dotted.split(".")))


def split_at_commands(sentence: str, language: str) -> list[str]:
    """Every second part is a command, which the sentence put in backticks. A user's backticks are text."""
    text = printable(worded(sentence, language))
    return [text] if _has_a_users_backtick(sentence) else text.split("`")


def _has_a_users_backtick(value: object) -> bool:
    if isinstance(value, Message) and not isinstance(value, Term):
        return any(map(_has_a_users_backtick, value.values.values()))
    return "`" in str(value)
