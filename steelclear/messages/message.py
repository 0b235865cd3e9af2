"""A sentence for a person: its English, and what is needed to say it in another language."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self, cast

from steelclear.messages.catalogue import ENGLISH, translation


class Message(str):
    """It is its English text, so JSON, CSV and programs see an ordinary string. The edge calls `worded`."""

    template: str
    values: Mapping[str, object]
    context: str | None

    def __new__(cls, english: str, template: str, values: Mapping[str, object], context: str | None) -> Self:
        message = super().__new__(cls, english)
        message.template, message.values, message.context = template, values, context
        return message

    def __str__(self) -> str:
        # So that `str(error)` can still be worded.
        return self

    def __getnewargs__(self) -> tuple[Any, ...]:
        return str.__str__(self), self.template, self.values, self.context

    def in_language(self, language: str) -> str:
        template = translation(language, self.template, self.context)
        if template is None:
            return str.__str__(self)
        return template.format(**{name: worded(value, language) for name, value in self.values.items()})


class _Joined(Message):
    def in_language(self, language: str) -> str:
        separator = translation(language, self.template, self.context) or self.template
        return separator.join(str(worded(part, language)) for part in self.values.values())


class _Term(Message):
    def in_language(self, language: str) -> str:
        special = self.context and translation(language, self.template, self.context)
        return special or translation(language, self.template, "term") or str.__str__(self)


class _WithEnglish(Message):
    def in_language(self, language: str) -> str:
        return str(worded(self.values["said"], language))


class _Edited(Message):
    def in_language(self, language: str) -> str:
        edit = cast(Callable[[str], str], self.values["edit"])
        return edit(worded(self.values["said"], language))


def say(template: str, /, **values: object) -> Message:
    """A whole sentence. The template must be a literal, so that Babel finds it."""
    return Message(template.format(**values), template, values, None)


def plural(one: str, many: str, count: int, /, **values: object) -> Message:
    """As `say`, for a sentence whose English depends on `count`."""
    values["count"] = count
    return Message((one if count == 1 else many).format(**values), one, values, None)


def joined(separator: str, parts: Iterable[str]) -> Message:
    """Clauses, names or lines in a row. Each is worded by itself."""
    listed = list(parts)
    return _Joined(separator.join(listed), separator, {str(n): each for n, each in enumerate(listed)}, "list")


def term(name: str, column: str | None = None, english: str | None = None) -> Message:
    """A column's name or a status word. `column` is where a word stands, if it means something else there."""
    return _Term(name if english is None else english, name, {}, column)


def with_english(said: str, english: str) -> Message:
    """What `said` says in another language, where the English is trimmed, or is a library's own."""
    return _WithEnglish(english, "", {"said": said}, None)


def edited(said: str, edit: Callable[[str], str]) -> Message:
    """`edit`, such as shortening, is done in whichever language it is said."""
    return _Edited(edit(said), "", {"said": said, "edit": edit}, None)


def N_(template: str) -> str:
    """Marks a sentence for the catalogue where only plain text can be kept. `say_marked` says it later."""
    return template


def say_marked(template: str, /, **values: object) -> Message:
    """As `say`, for a template that `N_` has marked elsewhere."""
    return say(template, **values)


def worded(value: Any, language: str) -> Any:
    """Anything that is no message, such as a clerk's own text, stays as it is."""
    if language == ENGLISH:
        return value
    said = str(value) if isinstance(value, Exception) else value
    return said.in_language(language) if isinstance(said, Message) else value
