"""The manual leaves nothing out, and its links lead somewhere. tests/manual runs its examples."""

import re
import tomllib
from argparse import _SubParsersAction
from pathlib import Path

import pytest

from steelclear.cli.main import build_parser
from steelclear.domain.event_types import EVENT_TYPES
from steelclear.projections.catalogue import VIEWS

ROOT = Path(__file__).resolve().parents[1]
PAGES = sorted((ROOT / "docs").rglob("*.md")) + sorted(ROOT.glob("README*.md"))
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


@each_page
def test_the_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def named_in(*pages):
    """The first word of everything that is set as code."""
    return {code.split()[0] for page in pages for code in re.findall(r"`([^`]+)`", prose(page))}


def assumed_sections(table, name=""):
    if table.get("standing") == "assumed":
        yield name
    for key, value in table.items():
        for inner in value if isinstance(value, list) else [value]:
            if isinstance(inner, dict):
                yield from assumed_sections(inner, f"{name}.{key}".lstrip("."))


@pytest.fixture(scope="module")
def commands():
    return next(each for each in build_parser()._actions if isinstance(each, _SubParsersAction)).choices


@each_page
def test_a_link_to_a_section_finds_its_heading(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)", prose(page))
    assert [(file, to) for file, to in links if to not in anchors(page.parent / (file or page.name))] == []


def test_every_assumed_section_of_the_rulebooks_is_named():
    files = (
        each for each in (ROOT / "steelclear/rulebooks").rglob("*.toml") if each.parent.name != "notices"
    )
    rulebooks = (tomllib.loads(file.read_text()) for file in files)
    assumed = {section for rulebook in rulebooks for section in assumed_sections(rulebook)}
    assert {"rounding", "delivery.fee"} <= assumed
    assert assumed - named_in(ROOT / "docs/rules.md") - named_in(ROOT / "docs/rates.md") == set()


def test_every_command_and_view_is_named_on_the_commands_page(commands):
    assert {*commands, *VIEWS} - named_in(ROOT / "docs/commands.md") == set()


def test_the_help_of_show_names_every_view(commands):
    (view,) = (each for each in commands["show"]._actions if each.dest == "view")
    assert set(re.split(", | or ", view.help)) == set(VIEWS)


def test_every_event_type_is_listed_with_its_fields():
    rows = re.findall(r"^\| \w+ \| (`.+`) \| `(.+)` \|$", (ROOT / "docs/events.md").read_text(), re.MULTILINE)
    listed = {
        name.strip("`"): set(fields.split(", ")) for names, fields in rows for name in names.split(", ")
    }
    common = {"trading_day", "source", "line"}
    types = {
        name: set(kind.model_fields) - common for name, kind in EVENT_TYPES.items() if name != "Retracted"
    }
    assert listed == types


def test_every_article_is_listed_with_tests_that_exist():
    page = (ROOT / "docs/articles.md").read_text(encoding="utf-8")
    for file, name in re.findall(r"`(tests/\S+)::(\w+)`", page):
        assert f"\ndef {name}(" in (ROOT / file).read_text(encoding="utf-8"), name
    real, _, simulated = page.partition("## The simulated market")
    for text, column, last in ((real, 1, 49), (real, 2, 53), (real, 3, 55), (simulated, 1, 20)):
        cells = (line.split("|")[column] for line in text.splitlines() if line.startswith("|"))
        assert sorted({int(n) for cell in cells for n in re.findall(r"\d+", cell)}) == list(
            range(1, last + 1)
        )
