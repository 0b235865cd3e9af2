"""Changes one part of a case: by its bytes, by a line, by a word or figure, or by a value of its JSON."""

import json
import re
from contextlib import suppress

_WORD = re.compile(rb"[-+.:\w\x80-\xff]+")
_ODD_WORDS = (
    *("", "0", "-1", "0.001", "1e999", "1e-999", "NaN", "Infinity", "9" * 19, "9" * 40, "9" * 5000),
    *("1048576", "XFD1048576", "²", "１２", "--", "%", "合计", "\0", " " * 3000, "24:00:00"),
    *("0001-01-01", "9999-12-31", "99991231", "2025-02-30", "2025-03-08", "rb0000", "rb9913", "zz2510"),
)
_ODD_VALUES = (None, True, 0, -1, 2**31, 2**63, 10**30, 10**400, 0.5, [], [[]], {}, "\ud800", *_ODD_WORDS)


def mutated(case, chance, mutate_bytes):
    """`mutate_bytes` is libFuzzer's own mutator, which has learnt the words that the code compares with."""
    parts = dict(case.parts) or {"file": b""}
    (name,) = chance.choices(list(parts), [len(part) ** 0.5 + 1 for part in parts.values()])
    if len(parts) > 1 and chance.random() < 0.02:
        del parts[name]
    else:
        changes = [_bytes, _line, _word, _word, *[_json_line] * (8 if parts[name].startswith(b"{") else 0)]
        parts[name] = chance.choice(changes)(parts[name], chance, mutate_bytes)
    return case._replace(parts=parts)


def _bytes(content, chance, mutate_bytes):
    return mutate_bytes(content or b" ", len(content) + 64)


def _line(content, chance, _):
    """In markup, a tag counts as a line."""
    lines = re.split(rb"(?=<)" if content.startswith(b"<") else rb"(?<=\n)", content)
    start, to = chance.randrange(len(lines)), chance.randrange(len(lines))
    end = start + chance.choice([1, 1, 1, 3, 10])
    some = lines[start:end]
    if chance.random() < 0.6:
        del lines[start:end]
    lines[to:to] = some * chance.choice([0, 0, 1, 1, 2])
    return b"".join(lines)


def _word(content, chance, _):
    if not (words := list(_WORD.finditer(content))):
        return content
    old = chance.choice(words)
    new = chance.choice([chance.choice(_ODD_WORDS).encode(), chance.choice(words)[0]])
    if chance.random() < 0.2 and len(new) < 50:
        # Everywhere, so that tables which check each other still agree.
        return _WORD.sub(lambda word: new if word[0] == old[0] else word[0], content)
    return content[: old.start()] + new + content[old.end() :]


def _json_line(content, chance, mutate_bytes):
    lines = content.split(b"\n")
    at = chance.randrange(len(lines))
    with suppress(ValueError, RecursionError):
        lines[at] = _json(lines[at], chance, mutate_bytes).encode(errors="backslashreplace")
    return b"\n".join(lines)


def _json(text, chance, mutate_bytes):
    changed = _value(json.loads(text), chance, mutate_bytes)
    return json.dumps(changed, ensure_ascii=False, separators=(",", ":"))


def _value(value, chance, mutate_bytes):
    if value and isinstance(value, dict | list) and chance.random() < 0.95:
        keys = list(value) if isinstance(value, dict) else range(len(value))
        (key,) = chance.choices(keys, [12 if each in ("event", "state") else 1 for each in keys])
        if chance.random() < 0.05:
            del value[key]
        else:
            value[key] = _value(value[key], chance, mutate_bytes)
        return value
    if isinstance(value, str) and value.startswith("{"):  # an event's state is JSON within JSON
        return _json(value, chance, mutate_bytes)
    if isinstance(value, str) and chance.random() < 0.3:
        return _bytes(value.encode(), chance, mutate_bytes).decode(errors="replace")
    if type(value) is int and chance.random() < 0.7:
        return chance.choice([0, -value, value + 1, value - 1, 2**63, 10**30])
    return chance.choice(_ODD_VALUES)
