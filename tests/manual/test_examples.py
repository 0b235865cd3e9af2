"""The manual's examples run in an empty folder, against the installed package, and print what it shows."""

import subprocess
from pathlib import Path

import pytest

from tests.manual.examples import examples_in, not_printed, run
from tests.manual.installed import ROOT, environment, install, quick_command

DOCS = ROOT / "docs"
PAGES = {
    str(page.relative_to(DOCS)): examples
    for page in sorted(DOCS.rglob("*.md"))
    if (examples := examples_in(page.read_text(encoding="utf-8")))
}


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    install(folder := tmp_path_factory.mktemp("installed"))
    return folder


@pytest.fixture(scope="session")
def programs(installed, tmp_path_factory):
    with quick_command(installed, folder := tmp_path_factory.mktemp("quick")):
        yield folder, installed / "bin"


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_run(page, programs, tmp_path):
    printed = run(PAGES[page], tmp_path, environment(*programs))
    if page.startswith("guides/"):
        assert any(example.shown for example in PAGES[page])
        for example, output in zip(PAGES[page], printed, strict=True):
            assert not_printed(example.shown, output) == [], output


def test_the_real_command_prints_what_a_guide_shows(installed, tmp_path):
    examples = PAGES["guides/first-reconciliation.zh-CN.md"]
    printed = run(examples, tmp_path, environment(installed / "bin"))
    assert not_printed([line for each in examples for line in each.shown], "".join(printed)) == []


def test_an_example_cannot_import_the_checkout(programs, installed, tmp_path):
    code = "import sys, steelclear; print(steelclear.__file__, *sys.path, sep='\\n')"
    (printed,) = run(examples_in(f"```python\n{code}\n```"), tmp_path, environment(*programs))
    package, *path = printed.splitlines()
    assert Path(package).is_relative_to(installed)
    assert str(ROOT) not in path


def test_the_quick_command_refuses_as_the_real_one_does(programs, tmp_path):
    quick, real = (
        subprocess.run([each / "steelclear", "verify"], cwd=tmp_path, env=environment(), capture_output=True)
        for each in programs
    )
    assert (quick.returncode, quick.stdout, quick.stderr) == (2, real.stdout, real.stderr)


@pytest.mark.parametrize(
    "page", ["```sh\nfalse\ntrue\n```", "<!-- exit 1 -->\n```sh\ntrue\n```", "```sh\ncat README.md\n```"]
)
def test_an_example_that_goes_wrong_is_caught(page, tmp_path):
    with pytest.raises(AssertionError):
        run(examples_in(page), tmp_path, environment())


def test_a_figure_that_is_not_printed_is_caught():
    shown = ["A1 … 46.28 …", "Batch 3, seal …", "A1 … 6.28 …", "Batch 3"]
    assert not_printed(shown, "A1   0.00   46.28   no\nBatch 3, seal 9f\n") == shown[2:]
