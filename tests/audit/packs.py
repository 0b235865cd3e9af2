"""Making packs, and looking inside them."""

import io
import json
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import load_workbook

from tests.audit.stories import MON, TUE


def unzipped(source):
    with ZipFile(source) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(files, target):
    with ZipFile(target, "w", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return target


def pack(desk, folder, *accounts, first=MON, last=TUE, **options):
    """The pack's files, once it has verified."""
    path = folder / "pack.zip"
    desk.ledger.inquiry(*accounts, from_day=first, to_day=last, output=path, **options)
    assert desk.ledger.verify(path) == []
    return unzipped(path)


def sheet(files, name):
    """Rows under the English headings."""
    book = load_workbook(io.BytesIO(files["tables.xlsx"]))
    headings, *rows = next(each for each in book if each.title.endswith(name)).values
    return [dict(zip((heading.split()[-1] for heading in headings), row, strict=True)) for row in rows]


def naming(files, *names):
    """The workbook is not compressed, so its text can be searched too."""
    forms = [form for name in names for form in (name, json.dumps(name)[1:-1])]
    return [(file, form) for file, content in files.items() for form in forms if form.encode() in content]
