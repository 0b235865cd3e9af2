"""A statement's file is what its name says."""

import pytest

from steelclear.errors import Refused


@pytest.mark.parametrize("name", ["a.pdf", "a.XLS", "a.docx"])
def test_a_suffix_that_names_no_format_is_refused(books, tmp_path, name):
    ran = books.run("statement", "A1", "--output", tmp_path / name)
    assert (ran.status, "text (.txt), html (.html), xlsx (.xlsx), json (.json), csv (.csv)" in ran.err) == (
        2,
        True,
    )
    with pytest.raises(Refused, match="the formats are"):
        books.ledger.statement("A1", output=tmp_path / name)
    assert not (tmp_path / name).exists()


@pytest.mark.parametrize(
    ("name", "given", "format"),
    [
        ("a.txt", None, "text"),
        ("a", None, "text"),
        ("a.HTML", None, "html"),
        ("a.pdf", "text", "text"),
        ("a.dat", "json", "json"),
    ],
)
def test_the_suffix_or_the_option_chooses(books, tmp_path, name, given, format):
    file, expected = tmp_path / name, books.ledger.statement("A1", format=format)
    assert books.run("statement", "A1", "--output", file, *(["--format", given] if given else [])).status == 0
    assert file.read_bytes() == expected
    file.unlink()
    books.ledger.statement("A1", output=file, format=given)
    assert file.read_bytes() == expected


def test_a_statement_never_overwrites_a_ledger(books):
    with pytest.raises(Refused, match="is a database"):
        books.ledger.statement("A1", output=books.db, format="text")
