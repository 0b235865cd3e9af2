"""What the system and pydantic say is wrong. The English stays theirs, and a code finds the Chinese."""

import errno
from collections.abc import Mapping
from typing import Any

from steelclear.messages.message import N_, say_marked, with_english

_SYSTEM = {
    errno.ENOENT: N_("No such file or directory"),
    errno.EACCES: N_("Permission denied"),
    errno.EPERM: N_("Operation not permitted"),
    errno.EEXIST: N_("File exists"),
    errno.EISDIR: N_("Is a directory"),
    errno.ENOTDIR: N_("Not a directory"),
    errno.ENAMETOOLONG: N_("File name too long"),
    errno.ELOOP: N_("Too many levels of symbolic links"),
    errno.ENOSPC: N_("No space left on device"),
    errno.EDQUOT: N_("Disk quota exceeded"),
    errno.EFBIG: N_("File too large"),
    errno.EROFS: N_("Read-only file system"),
    errno.EBUSY: N_("Device or resource busy"),
    errno.EIO: N_("Input/output error"),
    errno.EMFILE: N_("Too many open files"),
    errno.EADDRINUSE: N_("Address already in use"),
    errno.EADDRNOTAVAIL: N_("Cannot assign requested address"),
}
_BY_TYPE = {
    "missing": N_("it is required"),
    "missing_argument": N_("it is required"),
    "extra_forbidden": N_("there is no such field"),
    "unexpected_keyword_argument": N_("there is no such field"),
    "greater_than": N_("it must be above {gt}"),
    "greater_than_equal": N_("it must be at least {ge}"),
    "less_than": N_("it must be below {lt}"),
    "less_than_equal": N_("it must be at most {le}"),
    "too_short": N_("it needs at least {min_length} item(s)"),
    "too_long": N_("it takes at most {max_length} item(s)"),
    "string_too_short": N_("it needs at least {min_length} character(s)"),
    "string_too_long": N_("it takes at most {max_length} character(s)"),
    "string_pattern_mismatch": N_("it must match {pattern}"),
    "decimal_max_places": N_("it takes at most {decimal_places} decimal place(s)"),
    "literal_error": N_("it must be {expected}"),
    "json_invalid": N_("it is not valid JSON"),
}
# By the first word of a type such as int_parsing.
_BY_FAMILY = {
    "int": N_("it must be a whole number"),
    **dict.fromkeys(("float", "decimal", "finite"), N_("it must be a number")),
    "bool": N_("it must be true or false"),
    **dict.fromkeys(("string", "path"), N_("it must be text")),
    "date": N_("it must be a date"),
    "time": N_("it must be a time of day"),
    **dict.fromkeys(("list", "tuple", "set", "frozen"), N_("it must be a list")),
    **dict.fromkeys(("dict", "model"), N_("it must be a table of fields")),
}


def system_cause(error: BaseException) -> str:
    english = getattr(error, "strerror", None) or str(error)
    template = _SYSTEM.get(getattr(error, "errno", 0))
    return with_english(say_marked(template), english) if template else english


def validation_cause(fault: Mapping[str, Any]) -> str:
    """`fault` is one of a `ValidationError`'s `errors()`."""
    kind, values = fault["type"], dict(fault.get("ctx", {}))
    if kind == "value_error":
        return with_english(str(values["error"]), fault["msg"])
    if "expected" in values:
        values["expected"] = values["expected"].replace(" or ", ", ")
    template = _BY_TYPE.get(kind) or _BY_FAMILY.get(kind.partition("_")[0]) or N_("it is not valid ({fault})")
    return with_english(say_marked(template, **values, fault=fault["msg"]), fault["msg"])
