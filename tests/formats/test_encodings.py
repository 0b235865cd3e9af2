"""An encoding is chosen on evidence, and a doubt is said."""

import pytest


def accounts(*names):
    return "account,type,name\n" + "".join(f"A{at},person,{name}\n" for at, name in enumerate(names))


@pytest.mark.parametrize(
    ("name", "codec"),
    [
        *((name, "gbk") for name in ("叶强", "陆平", "郑伟", "谢小平", "陈军", "王喆", "陳國華", "A区")),
        *((name, "utf-8") for name in ("José", "Müller", "Иван Петров", "Σοφία", "Nguyễn", "张伟", "±5")),
        *(("上海钢铁贸易有限公司" * 9, codec) for codec in ("utf-16-le", "utf-16-be")),
    ],
)
def test_a_name_is_read_as_it_was_written(read, name, codec):
    reading = read(accounts(name).encode(codec))
    assert (reading.records[0].name, reading.notes) == (name, [])


@pytest.mark.parametrize(
    ("name", "codec", "note"),
    [
        ("中華鋼鐵公司", "big5", "read as Big5"),
        ("王小明", "big5", "read as Big5"),
        ("曹俊", "big5", "read as Big5"),
        ("Müller", "cp1252", "read as Windows-1252"),
        ("José García", "latin-1", "read as Windows-1252"),
        ("Ян", "utf-8", "would be '携薪' in GBK"),
        ("李玥", "gbk", "ambiguous"),
    ],
)
def test_an_unusual_or_doubtful_encoding_is_named(read, name, codec, note):
    reading = read(accounts(name).encode(codec))
    assert reading.records[0].name == name
    assert note in reading.notes[0]


def test_utf16_needs_no_mark_even_under_a_long_chinese_title(read):
    assert read(("客户名单" * 40 + "\n" + accounts("孙丽")).encode("utf-16-le")).records[0].name == "孙丽"


def test_two_encodings_in_one_file_are_refused(read):
    content = accounts("孙丽").encode() + "B,person,陈军\n".encode("gbk")
    assert "line 3: it mixes encodings, or is damaged: line 2 has UTF-8" in read.refusal(content)


@pytest.mark.parametrize("first", ["sep=;", '"sep=;"', "\ufeffsep=;", "sep=^"])
def test_excels_first_line_names_the_delimiter(read, first):
    table = "account;type;name\nA1;person;a,b,c,d,e,f,g\n".replace(";", first.strip('"')[-1])
    assert read(f"{first}\r\n{table}").records[0].name == "a,b,c,d,e,f,g"


def test_a_line_is_measured_in_characters_wherever_it_starts(read):
    assert "line 2: it has a line of more than" in read.refusal(accounts("," * 1_048_570))
    assert len(read(accounts("," * 1_048_560)).records) == 1


def test_a_big5_name_that_is_also_common_gbk_is_not_passed_in_silence(read):
    assert "would be '郭濤' in Big5" in read(accounts("郭濤").encode("big5")).notes[0]


@pytest.mark.parametrize("codec", ["gbk", "utf-16", "utf-16-be"])
def test_the_old_mark_at_a_files_end_is_not_a_row(read, codec):
    assert len(read((accounts("孙丽") + "\x1a").encode(codec)).records) == 1
