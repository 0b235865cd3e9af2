"""The harnesses on their seeds, and on what once broke a reader. atheris is not needed."""

from random import Random

import pytest

from steelclear import BadInput
from steelclear.audit.inquiry import contents as form
from tests.fuzz import seeds
from tests.fuzz.cases import FORMS, Case
from tests.fuzz.harnesses import HARNESSES, run
from tests.fuzz.mutation import mutated


@pytest.fixture(scope="module")
def made_up(traded, delivered, tmp_path_factory):
    folder = tmp_path_factory.mktemp("seeds")
    return {name: seeds.made_up(name, traded, delivered, folder) for name in HARNESSES}


@pytest.mark.parametrize("name", ["statements", "tables", "exports"])
def test_every_seed_is_read_after_it_is_stored_and_wrapped(made_up, tmp_path, name):
    for case in made_up[name]:
        assert Case.parse(bytes(case)) == case
        assert run(name, case, tmp_path), case.form


def test_a_pack_that_is_sealed_again_passes_every_hash(made_up, tmp_path):
    """The seeds of that form leave out the report and the workbook, so only those are found wrong."""
    for case in made_up["packs"]:
        wrong = [row["detail"].split()[0].rstrip(",") for row in run("packs", case, tmp_path)]
        assert wrong == ([form.REPORT, form.WORKBOOK] if case.form == "sealed pack" else [])


def test_the_seeds_use_every_form(made_up):
    assert {case.form for cases in made_up.values() for case in cases} == set(FORMS)


@pytest.mark.parametrize("name", HARNESSES)
def test_mutations_change_a_case_and_crash_no_reader(made_up, tmp_path, name):
    chance = Random(name)
    cases = [mutated(chance.choice(made_up[name]), chance, lambda old, _: old[1:]) for _ in range(6)]
    assert any(case not in made_up[name] for case in cases)
    for case in cases:
        run(name, case, tmp_path)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b'"trading_day":"2025-03-03"', b'"trading_day":"2025-03-33"'),
        (b'"operator_verified":0', b'"operator_verified":%d' % 2**63),
        (b"50597711", b"9" * 20),
        (b'\\"0.07\\"', b'\\"1e999\\"'),
        (b"50597711", b"[]"),
    ],
    ids=["no such day", "a huge number in a header", "a huge balance", "a huge rate", "a list for a balance"],
)
def test_an_export_that_is_sealed_but_senseless_is_refused_and_leaves_no_ledger(made_up, desk, old, new):
    content = made_up["exports"][1].parts["file"]
    assert old in content
    (path := desk.folder / "log.jsonl").write_bytes(
        Case.of("sealed export", content.replace(old, new)).wrapped()
    )
    with pytest.raises(BadInput, match=r"log\.jsonl.* cannot be read \(") as refusal:
        desk.ledger.restore(path)
    assert "verify" not in str(refusal.value)
    assert list(desk.folder.iterdir()) == [path]
