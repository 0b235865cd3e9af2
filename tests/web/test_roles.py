"""Who may do what, on every route."""

import gzip
import time
from io import StringIO
from zipfile import ZipFile

import pytest

from steelclear import Ledger, Refused
from steelclear.store.database import Database
from steelclear.web import bodies
from steelclear.web.work.routes import FORMS, WORK_PAGES
from tests.web.pages import EVERY_PAGE, client_of
from tests.web.staffed import CASH, DAY, NEXT, PASSWORD, Person, field_of

RANKS = [None, "vic", "cleo", "abe"]  # nobody, a viewer, a clerk and an approver
PAGES_FROM = {"/upload": 2, "/enter": 2, "/work": 2, "/break": 2}
FORMS_FROM = {"/password": 1, "/proposal": 3, "/policy": 3, "/users": 3}
API_FROM = {
    **dict.fromkeys(
        ("/imports", "/reconciliations", "/settlements", "/breaks/1/close", "/breaks/1/reopen"), 2
    ),
    **dict.fromkeys(("/proposals/1/approve", "/proposals/1/reject"), 3),
}


def barred(rank, least):
    return None if rank >= least else 403 if rank else 401


def refusal(answer):
    assert answer.status_code < 500
    return answer.status_code if answer.status_code in (401, 403) else None


@pytest.mark.parametrize("rank", range(4))
def test_every_route_takes_its_role(office, rank):
    person, name = Person(office, RANKS[rank]), RANKS[rank]
    for path in (*EVERY_PAGE, *WORK_PAGES):
        assert refusal(person.browser.get(path)) == barred(rank, PAGES_FROM.get(path, 1)), path
    for path in ("/views", "/views/margin", "/events", "/proposals", "/openapi.json"):
        assert refusal(office.api(name, path)) == barred(rank, 1), path
    head = office.desk.show("batches")[-1]
    for path in FORMS:
        assert refusal(person.send(path)) == barred(rank, FORMS_FROM.get(path, 2)), path
    for path, least in API_FROM.items():
        assert refusal(office.api(name, path, json={})) == barred(rank, least), path
    assert rank == 3 or office.desk.show("batches")[-1] == head


def test_no_route_that_writes_is_left_untried(office):
    paths = office.app.openapi()["paths"]
    assert {path.replace("{number}", "1") for path in paths if "post" in paths[path]} == {
        f"/api/v1{each}" for each in API_FROM
    }


def test_with_no_users_the_console_only_reads_unless_it_is_on_trial(desk):
    desk.record("account,type\nA,company")
    with client_of(desk) as client:
        assert client.get("/today").status_code == 200
        assert {
            client.post(path).status_code for path in (*FORMS, *(f"/api/v1{each}" for each in API_FROM))
        } == {403}
    with client_of(desk, trial=True) as client:
        form = {"form_token": field_of(client.get("/upload"), "form_token")}
        page = client.post("/upload", data=form, files={"files": ("a.csv", CASH(DAY, 5, "r"))})
        client.post("/work", data={**form, "job": field_of(page, "job"), "shown": 1, "step": "record"})
    assert [desk.show("batches")[-1][name] for name in ("operator", "operator_verified")] == ["demo", False]


def test_the_first_users_link_works_once(desk):
    desk.ledger.init()
    with client_of(desk) as client:
        form = {"name": "甲", "password": PASSWORD, "again": PASSWORD}
        assert client.post("/first-user", data={**form, "key": "guess"}).status_code == 403
        form["key"] = client.app.state.access.first_user_key
        assert client.post("/first-user", data={**form, "again": "other"}).status_code == 400
        assert client.post("/first-user", data=form).url.path == "/today"
        assert client.post("/first-user", data={**form, "name": "乙"}).status_code == 403
    assert [(row["name"], row["role"]) for row in desk.ledger.user_list()] == [("甲", "approver")]


def test_a_request_from_another_site_writes_nothing(office):
    clerk, form = Person(office, "cleo"), {"through": NEXT}
    signed = {**form, "form_token": clerk.form_token}
    tries = [
        clerk.browser.post("/settle", data=form),
        clerk.browser.post("/settle", data={**form, "form_token": Person(office, "abe").form_token}),
        clerk.browser.post("/settle", data=signed, headers={"origin": "http://other.example"}),
        clerk.browser.post(
            "/settle", data=signed, headers={"origin": "null", "sec-fetch-site": "cross-site"}
        ),
        clerk.browser.post("/api/v1/settlements", json=form),
    ]
    assert [each.status_code for each in tries] == [403] * 5
    assert str(office.desk.ledger.show("margin", from_day=DAY)[-1]["trading_day"]) == DAY


def test_wrong_passwords_are_slowed_and_the_right_one_then_waits_too(office, monkeypatch):
    def sign_in(password, name="cleo"):
        return office.client.post(
            "/sign-in", data={"name": name, "password": password}, follow_redirects=False
        ).status_code

    now = time.time()
    monkeypatch.setattr(time, "time", lambda: now)
    assert [sign_in("wrong") for _ in range(4)] == [401, 401, 401, 429]
    assert (sign_in(PASSWORD, "CLEO"), sign_in(PASSWORD, "abe")) == (429, 303)
    now += 2
    assert [sign_in("wrong"), sign_in(PASSWORD)] == [401, 429]
    now += 4
    assert sign_in(PASSWORD) == 303


def test_a_browser_left_signed_in_cannot_guess_the_password_at_full_speed(office, monkeypatch):
    clerk, now = Person(office, "cleo"), time.time()
    monkeypatch.setattr(time, "time", lambda: now)
    new = dict.fromkeys(("password", "again"), "another password")
    pages = [clerk.send("/password", present=each, **new) for each in ("a", "b", "c", PASSWORD)]
    assert ["Too many wrong passwords" in page.text for page in pages] == [False, False, False, True]


@pytest.mark.parametrize(
    ("action", "token_lasts"), [("revoke", False), ("disable", False), ("password", True)]
)
def test_a_users_sign_ins_and_tokens_can_be_ended(office, action, token_lasts):
    clerk = Person(office, "cleo")
    assert office.api("cleo", "/views").status_code == clerk.browser.get("/today").status_code == 200
    getattr(office.desk.ledger, f"user_{action}")("cleo", *["another password"] * token_lasts)
    assert (clerk.browser.get("/today").status_code, office.api("cleo", "/views").is_success) == (
        401,
        token_lasts,
    )


def test_signing_out_ends_the_sign_in_itself(office):
    browser = Person(office, "cleo").browser
    kept = {"cookie": f"steelclear_session={browser.cookies['steelclear_session']}"}
    browser.post("/sign-out")
    assert browser.get("/today", headers=kept).status_code == 401


def test_no_secret_or_its_hash_leaves_the_database(any_desk, tmp_path, monkeypatch):
    any_desk.record("account,type\nA,company", CASH(DAY, 5, "r"))
    any_desk.settle(DAY)
    monkeypatch.setattr("sys.stdin", StringIO(f"{PASSWORD}\n"))
    assert any_desk.run("user", "add", "cleo", "--role", "clerk", "--password-stdin").status == 0
    (token,) = any_desk.run("user", "token", "cleo").out.split()
    with Ledger(any_desk.db, user_token=token) as signed_in:
        signed_in.import_files(any_desk.file(CASH(NEXT, 6, "s")))
    assert [(row["operator"], row["operator_verified"]) for row in any_desk.show("batches")[-2:]] == [
        ("clerk", False),
        ("cleo", True),
    ]
    database = Database(any_desk.db)
    with database.reading() as connection:
        query = "SELECT password_hash, sha256 FROM users, user_tokens"
        hashes = connection.exec_driver_sql(query).one()
    database.close()
    assert hashes[0].startswith("$argon2id$")
    any_desk.ledger.export(tmp_path / "log.gz")
    any_desk.ledger.backup(tmp_path / "copy.db")
    any_desk.ledger.inquiry("A", from_day=DAY, to_day=DAY, output=tmp_path / "pack.zip")
    with ZipFile(tmp_path / "pack.zip") as pack:
        copies = [*map(pack.read, pack.namelist()), (tmp_path / "copy.db").read_bytes()]
    copies.append(gzip.decompress((tmp_path / "log.gz").read_bytes()))
    assert [
        each for each in (PASSWORD, token, *hashes) if any(each.encode() in copy for copy in copies)
    ] == []
    assert any_desk.ledger.verify() == []


@pytest.mark.parametrize(
    ("name", "password", "cause"),
    [
        ("ＣＬＥＯ", PASSWORD, "already a user cleo"),
        ("x\ny", PASSWORD, "printable"),
        ("new", "short", "8 to 256"),
    ],
)
def test_a_user_who_cannot_be_is_refused(office, name, password, cause):
    with pytest.raises(Refused, match=cause):
        office.desk.ledger.user_add(name, role="clerk", password=password)


def test_a_clerks_token_manages_no_users_and_no_policy(office):
    with Ledger(office.desk.db, user_token=office.desk.ledger.user_token("cleo")) as clerk:
        for act in (
            lambda: clerk.user_add("x", role="approver"),
            lambda: clerk.user_token("abe"),
            lambda: clerk.policy(approvals=False),
        ):
            with pytest.raises(Refused, match="takes the role approver"):
                act()


def test_a_body_past_its_limit_is_refused_whether_or_not_it_states_its_length(office, monkeypatch):
    monkeypatch.setattr(bodies, "LARGEST_UPLOAD_BYTES", 2 << 10)
    assert office.api("cleo", "/imports", "x" * 3000).status_code == 413
    headers = {"authorization": f"Bearer {office.tokens['cleo']}"}
    answer = office.client.post("/api/v1/settlements", content=iter([b" " * 40_000] * 2), headers=headers)
    assert (answer.status_code, answer.json()) == (413, {"detail": "a request may hold at most 64 KiB"})
