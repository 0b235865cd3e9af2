"""Reading rulebook files: the packaged ones, and an operator's."""

import re
import tomllib
from decimal import Decimal
from functools import cache, reduce
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from steelclear.errors import BadInput, NotFound, Problem
from steelclear.messages import joined, say
from steelclear.messages.libraries import validation_cause
from steelclear.rulebooks.model import Rulebook

PACKAGED = Path(__file__).parent
PROFILES = ("shfe", "sim2009")
LARGEST_FILE_BYTES = 1 << 20
_DATED = "*-????-??-??.toml"


def packaged_files(profile: str) -> list[Path]:
    if profile not in PROFILES:
        names = joined(", ", PROFILES)
        raise NotFound(
            say("there is no profile {profile!r}; choose from {names}", profile=profile, names=names)
        )
    return sorted((PACKAGED / profile).glob(_DATED))


def packaged_rulebooks(profile: str) -> list[Rulebook]:
    return [parse_rulebook(path.read_bytes(), str(path)) for path in packaged_files(profile)]


@cache
def optional_rulebooks(profile: str) -> dict[str, list[Rulebook]]:
    """By product, those that a ledger takes up only when asked to."""
    found: dict[str, list[Rulebook]] = {}
    for path in sorted((PACKAGED / profile / "optional").glob(_DATED)):
        rules = parse_rulebook(path.read_bytes(), str(path))
        found.setdefault(rules.product, []).append(rules)
    return found


def parse_rulebook(content: bytes, file: str) -> Rulebook:
    text = _decode(content, file)
    try:
        return Rulebook.model_validate(_with_bases(text, file))
    except ValidationError as error:
        raise BadInput(_problem(fault, text, file) for fault in error.errors()) from None


def _problem(fault: ErrorDetails, text: str, file: str) -> Problem:
    cause = say("{setting}: {cause}", setting=".".join(map(str, fault["loc"])), cause=validation_cause(fault))
    return Problem(file, _line_of(text, fault["loc"]), cause)


def _decode(content: bytes, file: str) -> str:
    if len(content) > LARGEST_FILE_BYTES:
        cause = say(
            "a rulebook may hold at most {largest_file_bytes:,} bytes", largest_file_bytes=LARGEST_FILE_BYTES
        )
        raise BadInput([Problem(file, 0, cause)])
    try:
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise BadInput([Problem(file, line, say("this is not UTF-8 text; save the file as UTF-8"))]) from None


def _with_bases(text: str, file: str) -> dict[str, Any]:
    """The file's figures laid over those of the packaged files that it extends, in their order."""
    try:
        own = tomllib.loads(text, parse_float=Decimal)
    except (ValueError, RecursionError) as error:
        raise BadInput([Problem(file, 0, say("this is not valid TOML: {error}", error=str(error)))]) from None
    extended, bases = own.pop("extends", []), _bases()
    names = extended if isinstance(extended, list) else [extended]
    for name in names:
        if not isinstance(name, str) or name not in bases:
            cause = say(
                "extends names {name!r}; choose from {names}", name=name, names=joined(", ", sorted(bases))
            )
            raise BadInput([Problem(file, _line_of(text, ("extends",)), cause)])
    return reduce(_overlay, [*map(_base, names), own])


@cache
def _bases() -> dict[str, Path]:
    paths = (path for path in PACKAGED.rglob("*.toml") if path.parent.name != "notices")
    return {path.relative_to(PACKAGED).with_suffix("").as_posix(): path for path in paths}


@cache
def _base(name: str) -> dict[str, Any]:
    return _with_bases(_bases()[name].read_text(encoding="utf-8"), name)


def _overlay(base: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    merged = {**base, **own}
    for key, value in own.items():
        if isinstance(value, dict) and isinstance(base.get(key), dict):
            merged[key] = _overlay(base[key], value)
    return merged


def _line_of(text: str, location: tuple[int | str, ...]) -> int:
    """The line of the deepest part of a location that the text spells out, or 0."""
    found = None
    for part in location:
        pattern = re.compile(rf"(?m)^[^#\n]*?\b{re.escape(str(part))}\b\s*[=.\]]")
        match = pattern.search(text, found or 0) if isinstance(part, str) else None
        if match:
            found = match.start()
    return 0 if found is None else text.count("\n", 0, found) + 1
