"""Which code page a file that is not Unicode was saved in.

A table has only a few words to go by, too few for the general detectors. Each reading of those
words is priced in bits, by how usual its letters are in one language, and the cheapest wins.
"""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

_ODD, _INVALID = 18.0, 40.0  # bits for a character that is out of place, and for no character
_SIGNS = "°µ±²³€£–—‘’“”„«»×·§©®™‰…½\xa0№"
_DOUBT = 5.0  # a reading within this many bits of the best is offered too

# Each language's letters beyond ASCII, commonest first, and the bits for being that language.
_WESTERN = {"éèàêçôîâùûëïœ": 0, "üäöß": 0, "óñíáéúü": 0, "ãçéáíóõêúâàô": 0, "àèùòéì": 1}
_WESTERN |= {"äöåé": 1, "åøæé": 1, "ëéï": 2, "ðáíóæþöúéý": 7}
_CENTRAL = {"łęążóśćńź": 2, "íáéěřčýžšůúňťď": 3, "áíýčéžšúľťôňäďó": 4, "áéöóőíüúű": 3}
_CENTRAL |= {"ăţşîâ": 4, "čšžćđ": 4}
_LATIN = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "cp1254": {"ıüşçğöİâ": 2},
    "cp1257": {"ėšųąįžūčę": 3, "āīēšūņļžķģč": 3, "äõüöšž": 4},
    "mac_roman": {letters: bits + 4 for letters, bits in _WESTERN.items()},
    "cp850": {letters: bits + 5 for letters, bits in _WESTERN.items()},
}
_ALPHABETS = {
    "cp1251": {"оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъёіїєјљњћ": 1},
    "cp1253": {"αοιετνσρηκπμυλςίόάέδγήωχθύφώβξζψϊΐ": 3},
    "cp1255": {"יוהלתראמבנשעםקדחפסכןגטצזףךץ": 4},
    "cp1256": {"اليمونرتةبدعسفهكقحأجصطإشخضزىئذغثظءؤآپچگکژ": 4},
    "cp874": {"านรอกเ่ง้มยัลวดทีิตสะปบคหแไพขจใุื็ชูผ์โถำึซษณธภศญฟฐฉฝๆฮฤฏฎ๊ฒฑฆฬ๋": 4},
}


class Decoding(NamedTuple):
    bits: float
    encoding: str
    example: str


def likely_code_pages(data: bytes) -> list[Decoding]:
    """The best reading, and after it those that are nearly as good but give other words."""
    first = re.search(rb"[\x80-\xff]", data)
    start = max(first.start() - 40, 0) if first else 0
    # The second byte of an Asian character can be any ASCII letter, and some punctuation.
    runs = re.findall(rb"[A-Za-z\x80-\xff](?:[A-Za-z\x80-\xff]|(?<=[\x80-\xff])[@-~]){0,200}",
                      data[start : start + 1_000_000])  # fmt: skip
    words = [word for word in dict.fromkeys(runs) if not word.isascii()][:100]
    readings: dict[str, Decoding] = {}
    for encoding in (*_LATIN, *_ALPHABETS, *_ASIAN):
        text = " ".join(word.decode(encoding, errors="replace") for word in words)
        reading = Decoding(_bits(text, encoding), encoding, " ".join(text.split(" ")[:3]))
        if text not in readings:
            readings[text] = reading
        elif reading.bits < readings[text].bits:  # the same words, so keep the commoner name
            readings[text] = readings[text]._replace(bits=reading.bits)
    best, *others = sorted(readings.values(), key=lambda reading: reading.bits)
    return [best, *(each for each in others[:3] if each.bits < best.bits + _DOUBT)]


def _bits(text: str, encoding: str) -> float:
    foreign = Counter(char for char in text if not char.isascii()).items()
    bits = 4.5 * len(re.findall(r"[!-~]", text))
    bits += 8 * sum(
        a.islower() and b.isupper() and not (a + b).isascii() for a, b in pairwise(text)
    )
    if encoding in _ASIAN:
        beside_latin = len(re.findall(r"(?<=[a-z])[^\0-\x7f]|[^\0-\x7f](?=[a-z])", text))
        bits += 5 * beside_latin + (0.5 if encoding == "gbk" else 2)
        return bits + sum(count * _asian_bits(char, encoding) for char, count in foreign)
    # A sign inside a word is a letter of some other code page.
    bits += 10 * len(re.findall(r"(?<=[^\W\d])[^\w\s’\0-\x7f](?=\w)|[³²½](?=[a-z])", text))
    bits += 5 * len(re.findall(rf"(?=[{_SIGNS}]{{2}})", text))
    if encoding in _LATIN:
        sounds = "".join(map(_sound, text))
        bits += 2.5 * len(re.findall(r"(?=ccc|vvv)", sounds))
        bits += 4 * len(re.findall(r"(?=[^\0-\x7f]{3})", text))
        languages, first = _LATIN[encoding], 4.5
    else:
        letter = rf"[^\0-\x7f{_SIGNS}]"
        bits += 10 * len(re.findall(rf"(?<=[A-Za-z]){letter}|{letter}(?=[A-Za-z])", text))
        bits += 5 * len(re.findall(rf"(?<!\S){letter}(?!\S)", text))
        bits += 10 * len(re.findall(r"[ςםןףךץةى]\w|\b[ыьъ]", text))  # only ever end a word
        languages, first = _ALPHABETS[encoding], 2.0
    return bits + min(
        prior + sum(count * _letter_bits(char, letters, first) for char, count in foreign)
        for letters, prior in languages.items()
    )


@lru_cache(maxsize=20_000)
def _letter_bits(char: str, letters: str, first: float) -> float:
    rank = max(letters.find(char), letters.find(char.lower()))
    if rank >= 0:
        by_rank = math.log2(rank + 1) if first > 2 else 1.2 + rank / max(6, len(letters) / 6)
        return first + by_rank + (1.5 if char.isupper() else 0)
    if char in "°µ\xa0–€":
        return 3.5
    return 7.0 if char in _SIGNS else _INVALID if char == "\ufffd" else _ODD


@cache
def _sound(char: str) -> str:
    """v for a vowel, c for a consonant."""
    base = unicodedata.normalize("NFD", char.lower())[0]
    return " " if not char.isalpha() else "v" if base in "aeiouyæøœı" else "c"


def _asian_bits(char: str, encoding: str) -> float:
    """Each standard keeps its everyday characters in one block."""
    if char == "\ufffd":
        return _INVALID
    code = char.encode(encoding, errors="replace")
    if len(code) < 2:
        return 7.5  # half-width kana
    if unicodedata.category(char)[0] in "PSZ" or char in "μαβγΔ":
        return 15.0
    return _ASIAN[encoding](char, code[0], code[1])


def _chinese(char: str, lead: int, trail: int) -> float:
    if trail < 0xA1 or not 0xB0 <= lead <= 0xF7:
        return 24.0
    return 11.5 if lead <= 0xD7 else 17.0


def _traditional_chinese(char: str, lead: int, trail: int) -> float:
    return 11.5 if 0xA4 <= lead <= 0xB6 else 13.5 if 0xB7 <= lead <= 0xC6 else 22.0


def _japanese(char: str, lead: int, trail: int) -> float:
    return 7.5 if "ぁ" <= char <= "ー" else 11.5 if 0x88 <= lead <= 0x98 else 21.0


def _korean(char: str, lead: int, trail: int) -> float:
    if not (0xB0 <= lead <= 0xC8 and trail >= 0xA1):
        return 22.0
    onset, vowel, coda = list(unicodedata.normalize("NFD", char).ljust(3))
    rare = (onset in "ᄁᄄᄈᄊᄍ") + (vowel not in "ᅡᅢᅥᅦᅧᅩᅮᅳᅵ") + 2 * (coda not in " ᆨᆫᆯᆷᆸᆼ")
    return 9.5 + 2.5 * rare + (1.5 if onset in "ᄂᄏᄐᄑ" else 0)


_ASIAN: dict[str, Callable[[str, int, int], float]] = {
    "gbk": _chinese,
    "cp932": _japanese,
    "cp949": _korean,
    "cp950": _traditional_chinese,
}
