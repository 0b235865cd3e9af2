"""A case holds a file's parts in the open. Its form says how they are wrapped into the file that is read."""

import gzip
import io
from contextlib import suppress
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from xlwt.CompoundDoc import XlsDoc

from tests.formats.made_up import xls
from tests.fuzz.sealing import sealed_export, sealed_pack

_BETWEEN = b"\n=====\n"


class Case(NamedTuple):
    form: str
    parts: dict[str, bytes]

    @classmethod
    def of(cls, form, content):
        return cls(form, {"file": content.encode() if isinstance(content, str) else content})

    @classmethod
    def parse(cls, stored):
        form, *parts = stored.split(_BETWEEN)
        named = (part.partition(b"\n") for part in parts)
        return cls(_text(form), {_text(name): content for name, _, content in named})

    def __bytes__(self):
        parts = (name.encode() + b"\n" + content for name, content in self.parts.items())
        return _BETWEEN.join([self.form.encode(), *parts])

    def wrapped(self):
        """Parts that are too damaged to wrap are read as they are."""
        with suppress(Exception):
            return FORMS[self.form](self.parts)
        return _joined(self.parts)


def _text(content):
    return content.decode(errors="replace")


def _joined(parts):
    return b"".join(parts.values())


def _zipped(parts):
    content = io.BytesIO()
    with ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(ZipInfo(name), part, ZIP_DEFLATED, 1)
    return content.getvalue()


def _compound_document(parts):
    content = io.BytesIO()
    XlsDoc().save(content, _joined(parts))
    return content.getvalue()


def _cell(text):
    """A number is marked with #."""
    with suppress(ValueError):
        return float(text[1:]) if text.startswith("#") else text
    return text


def _workbook(parts):
    lines = {name: _text(part).split("\n") for name, part in parts.items()}
    return xls({name: [map(_cell, line.split("\t")) for line in its] for name, its in lines.items()})


FORMS = {
    "plain": _joined,
    "gbk": lambda parts: _text(_joined(parts)).encode("gbk", "replace"),
    "utf-16": lambda parts: _text(_joined(parts)).encode("utf-16"),
    "gzip": lambda parts: gzip.compress(_joined(parts), 1),
    "zip": _zipped,
    "xls records": _compound_document,
    "xls cells": _workbook,
    "sealed export": lambda parts: sealed_export(_joined(parts)),
    "sealed pack": lambda parts: _zipped(sealed_pack(parts)),
}
