"""The errors with a code that only data or options show. faults_in_data.txt holds what they print.

A case is a spec, its data, any start or `--set`, and the message. After a change of wording,
`ELRP_SNAPSHOTS=1 pytest tests/cli/test_faults_in_data.py` writes the messages anew.
"""

import json
import os
import re
from pathlib import Path

import pytest

SNAPSHOT = Path(__file__).resolve().with_name("faults_in_data.txt")
RULE, DASHES = "=" * 80 + "\n", "\n--\n"
CASES = [case.split(DASHES) for case in SNAPSHOT.read_text("utf-8").split(RULE)[1:]]


def solve(elrpc, parts, *flags):
    spec, data, *more = parts
    Path("model.elrp").write_text(spec)
    Path("data.json").write_text(data)
    Path("start.json").write_text("".join(more))
    for part in more:
        flags += tuple(part.split()) if part.startswith("--") else ("--start", "start.json")
    return elrpc("solve", "model.elrp", "data.json", "--threads", 1, *flags)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case[-1][6:10])
def test_a_fault_gets_its_code_and_its_message(elrpc, case):
    status, out, err = solve(elrpc, case[:-1])
    err = re.sub(r"(?m)^time .*\n", "", err)
    if os.environ.get("ELRP_SNAPSHOTS"):
        case[-1] = err
        SNAPSHOT.write_text("".join(RULE + DASHES.join(each) for each in CASES), "utf-8")
    assert (status, out, err) == (2, "", case[-1])
    assert err.startswith("error[E") and "\nhelp: " in err


def test_json_has_the_code(elrpc):
    found = json.loads(solve(elrpc, CASES[0][:-1], "--json")[1])
    assert (found["status"], found["code"]) == ("error", "E217")
