"""With a key, each day's outbox holds a signed attestation."""

import json

import pytest

from steelclear.errors import Refused
from tests.desk import run_sql
from tests.openssl import openssl_accepts
from tests.scheduler.office import ACCOUNTS, CASH, MONDAY, TUESDAY, fill, prices, rows


@pytest.fixture
def key(office):
    office.send(
        accounts=ACCOUNTS, cash=CASH, fills=fill(MONDAY), monday=prices(MONDAY), tuesday=prices(TUESDAY)
    )
    office.desk.ledger.keygen(office.desk.folder / "key", passphrase="made up")
    return office.desk.folder / "key"


def run(office, key, passphrase="made up"):
    config = office.config("still_seconds = 0")
    return office.desk.ledger.run(office.inbox, config=config, key=key, passphrase=passphrase, once=True)


def attested_seal(office, key, day):
    file = office.outbox / day / "attestation.json"
    assert openssl_accepts(file, f"{key}.pub")
    assert office.desk.ledger.verify(public_key=f"{key}.pub", attestation=file) == []
    listed = {row["file"]: row["seal"] for row in rows(file.with_name("manifest.csv"))}
    assert (
        listed["attestation.json"] == listed["attestation.json.sig"] == json.loads(file.read_text())["seal"]
    )
    return listed["attestation.json"]


def test_each_day_is_attested_and_a_corrected_day_again(office, key):
    first = run(office, key).seal
    assert [attested_seal(office, key, day) for day in (MONDAY, TUESDAY)] == [first, first]
    office.desk.correct(prices(TUESDAY, 3510))
    second = run(office, key).seal
    assert [attested_seal(office, key, day) for day in (MONDAY, TUESDAY)] == [first, second] != [first, first]


@pytest.mark.parametrize("as_a_setting", [False, True])
def test_the_command_line_takes_the_key_as_an_option_or_a_setting(office, key, monkeypatch, as_a_setting):
    monkeypatch.setenv("STEELCLEAR_KEY_PASSPHRASE", "made up")
    config = office.config("still_seconds = 0", f"key = '{key if as_a_setting else 'overridden'}'")
    option = () if as_a_setting else ("--key", key)
    ran = office.desk.run("run", "--inbox", office.inbox, "--once", "--config", config, *option)
    assert attested_seal(office, key, TUESDAY) in ran.out


def test_a_key_that_cannot_be_used_stops_the_scheduler_before_it_does_anything(office, key):
    for given, passphrase, cause in [
        (key, "another", "does not open"),
        (f"{key}.pub", None, "is a public key"),
        (office.inbox / "key", None, "cannot be kept in the inbox"),
        (office.outbox / "key", None, "cannot be kept in the inbox"),
        ("", None, "--key is empty"),
        (None, "made up", "but no key"),
    ]:
        with pytest.raises(Refused, match=cause):
            run(office, given, passphrase)
    assert sorted(path.name for path in office.desk.folder.iterdir()) == [
        "inbox",
        "key",
        "key.pub",
        "settings.toml",
    ]


def test_a_broken_chain_gets_no_attestation(office, key):
    run(office, key)
    before = (office.outbox / TUESDAY / "attestation.json").read_bytes()
    office.desk.correct(prices(TUESDAY, 3510))
    run_sql(office.desk, "UPDATE batches SET operator = 'another' WHERE batch = 2")
    with pytest.raises(Refused, match="broken at batch 2"):
        run(office, key)
    assert (office.outbox / TUESDAY / "attestation.json").read_bytes() == before
