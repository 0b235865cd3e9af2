"""Telling one name from a list of several, in a cell that describes goods."""

import re
import unicodedata

_LIST = re.compile("[;、|]")
# The surface finish that follows a stainless grade, as in 304/2B, is no second grade.
_FINISH = re.compile(r"[/ -]*(?<![0-9a-z])(2[bd]|ba|hl|no\.? ?[0-9])$")
_BETWEEN_GRADES = re.compile("[/\\\\,+&和及或]")
_NUMBER = re.compile("[0-9]+")


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def bare_grade(text: str) -> str:
    return _FINISH.sub("", _folded(text))


def several_grades(text: str) -> bool:
    grade = bare_grade(text)
    return bool(_LIST.search(grade) or _BETWEEN_GRADES.search(grade)) or _alike(grade.split())


def several_specifications(text: str) -> bool:
    """Φ20/Φ22 is two, and 2.0/1219 is one thickness and one width."""
    return bool(_LIST.search(_folded(text))) or _alike(re.split("[/,]", _folded(text)))


def several_names(text: str) -> bool:
    """A single letter beside a stroke belongs to a company's form, such as A/S."""
    return bool(_LIST.search(_folded(text)) or re.search(r"\w\w ?/ ?\w\w", _folded(text)))


def several_stacks(text: str) -> bool:
    """A1/A2 is two, and 3/12 is one row and one place."""
    parts = re.split("[/+]", _folded(text))
    listed = _LIST.search(_folded(text)) or "," in _folded(text)
    return bool(listed) or _alike([part for part in parts if not part.isdigit()])


def _alike(parts: list[str]) -> bool:
    """Whether two differ in their figures alone."""
    distinct = {part.strip() for part in parts}
    return len({_NUMBER.sub("0", part) for part in distinct}) < len(distinct)
