"""An article keeps its English, and is worded by its form."""

import pytest

from steelclear.messages import Message, message, worded
from steelclear.messages.citations import citation
from steelclear.rulebooks.loading import PACKAGED

CHINESE = {
    "art. {number}": "第{number}条",
    "art. {numbers} and {last}": "第{numbers}、{last}条",
    "{product} {source}": "{product} {source}",
    "{source} (reported)": "{source}（据公开资料）",
    "general risk rules": "风险控制管理办法",
    ", ": "、",
}


@pytest.mark.parametrize(
    ("english", "chinese"),
    [
        ("RB art. 22", "RB 第22条"),
        ("SS art. 3, 4 and 9", "SS 第3、4、9条"),
        ("general risk rules (reported)", "风险控制管理办法（据公开资料）"),
        ("our {own} circular (reported)", "our {own} circular (reported)"),
    ],
)
def test_a_known_form_is_worded_and_another_is_left(english, chinese, monkeypatch):
    monkeypatch.setattr(message, "translation", lambda _language, template, _context: CHINESE.get(template))
    assert citation(english) == english
    assert worded(citation(english), "zh") == chinese


def test_every_source_in_the_packaged_rulebooks_is_of_a_known_form():
    paths = (path for path in PACKAGED.rglob("*.toml") if path.parent.name != "notices")
    lines = (line for path in paths for line in path.read_text().splitlines())
    sources = {line.split('"')[1] for line in lines if line.startswith("source = ")}
    assert "general risk rules" in sources
    assert [source for source in sources if not isinstance(citation(source), Message)] == []
