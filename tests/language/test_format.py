import random
import re

import pytest

from elrp_dsl.language.formatter import format_source
from elrp_dsl.language.parser import parse
from elrp_dsl.language.source import Source
from tests.codegen.random_specs import RandomSpec
from tests.specs import ROOT

SHIPPED = sorted([*ROOT.glob("specs/**/*.elrp"), *ROOT.glob("examples/**/*.elrp")])


def formatted(text):
    return format_source(Source("a.elrp", text))


def test_spacing_and_indentation_are_made_regular_and_comments_stay():
    messy = (
        '\n\n"A  title # kept"\nset   A#the set\n\n\n\nparam p [ a in A ]>=-1 unit kWh / km^2\n'
        "block b( K ) :\n #inside\n\tvar z[K] in 0 .. 1\n"
        "\tr[k in K]@1, 2:-z[ k ]<=(\n\t\t\t2^ -1\n\t)\n"
        "c : sum (x[ * ]*2 for i in A if not(i in{1}))\n          ≥ − 1   \n\n"
    )
    assert formatted(messy).splitlines() == [
        '"A  title # kept"',
        "set A  # the set",
        "",
        "param p[a in A] >= -1 unit kWh/km^2",
        "block b(K):",
        "    # inside",
        "    var z[K] in 0..1",
        "    r[k in K] @1,2: -z[k] <= (",
        "        2^-1",
        "    )",
        "c: sum(x[*] * 2 for i in A if not (i in {1}))",
        "    ≥ −1",
    ]


def test_a_long_line_breaks_outside_its_brackets():
    terms = " + ".join(f"cost{k}[i, j]" for k in range(9))
    lines = formatted(f"minimize total: {terms}").splitlines()
    assert max(map(len, lines)) <= 100
    assert all(line.count("[") == line.count("]") for line in lines)


@pytest.mark.parametrize("seed", range(60))
def test_formatting_keeps_meaning_and_comments_and_is_idempotent(seed):
    rng = random.Random(seed)
    text = SHIPPED[seed % len(SHIPPED)].read_text() if seed % 2 else RandomSpec(rng).text
    gaps = ["  ", "\t", "\n" + " " * 12, f" # note {seed}\n\n" + " " * 11]
    lines = [
        line
        if re.search('["#]|block', line)
        else re.sub(r"(?<=\S) (?=\S)", lambda _: rng.choice([" "] * 9 + gaps), line)
        for line in text.split("\n")
    ]
    messy = "\n".join(lines)
    if parse(Source("a.elrp", messy))[1]:
        messy = text
    once = formatted(messy)
    assert parse(Source("a.elrp", once)) == parse(Source("a.elrp", text))
    assert re.findall("#.*", once) == re.findall("#.*", messy)
    assert formatted(once) == once


def test_the_shipped_specs_are_formatted_and_give_no_warning(elrpc):
    assert elrpc("fmt", "--check", *SHIPPED)[:2] == (0, "")
    assert elrpc("check", "--strict", *SHIPPED)[::2] == (0, "")


def test_a_file_is_changed_only_if_asked_and_only_if_all_parse(elrpc, tmp_path):
    (tmp_path / "a.elrp").write_text("set  A")
    (tmp_path / "b.elrp").write_text("set = ")
    assert elrpc("fmt", "--check", "a.elrp")[0] == 1
    assert elrpc("fmt", "a.elrp", "b.elrp")[0] == 2
    assert (tmp_path / "a.elrp").read_text() == "set  A"
    assert elrpc("fmt", "a.elrp")[0] == 0
    assert (tmp_path / "a.elrp").read_text() == "set A\n"
