import gzip
import json
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import ROOT
from thermobase.documents.parse import load_one
from thermobase.documents.structured import dump_yaml, load_all
from thermobase.errors import Invalid, ThermobaseError, TooLarge
from thermobase.limits import Limits

SEED = (ROOT / "seed" / "curated" / "ZrC.yaml").read_text(encoding="utf-8")


def test_yaml_is_version_1_2():
    assert load_all("a: [NO, on, 1e5, 6.612e-3, 010, 2020-01-01, 1:30, ~, '7']\n-2: x") == [
        {"a": ["NO", "on", 1e5, 6.612e-3, 10, "2020-01-01", "1:30", None, "7"], "-2": "x"}
    ]


def test_aliases_and_merges():
    assert load_all("a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}")[0]["b"] == {"x": 1, "y": 3}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a: 1\nb: 2\na: 3", "Line 3: the key 'a' is given twice"),
        ('{"a": 1, "a": 2}', "given twice"),
        ("a: 1\nb: [1, 2\nc: 3", "Line 3"),
        ('{"a": 1,\n "b": }', "Line 2, column 7"),
        ("a:\n\tb: 1", "Line 2 is indented with a tab"),
        ("a:\xa01\nb: 2", "Line 1 has a no-break space"),
        ("```yaml\na: 1\n```", "Line 1 is a fence"),
        ('// Mine\n{"a": 1}', "JSON has no comments"),
        ("a: !!python/name:os.getcwd", "tag"),
        ("a: &a [*a]", "not defined"),
        ("? [a]\n: 1", "key must be plain text"),
        ('{"a": ' + "9" * 5000 + "}", "too many digits"),
    ],
)
def test_malformed_text_gets_its_place_and_cause(text, cause):
    with pytest.raises(Invalid, match=cause):
        load_all(text)


def test_an_alias_blow_up_is_refused():
    lines = ["a0: &a0 [x, x, x, x, x, x, x, x, x]"]
    lines += [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 12)]
    with pytest.raises(TooLarge, match="MAX_NODES"):
        load_all("\n".join(lines))


@pytest.mark.parametrize(
    "nest", [lambda n: '{"a":' * n + "1" + "}" * n, lambda n: "a: " + "[" * (n - 1) + "]" * (n - 1)]
)
def test_nesting_is_bounded(nest):
    assert load_all(nest(32))
    for depth in (33, 200_000):
        with pytest.raises(TooLarge, match="MAX_NESTING"):
            load_all(nest(depth))


def test_brackets_in_strings_are_not_nesting():
    data = {"a": "[" * 100 + '\\"' + "{" * 100 + "\\"}
    assert load_all(json.dumps(data)) == [data]


def test_unpacking_is_bounded():
    with pytest.raises(TooLarge, match="MAX_UNPACKED_BYTES"):
        load_one(gzip.compress(b" " * 5_000_000), Limits(max_unpacked_bytes=2**21))
    with pytest.raises(Invalid, match="cut off"):
        load_one(gzip.compress(SEED.encode())[:-20])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end_reads_alike(encoding, line_end):
    assert load_one(SEED.replace("\n", line_end).encode(encoding)) == load_one(SEED.encode())


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("карбид циркония", "cp1251"), ("карбид циркония", "cp866"), ("Müller, 25 °C", "cp1252")],
)
def test_legacy_code_pages(text, encoding):
    assert load_one(f"name: {text}".encode(encoding)) == {"name": text}


def test_a_stray_byte_does_not_garble_the_rest():
    assert load_one("name: Müller, Gâbor, Nuñez, Zo".encode() + b"\xeb") == {
        "name": "Müller, Gâbor, Nuñez, Zoë"
    }


plain = st.recursive(
    st.none()
    | st.booleans()
    | st.floats(allow_nan=False)
    | st.text(st.characters(categories=["L", "N", "P", "S", "Zs"])),
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(["0", "-2", "NO", "a b", "null"]), inner),
)


@given(plain)
def test_written_yaml_reads_back(data):
    assert load_all(dump_yaml({"a": data})) == [{"a": data}]


def test_mutated_bytes_give_data_or_a_clear_error():
    rng, refused = random.Random(2), 0
    for original in (SEED.encode(), json.dumps(load_one(SEED.encode())).encode()):
        for _ in range(300):
            data = bytearray(original)
            for _ in range(rng.randint(1, 4)):
                at = rng.randrange(len(data))
                data[at : at + rng.randint(0, 20)] = rng.choices(
                    b"[]{}:,&*!%\"'\\\n\t -\x00\xff\x85", k=rng.randint(0, 3)
                )
            try:
                load_one(bytes(data))
            except ThermobaseError:
                refused += 1
    assert refused > 200
