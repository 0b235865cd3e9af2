"""Help and the argument parser's own words, in the reader's language."""

import argparse
from argparse import Action, HelpFormatter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from steelclear.formats.output.wrapping import wrapped
from steelclear.messages import ENGLISH, N_, translation, worded

# argparse passes these through gettext, and Python has no catalogue for them.
_USAGE = N_("usage: ")
_OWN_WORDS = (
    N_("positional arguments"),
    N_("options"),
    N_("show this help message and exit"),
    N_("%(prog)s: error: %(message)s\n"),
    N_("argument %(argument_name)s: %(message)s"),
    N_("the following arguments are required: %s"),
    N_("unrecognized arguments: %s"),
    N_("ignored explicit argument %r"),
    N_("expected one argument"),
    N_("expected at least one argument"),
    N_("expected %s arguments"),
    N_("invalid %(type)s value: %(value)r"),
    N_("invalid choice: %(value)r (choose from %(choices)s)"),
)


@contextmanager
def parsing_in(language: str) -> Iterator[type[HelpFormatter]]:
    """Parsers that are built and run within it speak the language, if they use the formatter it gives."""
    if language == ENGLISH:
        yield HelpFormatter
        return

    def own(text: str) -> str:
        return translation(language, text) or text if text in _OWN_WORDS else text

    hooks = vars(argparse)
    earlier = {name: hooks[name] for name in ("_", "ngettext")}
    hooks.update(_=own, ngettext=lambda _one, many, _count: own(many))
    try:
        yield type("Formatter", (_Formatter,), {"language": language})
    finally:
        hooks.update(earlier)


class _Formatter(HelpFormatter):
    language: str

    def start_section(self, heading: str | None) -> None:
        super().start_section(worded(heading, self.language))

    def add_text(self, text: str | None) -> None:
        super().add_text(worded(text, self.language))

    def _get_help_string(self, action: Action) -> str | None:
        said: str | None = worded(action.help, self.language)
        return said

    def _format_usage(self, *args: Any, **kwargs: Any) -> str:
        # Put in afterwards, since argparse would indent by its length and not by its width.
        usage = super()._format_usage(*args, **kwargs)
        return usage.replace(_USAGE, translation(self.language, _USAGE) or _USAGE, 1)

    def _split_lines(self, text: str, width: int) -> list[str]:
        return wrapped(text, width)

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        return "\n".join(indent + line for line in wrapped(text, width - len(indent)))
