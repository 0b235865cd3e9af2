"""The inquiry page: choose, review, download."""

from hashlib import sha256

from steelclear.audit.inquiry.checking import verify_pack
from tests.web.pages import links, rows, text_of
from tests.web.staffed import CASH, DAY, NEXT, Person, field_of

ASKED = {"holder": "A", "from_day": DAY, "to_day": NEXT}
SCRIPT = "<script>alert(1)</script>"


def hidden(page):
    return {name: field_of(page, name) for name in (*ASKED, "batch", "sha256")}


def test_a_viewer_reviews_the_free_text_and_downloads_that_very_pack(office):
    office.desk.record(CASH(NEXT, 5, SCRIPT))
    browser = Person(office, "vic").browser
    page = browser.get("/inquiry", params=ASKED)
    assert {"first", SCRIPT} <= {row["Text"] for row in rows(page, "texts")}
    assert ("<script>" in page.text, "Record in the log" in page.text) == (False, False)
    office.desk.record(CASH(NEXT, 6, "unreviewed"))
    (link,) = (each for each in links(page.text) if "inquiry.zip" in each)
    (path := office.desk.folder / "pack.zip").write_bytes(browser.get(link).content)
    assert (verify_pack(path), sha256(path.read_bytes()).hexdigest()) == ([], field_of(page, "sha256"))
    assert "No free text" in browser.get("/inquiry", params=ASKED | {"text": "withheld"}).text


def test_a_clerk_records_who_made_it(office):
    clerk = Person(office, "cleo")
    page = clerk.browser.get("/inquiry", params=ASKED)
    assert clerk.send("/inquiry", **hidden(page) | {"sha256": "0" * 64}).status_code == 400
    clerk.send("/inquiry", **hidden(page))
    digest = sha256(clerk.send("/inquiry", **hidden(page)).content).hexdigest()
    (made,) = rows(clerk.browser.get("/inquiry"), "packs")
    assert (made["Operator"], made["SHA-256"][:12]) == ("cleo", digest[:12])


def test_a_mistake_is_explained_above_the_form_as_it_was_filled(office):
    page = Person(office, "vic").browser.get("/inquiry", params=ASKED | {"holder": "B", "lang": "zh"})
    assert ("不存在客户 B" in text_of(page.text), field_of(page, "holder")) == (True, "B")
