"""Chooses a text's encoding by which reading makes words, since short texts decode under several."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from steelclear.formats.tables.sheets import HEAD_BYTES, Unreadable, decoded_slices
from steelclear.formats.values import quoted
from steelclear.messages import say

_UTF8, _GBK, _BIG5, _WESTERN = "utf-8", "gb18030", "cp950", "cp1252"
_NAMES = {_UTF8: "UTF-8", _GBK: "GBK", _BIG5: "Big5", _WESTERN: "Windows-1252"}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARATION = re.compile(rb"""\s*<.*?(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.IGNORECASE | re.DOTALL)
# Latin-1 is left out: servers declare it by default, whatever they send.
_DECLARABLE = {"utf-8": _UTF8, "utf8": _UTF8, "big5": _BIG5, "shift_jis": "cp932", "windows-1251": "cp1251"}
_DECLARABLE |= dict.fromkeys(("gb2312", "gbk", "gb18030", "x-gbk", "cp936"), _GBK)
_ALPHABETS = ("cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257")
_SEPARATORS = "\r\n,\t;|<>"
# In UTF-16 every other byte is the upper half of a character, which these almost never are.
_NARROW_PAIR = re.compile(rb"[,1-9A-M]{2}")
_SAMPLE_BYTES, _SAMPLE_WORDS = 1 << 18, 2_000
# The second byte of a GBK or Big5 character can be any of @ to ~.
_WORD = re.compile(rb"[0-9A-Za-z]{0,20}(?:[\x80-\xff][@-~]?[0-9A-Za-z]*)+")
_UTF8_CHINESE = re.compile(
    rb"[\xe4-\xe9](?<![\x80-\xff].)[\x80-\xbf]{2}(?:[\xe3-\xe9\xef][\x80-\xbf]{2})+(?![\x80-\xff])", re.DOTALL
)
# Where a file's only Chinese is a name or two, a surname is the best evidence to be had.
_SURNAMES = (
    "王李张刘陈杨黄赵吴周徐孙马朱胡郭何高林罗郑梁谢宋唐许韩冯邓曹彭曾肖萧田董袁潘于蒋蔡余杜叶程苏魏吕"
    "丁任沈姚卢姜崔钟谭陆汪范金石廖贾夏韦付傅方白邹孟熊秦邱江尹薛闫阎段雷侯龙史陶黎贺顾毛郝龚邵万钱严"
    "覃武戴莫孔向汤洪赖庄張劉陳楊黃趙吳孫馬羅鄭謝許韓馮鄧蕭於蔣餘葉蘇呂盧鍾譚陸範賈韋鄒閆閻龍賀顧龔萬"
    "錢嚴湯賴莊"
)
# How unlikely a character is in an office's Chinese.
_COMMON, _UNCOMMON, _RARE, _ALIEN = 0, 1, 2, 6


class Encoding(NamedTuple):
    codec: str
    doubt: str = ""  # for a note, where the evidence did not settle it


class _Fault(NamedTuple):
    line: int  # at which the content stops decoding
    is_cut: bool  # only because it ends


def encoding_of(content: bytes) -> Encoding:
    """An encoding under which the whole content decodes."""
    marked = next((codec for mark, codec in _MARKS if content.startswith(mark)), None)
    if codec := marked or _unmarked_utf16(content[:HEAD_BYTES]):
        if not _decodes(content, codec):
            raise _refusal(content, codec)
        return Encoding(codec)
    if content.isascii():
        return Encoding("ascii")
    words = _sample(content)
    found = _DECLARATION.match(content[:4096])
    declared = _DECLARABLE.get(found[1].decode().lower()) if found else None
    if _decodes(content, _UTF8):
        chosen = _utf8_or_gbk(content, words)
        is_settled = declared == _UTF8 or (declared == _GBK and chosen.doubt and _decodes(content, _GBK))
        return Encoding(declared) if declared and is_settled else chosen
    _refuse_if_partly_utf8(content)
    if declared and _decodes(content, declared):
        return Encoding(declared)
    return _legacy(content, words)


def _unmarked_utf16(head: bytes) -> str | None:
    """There, a separator is paired with a zero byte. A CTP dump has zero bytes too."""
    if b"\0" not in head:
        return None
    paired, codec = max(
        (sum(map(head.decode(codec, "ignore").count, _SEPARATORS)), codec)
        for codec in ("utf-16-le", "utf-16-be")
    )
    return codec if paired > 1 + len(_NARROW_PAIR.findall(head)) else None


def _fault(content: bytes, codec: str) -> _Fault | None:
    try:
        for _ in decoded_slices(content, codec):
            pass
    except UnicodeDecodeError as error:
        is_cut = "end of data" in error.reason or error.reason.startswith(("incomplete", "truncated"))
        near = content.find(error.object) + error.start
        return _Fault(content.count(b"\n", 0, max(near, 0)) + 1, is_cut)
    return None


def _decodes(content: bytes, codec: str) -> bool:
    return _fault(content, codec) is None


def _refusal(content: bytes, *tried: str) -> Unreadable:
    faults = [fault for codec in tried if (fault := _fault(content, codec))]
    if any(fault.is_cut for fault in faults):
        return Unreadable(say("it ends in the middle of a character: it was cut off"))
    cause = say("it is not a workbook, nor text in UTF-8, GBK or UTF-16: save it as UTF-8")
    return Unreadable(cause, max(fault.line for fault in faults))


def _sample(content: bytes) -> list[bytes]:
    """The first few distinct words that are not ASCII."""
    return list(dict.fromkeys(_words(content)))[:_SAMPLE_WORDS]


def _words(content: bytes) -> Iterator[bytes]:
    left = _SAMPLE_BYTES
    for start in range(0, len(content), HEAD_BYTES):
        if not content[start : start + HEAD_BYTES].isascii():
            # From a line's start to a line's end, so that no character is cut in two.
            first = content.rfind(b"\n", max(start - HEAD_BYTES, 0), start) + 1 or start
            last = content.find(b"\n", start + HEAD_BYTES, start + 2 * HEAD_BYTES)
            for line in content[first : last if last > 0 else start + HEAD_BYTES].splitlines():
                if not line.isascii():
                    yield from _WORD.findall(line)
                    left -= len(line)
            if left <= 0:
                return


def _encoded(text: str, codec: str) -> bytes:
    with suppress(UnicodeEncodeError):
        return text.encode(codec)
    return b""


def _oddness(character: str, codec: str = _GBK) -> int:
    """Both standards put punctuation first, then the common characters, then the rest."""
    simplified, traditional = _encoded(character, "gb2312"), _encoded(character, _BIG5)
    is_han = "\u4e00" <= character <= "\u9fff"
    is_common_traditional = b"\xa4\x40" <= traditional <= b"\xc6\x7e"
    if character.isascii():
        return _COMMON
    if codec == _BIG5:
        return _COMMON if b"\xa1" < traditional <= b"\xc6\x7e" else _RARE if is_han else _ALIEN
    if simplified and (b"\xb0" < simplified < b"\xd8" or simplified < b"\xa4"):
        return _COMMON
    return _ALIEN if not is_han else _UNCOMMON if simplified or is_common_traditional else _RARE


def _oddities(word: bytes, codec: str) -> list[int]:
    return [_oddness(each, codec) for each in word.decode(codec, "replace") if not each.isascii()]


def _is_spelt(word: str) -> bool:
    """Whether it could be a word of one alphabet, or a figure with its sign."""
    letters = "".join(filter(str.isalpha, word))
    signs = [each for each in word if not (each.isalpha() or each.isascii())]
    if len(set(signs)) > 1 or not any(_encoded(word, alphabet) for alphabet in _ALPHABETS):
        return False
    if letters.isascii():
        return True
    is_latin, has_plain = max(letters) < "\u0250", min(letters).isascii()
    is_cased = word.istitle() or word.isupper() or word == word.lower() or (has_plain and word[-1].islower())
    is_whole = has_plain or len(letters) == 1 if is_latin else not has_plain
    return is_cased and is_whole and not re.search(r"[A-Z]{2}[^\0-\xde]", word) and (has_plain or not signs)


def _is_surely_spelt(word: str) -> bool:
    """Too long, or too bound up with ASCII, to be Chinese by chance."""
    return _is_spelt(word) and (len(word) >= 4 or any(map(str.isascii, word)))


def _is_western(word: bytes) -> bool:
    plain = sum(byte < 0x80 for byte in word)
    return 2 * plain >= len(word) and _is_surely_spelt(word.decode(_WESTERN, "replace"))


def _are_names(words: list[bytes], codec: str) -> bool:
    return all(len(word) >= 4 and word.decode(codec, "replace")[0] in _SURNAMES for word in words)


def _utf8_or_gbk(content: bytes, words: list[bytes]) -> Encoding:
    for_utf8, for_gbk, open_words = 0, list[bytes](), list[bytes]()
    for word in words:
        text = word.decode(errors="ignore")
        is_chinese = max(_oddities(word, _GBK), default=_ALIEN) <= _UNCOMMON
        is_wide = any(each >= "\u0800" and (not is_chinese or _oddness(each) <= _UNCOMMON) for each in text)
        if is_wide or _is_surely_spelt(text) or (_is_spelt(text) and not is_chinese):
            for_utf8 += 1
        else:
            (for_gbk if is_chinese and not _is_spelt(text) else open_words).append(word)
    if for_utf8:
        narrow = [word for word in for_gbk if max(word.decode(errors="ignore"), default="") < "\u0800"]
        return _doubted(_UTF8, _GBK, narrow[0]) if narrow else Encoding(_UTF8)
    if not _decodes(content, _GBK):
        return Encoding(_UTF8)
    return Encoding(_GBK) if for_gbk else _doubted(_UTF8, _GBK, open_words[0])


def _refuse_if_partly_utf8(content: bytes) -> None:
    """Much UTF-8 Chinese also decodes as GBK, so two files joined would pass for one."""
    line, is_cut = _fault(content, _UTF8) or (0, False)
    for found in _UTF8_CHINESE.finditer(content):
        if all(_oddness(each) <= _UNCOMMON for each in found[0].decode(errors="replace")):
            if is_cut:
                raise _refusal(content, _UTF8)
            cause = say(
                "it mixes encodings, or is damaged: line {other} has UTF-8, but this line has not; "
                "export it again as UTF-8",
                other=content.count(b"\n", 0, found.start()) + 1,
            )
            raise Unreadable(cause, line)


def _legacy(content: bytes, words: list[bytes]) -> Encoding:
    oddities = {word: _oddities(word, _GBK) or [_COMMON] for word in words}
    oddest = max(words, key=lambda word: sum(oddities[word]) / len(oddities[word]))
    as_gbk = sum(map(sum, oddities.values()))
    gbk_fault = _fault(content, _GBK)
    is_gbk = gbk_fault is None
    if _are_names(words, _BIG5) and not _are_names(words, _GBK) and _decodes(content, _BIG5):
        return _doubted(_BIG5, _GBK, oddest) if as_gbk else _doubted(_GBK, _BIG5, oddest)
    if is_gbk and not as_gbk:
        return Encoding(_GBK)
    is_plain_gbk = is_gbk and all(_encoded(word.decode(_GBK, "replace"), "gb2312") for word in words)
    if (
        all(map(_is_western, words))
        and not is_plain_gbk
        and _decodes(content, _WESTERN)
        and content[-1:].isascii()
    ):
        return _unusual(_WESTERN, oddest)
    as_big5 = sum(sum(_oddities(word, _BIG5)) for word in words)
    if as_big5 < as_gbk and not (gbk_fault and gbk_fault.is_cut) and _decodes(content, _BIG5):
        if as_gbk - as_big5 >= _ALIEN or not is_gbk:
            return _unusual(_BIG5, oddest)
        return _doubted(_GBK, _BIG5, oddest)
    if not is_gbk:
        raise _refusal(content, _UTF8, _GBK)
    is_odd = sum(oddities[oddest]) >= _RARE * len(oddities[oddest]) and len(oddest) > 2
    is_all_odd = as_gbk >= max(3, 0.7 * sum(map(len, oddities.values())))
    is_traditional = not any(_oddness(each, _BIG5) for word in words for each in word.decode(_GBK, "replace"))
    return _unusual(_GBK, oddest) if (is_odd or is_all_odd) and not is_traditional else Encoding(_GBK)


def _unusual(codec: str, word: bytes) -> Encoding:
    doubt = say(
        "it was read as {encoding}: if {text} is wrong, save it as CSV UTF-8",
        encoding=_NAMES[codec],
        text=quoted(word.decode(codec, "replace")),
    )
    return Encoding(codec, doubt)


def _doubted(codec: str, rival: str, word: bytes) -> Encoding:
    doubt = say(
        "its encoding is ambiguous: {text} was read as {encoding}, and would be {other} in {rival}; "
        "if that is wrong, save it as CSV UTF-8",
        text=quoted(word.decode(codec, "replace")),
        encoding=_NAMES[codec],
        other=quoted(word.decode(rival, "replace")),
        rival=_NAMES[rival],
    )
    return Encoding(codec, doubt)
