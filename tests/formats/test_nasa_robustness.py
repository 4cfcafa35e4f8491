"""The NASA-9, CHEMKIN and Cantera readers on other encodings, and on cut-off and damaged files."""

import codecs
import random
from contextlib import suppress

import pytest

from tests.formats.nasa_support import SAMPLES, reading, segments
from thermobase.errors import Invalid, ThermobaseError

ENCODINGS = {
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 LE": lambda text: codecs.BOM_UTF16_LE + text.replace("\n", "\r\n").encode("utf-16-le"),
    "UTF-16 BE without a mark": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.encode("cp1252"),
}


def documents(result):
    return [substance.document for substance in result.compiled.values()]


@pytest.mark.parametrize("encode", ENCODINGS.values(), ids=ENCODINGS)
@pytest.mark.parametrize("format", SAMPLES)
def test_encodings_and_line_ends_change_nothing(format, encode):
    text = SAMPLES[format] + ("#" if format == "cantera" else "!") + " Müller, 25 °C\n"
    result = reading(encode(text))
    assert (result.formats, result.skipped) == ([format], [])
    assert documents(result) == documents(reading(SAMPLES[format]))


@pytest.mark.parametrize("format", ["chemkin", "nasa9"])
def test_a_file_cut_off_anywhere_never_gives_another_number(format):
    text = SAMPLES[format]
    whole = {id: segments(substance) for id, substance in reading(text).compiled.items()}
    for end in range(len(text)):
        try:
            result = reading(text[:end], format)
        except Invalid:
            continue
        for id, substance in result.compiled.items():
            assert segments(substance) == whole[id][: len(segments(substance))], end


@pytest.mark.parametrize(("format", "start", "stop"), [("chemkin", "HCL", "END"), ("nasa9", "AL(L)", "END")])
def test_a_record_that_is_cut_off_is_listed(format, start, stop):
    text = SAMPLES[format]
    begin = text.index(start)
    line = text.count("\n", 0, begin) + 1
    for end in range(begin + 1, text.index(stop) - 21):
        assert [record.line for _, record in reading(text[:end], format).skipped] == [line], text[begin:end]


@pytest.mark.parametrize("format", SAMPLES)
@pytest.mark.parametrize("other", SAMPLES)
def test_a_file_of_another_format_is_refused(format, other):
    if format != other:
        with pytest.raises(Invalid, match="Line"):
            reading(SAMPLES[other], format)


def mutated(text, rng):
    pieces = [*"0123456789.-+ED &!\n\t:[]{}(),x²٣", "1e400", "9" * 30, "nan", "0.0", "null", "    ", "END"]
    for _ in range(rng.choice([1, 1, 2, 5])):
        at = rng.randrange(len(text))
        if rng.random() < 0.2:
            lines = text.split("\n")
            lines.insert(rng.randrange(len(lines)), lines[rng.randrange(len(lines))])
            del lines[rng.randrange(len(lines))]
            text = "\n".join(lines)
        else:
            piece = rng.choice([*pieces, "", "", ""])
            text = text[:at] + piece + text[at + rng.choice([0, len(piece), len(piece), 1, 7]) :]
    return text


@pytest.mark.parametrize("format", SAMPLES)
def test_a_damaged_file_gives_only_skipped_records_or_a_refusal(format):
    rng = random.Random(format)
    for _ in range(400):
        with suppress(ThermobaseError):
            reading(mutated(SAMPLES[format], rng), format)


def test_a_comment_in_an_unknown_code_page_does_not_stop_the_file():
    text = SAMPLES["chemkin"]
    assert documents(reading(b"! \x98\xc0\xc1\xc2\xc3\n" + text.encode())) == documents(reading(text))
