"""The guides say the same in both languages, and call the console's controls by their real names."""

import re

import pytest

from steelclear.messages.catalogue import CHINESE, _translations
from tests.manual.examples import examples_in
from tests.manual.installed import ROOT

GUIDES = ROOT / "docs/guides"
each_guide = pytest.mark.parametrize(
    "name", sorted({page.name.split(".")[0] for page in GUIDES.glob("*.md")} - {"README"})
)


def in_both_languages(name):
    return [(GUIDES / f"{name}{suffix}").read_text(encoding="utf-8") for suffix in (".md", ".zh-CN.md")]


@each_guide
def test_the_index_lists_the_guide(name):
    english, chinese = in_both_languages("README")
    assert f"]({name}.md)" in english
    assert f"]({name}.zh-CN.md)" in chinese


@each_guide
def test_both_languages_have_the_same_steps_commands_and_sums_of_money(name):
    def outline(text):
        commands = [re.findall(r"^steelclear (\S+)", each.code, re.MULTILINE) for each in examples_in(text)]
        money = set(re.findall(r"\d[\d,]*\.\d\d(?![\d%])", text))
        return re.findall(r"^## (\d+)\.", text, re.MULTILINE), commands, money

    english, chinese = in_both_languages(name)
    assert outline(english) == outline(chinese)


@each_guide
def test_what_is_in_bold_is_worded_as_the_console_words_it(name):
    catalogue = _translations(CHINESE)
    english, chinese = (set(re.findall(r"\*\*(.+?)\*\*", text)) for text in in_both_languages(name))
    # A column's heading is kept under its name: "Margin add" is margin_add.
    worded = [
        ({source, source.replace("_", " ").capitalize()}, translated)
        for (source, _), translated in catalogue.items()
    ]
    named = [(forms & english, translated) for forms, translated in worded if translated in chinese]
    assert english == {form for forms, _ in named for form in forms}
    assert chinese == {translated for forms, translated in named if forms}
