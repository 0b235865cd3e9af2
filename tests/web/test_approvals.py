"""With the policy on, a correction waits for an approver who is not its author."""

import pytest

from steelclear import AwaitsApproval, Ledger, Refused
from tests.golden.ledgers import stored
from tests.web.pages import client_of, text_of
from tests.web.staffed import CASH, DAY, NEXT, Office, Person, field_of, staffed

AS_SETTLED = "99996.50"


@pytest.fixture
def office(any_desk, quick_hashes):
    with staffed(any_desk) as office:
        any_desk.run("policy", "--approvals", "on")
        yield office


def test_a_correction_changes_nothing_until_another_approves_it(office):
    number = office.propose("abe")
    assert (office.propose("abe"), office.equity()) == (number, AS_SETTLED)
    (listed,) = office.api("vic", "/proposals").json()
    assert (listed["status"], listed["author"], listed["reason"]) == ("waiting", "abe", "advised late")
    assert {"figure": "equity", "before": AS_SETTLED, "after": "100003.50"}.items() <= listed["changes"][
        1
    ].items()
    tries = [
        office.api(name, f"/proposals/{number}/approve", json={}) for name in ("cleo", "abe", "ada", "ada")
    ]
    assert ([each.status_code for each in tries], office.equity()) == ([403, 403, 200, 409], "100003.50")
    batch = office.desk.show("batches")[tries[2].json()["batch"] - 1]
    told = [batch[name] for name in ("operator", "operator_verified", "approved_by", "reason")]
    assert (told, office.desk.ledger.verify()) == (["abe", True, "ada", "advised late"], [])


def test_a_rejection_needs_its_reason_and_is_final(office):
    path = f"/proposals/{office.propose()}"
    assert office.api("abe", f"{path}/reject", json={}).status_code == 400
    assert office.api("abe", f"{path}/reject", json={"reason": "no advice on file"}).status_code == 200
    assert (office.api("ada", f"{path}/approve", json={}).status_code, office.equity()) == (409, AS_SETTLED)
    assert office.api("vic", "/proposals").json()[0]["decision_note"] == "no advice on file"


def test_an_effect_that_has_changed_must_be_seen_again(office):
    path = f"/proposals/{office.propose()}/approve"
    office.desk.settle(NEXT)
    changed = office.api("abe", path, json={})
    assert (changed.status_code, office.equity()) == (409, AS_SETTLED)
    assert {row["trading_day"] for row in changed.json()["changes"]} == {DAY, NEXT}
    assert office.api("abe", path, json={"effect": changed.json()["effect"]}).status_code == 200


def test_an_approvers_page_approves_only_what_it_showed(office):
    first, second, approver = office.propose(), office.propose(amount=9, ref="later"), Person(office, "abe")
    effect = field_of(approver.browser.get(f"/proposal?number={second}"), "effect")
    office.api("abe", f"/proposals/{first}/approve", json={})
    assert approver.send("/proposal", number=second, effect=effect, step="approve").status_code == 409
    page = approver.browser.get(f"/proposal?number={second}")
    assert "has changed since" in text_of(page.text)
    approver.send("/proposal", number=second, effect=field_of(page, "effect"), step="approve")
    assert office.equity() == "100012.50"


def test_the_command_line_and_python_cannot_get_round_it(office, monkeypatch):
    desk = office.desk
    late, head = desk.file(CASH(DAY, 7, "late")), desk.show("batches")[-1]
    assert head["command"] == "policy --approvals on"
    assert desk.run("import", late, "--correct", "--reason", "late", "--dry-run").status == 0
    assert desk.run("import", late, "--correct", "--reason", "late").status == 2
    with pytest.raises(Refused, match="needs a second person"):
        desk.ledger.adopt(published_rates=True, correct=True, reason="rates")
    assert desk.show("batches")[-1] == head
    monkeypatch.setenv("STEELCLEAR_USER_TOKEN", desk.ledger.user_token("abe"))
    ran = desk.run("adopt", "--published-rates", "--correct", "--reason", "rates")
    assert (ran.status, "proposal 1" in ran.err, desk.one("margin")["margin"]) == (1, True, "1750.00")
    office.api("ada", "/proposals/1/approve", json={})
    assert desk.one("margin")["margin"] == "2450.00"


def test_what_is_no_correction_needs_nobody(office):
    assert office.api("cleo", "/imports", CASH(NEXT, 7, "new")).status_code == 200
    assert office.api("cleo", "/settlements", json={"through": NEXT}).json()["days"] == [NEXT]


def test_restating_an_old_ledger_waits_too(desk):
    stored("undeliverable", desk.db)
    for name in ("abe", "ada"):
        desk.ledger.user_add(name, role="approver")
    desk.ledger.policy(approvals=True)
    with (
        Ledger(desk.db, user_token=desk.ledger.user_token("abe")) as signed_in,
        pytest.raises(AwaitsApproval),
    ):
        signed_in.restate(reason="the mend")
    with client_of(desk) as client:
        assert Office(desk, client).api("ada", "/proposals/1/approve", json={}).status_code == 200
    assert desk.one("margin", account="MILL")["equity"] == "703959.20"
