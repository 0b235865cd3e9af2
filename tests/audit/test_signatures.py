"""An attestation pins a ledger, and a signature pins a pack."""

import json
import shutil
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

import pytest

from steelclear.audit.inquiry.packing import contents_of, files_of
from steelclear.audit.inquiry.signature import signature_files
from steelclear.audit.keys import read_signing_key
from steelclear.errors import Refused
from tests.audit.packs import pack, unzipped, zipped
from tests.audit.stories import MON, TUE
from tests.audit.test_verify import three_days
from tests.desk import run_sql
from tests.openssl import openssl_accepts

ATTESTED = "--public-key", "key.pub", "--attestation", "today"
ADDED = "signed.json", "signed.json.sig"
CUT_SHORT = "DELETE FROM events WHERE batch = 5", "DELETE FROM batches WHERE batch = 5"


@pytest.fixture(autouse=True)
def _keys(desk, monkeypatch):
    monkeypatch.chdir(desk.folder)
    desk.ledger.keygen("key")
    desk.ledger.keygen("other")


def attested(desk):
    three_days(desk)
    assert desk.run("attest", "--key", "key", "--output", "today").status == 0
    return desk


def verdict(desk, *arguments):
    ran = desk.run("verify", *arguments, "--format", "json")
    return ran.status, {row["check"] for row in ran.rows}


def flipped(content, at):
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


def lines(content):
    return [json.loads(line) for line in content.splitlines()]


def signed(ledger_desk, account="EAST1", first=MON, last=TUE):
    scope = "--account", account, "--from", first, "--to", last
    assert ledger_desk.run("inquiry", *scope, "--key", "key", "--output", "signed.zip").status == 0
    return unzipped("signed.zip")


def pack_verdict(desk, files, *arguments):
    return verdict(desk, zipped(files, Path("edited.zip")), *arguments)


def test_openssl_accepts_an_attestation_of_the_newest_batch(desk):
    newest, stated = attested(desk).show("batches")[-1], json.loads(Path("today").read_text())
    assert (stated["batch"], stated["seal"], newest["batch"]) == (5, newest["seal"], 5)
    assert stated["recorded_at"] < stated["signed_at"]
    assert openssl_accepts("today", "key.pub")
    assert not openssl_accepts("today", "other.pub")


def test_an_attestation_still_holds_as_the_ledger_grows_and_says_how_far_it_reaches(any_desk):
    assert "attested batch 5" in attested(any_desk).run("verify", *ATTESTED).out
    any_desk.ledger.firm("Made Up")
    ran = any_desk.run("verify", *ATTESTED)
    assert (ran.status, "does not cover the 1 later batch" in ran.out) == (0, True)


def test_a_wrong_key_a_changed_byte_and_a_missing_signature_fail_an_attestation(desk):
    failed = 1, {"signature"}
    assert verdict(attested(desk), "--public-key", "other.pub", "--attestation", "today") == failed
    for path in Path("today"), Path("today.sig"):
        sound = path.read_bytes()
        for edited in flipped(sound, 0), flipped(sound, 63), sound + b"\n", sound[:-1], b"":
            path.write_bytes(edited)
            assert verdict(desk, *ATTESTED) == failed
        path.write_bytes(sound)
    Path("today.sig").unlink()
    assert verdict(desk, *ATTESTED) == failed


def test_a_ledger_cut_short_or_sealed_again_fails_only_against_its_attestation(desk):
    run_sql(attested(desk), *CUT_SHORT)
    desk.ledger.rebuild()
    assert (verdict(desk), verdict(desk, *ATTESTED)) == ((0, set()), (1, {"attestation"}))
    assert "cut short" in desk.ledger.verify(public_key="key.pub", attestation="today")[0]["detail"]
    desk.ledger.firm("Made Up")
    assert (verdict(desk), verdict(desk, *ATTESTED)) == ((0, set()), (1, {"attestation"}))
    assert "rewritten" in desk.ledger.verify(public_key="key.pub", attestation="today")[0]["detail"]


def test_a_good_attestation_does_not_excuse_an_event_dropped_from_the_ledger(desk):
    run_sql(attested(desk), "DELETE FROM events WHERE batch = 3 AND subject = 'A'")
    assert verdict(desk, *ATTESTED) == (1, {"seal"})


@pytest.mark.parametrize(
    "damage",
    ["UPDATE batches SET operator = 'another' WHERE batch = 3", "DELETE FROM batches WHERE batch = 3"],
)
def test_a_broken_chain_is_not_attested(desk, damage):
    three_days(desk)
    run_sql(desk, damage)
    ran = desk.run("attest", "--key", "key", "--output", "today")
    assert (ran.status, "broken at batch 3" in ran.err, list(desk.folder.glob("today*"))) == (2, True, [])


@pytest.mark.parametrize("output", ["key", "key.pub", "ledger.db", "ledger.db-wal", "input1.csv", "linked"])
def test_attest_replaces_nothing_but_an_attestation(desk, output):
    attested(desk).ledger.attest("key", "today")
    Path("linked.sig").symlink_to("key")
    kept = {name: Path(name).read_bytes() for name in ("key", "key.pub", "input1.csv")}
    with pytest.raises(Refused, match="would be destroyed"):
        desk.ledger.attest("key", output)
    assert kept == {name: Path(name).read_bytes() for name in kept}
    assert verdict(desk, *ATTESTED) == (0, set())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("verify --public-key key.pub", "give --attestation or a pack"),
        ("verify --attestation today", "needs --public-key"),
        ("verify pack.zip --attestation today", "needs --public-key"),
        ("verify --public-key key.pub --attestation absent", "cannot read absent"),
        ("verify --public-key key.pub --attestation today --output today.sig", "would destroy"),
        ("attest --key key", "give --output"),
        ("keygen", "give --output"),
        ("attest --key key --output today", "there is no ledger"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(desk, arguments, cause):
    ran = desk.run(*arguments.split())
    assert (ran.status, cause in ran.err) == (2, True)


def test_a_signed_pack_is_the_unsigned_one_with_a_statement_that_openssl_accepts(delivered, desk):
    days = {"first": "2025-03-03", "last": "2025-03-31"}
    files, plain = signed(delivered, "MILL", **days), pack(delivered, desk.folder, "MILL", **days)
    assert files == plain | {name: files[name] for name in ADDED}
    stated = json.loads(files["signed.json"])
    assert stated["files"] == {name: sha256(content).hexdigest() for name, content in plain.items()}
    assert stated["scope"] == json.loads(plain["pack.json"])
    assert stated["events"] == [each["event"]["position"] for each in lines(plain["events.jsonl"])] != []
    assert stated["withheld"] == [each["position"] for each in lines(plain["withheld.jsonl"])] != []
    shutil.unpack_archive("signed.zip", "opened")
    assert openssl_accepts("opened/signed.json", "key.pub")
    ran = desk.run("verify", "signed.zip", "--public-key", "key.pub")
    assert (ran.status, f"The key {stated['key']} signed the pack" in ran.out) == (0, True)
    ran = desk.run("verify", "signed.zip")
    assert (ran.status, "not checked against a known key" in ran.out) == (0, True)


def test_a_wrong_key_or_a_stripped_signature_fails_a_pack(traded, desk):
    files, failed = signed(traded), (1, {"signature"})
    assert pack_verdict(desk, files, "--public-key", "other.pub") == failed
    for stripped in ADDED, ADDED[:1], ADDED[1:]:
        rest = {name: content for name, content in files.items() if name not in stripped}
        assert pack_verdict(desk, rest, "--public-key", "key.pub") == failed
        assert pack_verdict(desk, rest) == ((0, set()) if stripped == ADDED else failed)


@pytest.mark.parametrize("options", [(), ("--public-key", "key.pub")])
def test_a_changed_byte_in_any_file_fails_a_signed_pack(traded, desk, options):
    files = signed(traded)
    edits = [
        (name, flipped(content, len(content) // 2) if content else b"\n") for name, content in files.items()
    ]
    edits += [("pack.json", files["pack.json"].replace(b'"version":', b'"version":9'))]
    edits += [("signed.json", files["signed.json"] + b" ")]
    for name, edited in edits:
        assert pack_verdict(desk, {**files, name: edited}, *options)[0] == 1, name


@pytest.mark.parametrize("kind", ["proved", "withheld"])
def test_a_dropped_event_is_named_though_every_file_was_written_again(delivered, desk, kind):
    files = signed(delivered, "MILL", "2025-03-03", "2025-03-31")
    contents = contents_of(files)
    *kept, dropped = getattr(contents, kind)
    thinned = replace(contents, **{kind: kept})
    forged = files | files_of(thinned)
    findings = desk.ledger.verify(zipped(forged, Path("forged.zip")), public_key="key.pub")
    position = (dropped.event if kind == "proved" else dropped).position
    assert any(row["check"] == "signature" and f"event {position} was" in row["detail"] for row in findings)
    forged |= signature_files(forged, thinned, read_signing_key(Path("other")))
    status, checks = pack_verdict(desk, forged, "--public-key", "key.pub")
    assert (status, "signature" in checks) == (1, True)


def test_a_statement_that_its_key_signed_must_still_be_true(traded, desk):
    files = signed(traded)
    untrue = json.dumps(json.loads(files["signed.json"]) | {"events": []}).encode()
    files |= zip(ADDED, (untrue, read_signing_key(Path("key")).sign(untrue)), strict=True)
    assert pack_verdict(desk, files, "--public-key", "key.pub") == (1, {"signature"})


def test_an_attestation_and_a_packs_statement_cannot_pass_for_each_other(desk):
    files = signed(attested(desk), "A", "2025-03-03", "2025-03-05")
    swapped = files | dict(
        zip(ADDED, (Path("today").read_bytes(), Path("today.sig").read_bytes()), strict=True)
    )
    (finding,) = desk.ledger.verify(zipped(swapped, Path("swapped.zip")), public_key="key.pub")
    assert "is no statement of a pack" in finding["detail"]
    shutil.unpack_archive("signed.zip", "opened")
    (finding,) = desk.ledger.verify(public_key="key.pub", attestation="opened/signed.json")
    assert "is signed, but is no attestation" in finding["detail"]


def test_an_attestation_exposes_a_signed_pack_of_a_rewritten_ledger(desk):
    scope = "A", "2025-03-03", "2025-03-04"
    assert pack_verdict(desk, signed(attested(desk), *scope), *ATTESTED) == (0, set())
    run_sql(desk, *CUT_SHORT)
    desk.ledger.rebuild()
    desk.ledger.firm("Made Up")
    files = signed(desk, *scope)
    assert pack_verdict(desk, files, "--public-key", "key.pub") == (0, set())
    assert pack_verdict(desk, files, *ATTESTED) == (1, {"attestation"})


@pytest.mark.parametrize("name", ["form1-trading", "form2-delivery"])
def test_a_signature_wraps_a_pack_of_an_earlier_form(desk, name):
    files = unzipped(Path(__file__).with_name(f"{name}.zip"))
    assert pack_verdict(desk, files, "--public-key", "key.pub") == (1, {"signature"})
    files |= signature_files(files, contents_of(files), read_signing_key(Path("key")))
    assert pack_verdict(desk, files, "--public-key", "key.pub") == (0, set())
