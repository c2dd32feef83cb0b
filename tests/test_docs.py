"""Runs each page's examples, in order, in a folder that has only what `elrpc examples` gives.

An `sh` or `python` block runs. An `elrp` block is saved under the name in its first line, or else
only parsed. Each line of an `output` block must appear in what the block before it printed.

Starting `elrpc` takes longer than most examples do, so outside the README a plain command runs in
this process, and the lines around it each in a shell of their own.
"""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from elrp_dsl.language.parser import parse
from elrp_dsl.language.source import Source
from tests.specs import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
ENVIRONMENT = os.environ | {
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
}
# `diff` exits with 1 when it finds a difference.
PRELUDE = 'set -e\nelrpc() { command elrpc "$@" || { [ $? = 1 ] && [ "$1" = diff ]; }; }\n'

# A plugin would stay registered here.
PLAIN_COMMAND = re.compile(r"^(elrpc (?!.*--plugin)[\w ./+=-]+?(?: \|\| true)?)$", re.MULTILINE)


def printed_by(program, code):
    run = subprocess.run([program, "-c", code], env=ENVIRONMENT, capture_output=True, text=True)
    assert run.returncode == 0, f"{code}\n{run.stderr}"
    return run.stdout + run.stderr


def printed_in_parts(elrpc, code):
    printed = ""
    for part in PLAIN_COMMAND.split(code):
        if PLAIN_COMMAND.fullmatch(part):
            _, *arguments = part.removesuffix("|| true").split()
            status, out, err = elrpc(*arguments)
            allowed = (0, 1) if arguments[0] == "diff" else (0,)
            assert status in allowed or part.endswith("|| true"), f"{part}\n{err}"
            printed += out + err
        else:
            printed += printed_by("bash", PRELUDE + part)
    return printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run_and_print_what_the_page_shows(page, tmp_path, elrpc):
    assert elrpc("examples")[0] == 0
    printed = ""
    text = page.read_text(encoding="utf-8")
    for kind, code in re.findall(r"^```(\w*)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if kind == "elrp":
            assert parse(Source(page.name, code))[1] == []
            if name := re.match(r"# (\S+\.elrp)\n", code):
                (tmp_path / name[1]).write_text(code, encoding="utf-8")
        elif kind == "python":
            printed = printed_by(sys.executable, code)
        elif kind == "sh" and page.name == "README.md":
            printed = printed_by("bash", PRELUDE + code)
        elif kind == "sh":
            printed = printed_in_parts(elrpc, code)
        elif kind == "output":
            for line in code.splitlines():
                assert line.removesuffix("…").strip() in printed


def outside_blocks(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))


def leads_somewhere(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    if not (anchor and target.is_file()):
        return target.exists()
    headings = re.findall(r"(?m)^#+ (.*)", outside_blocks(target))
    return anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_their_headings(page):
    prose = re.sub(r"`[^`\n]*`", "", outside_blocks(page))
    links = re.findall(r"(?m)(?:\]\(|^\[\w+\]: )(?!http)([^)\s]+)", prose)
    assert [link for link in links if not leads_somewhere(page, link)] == []


def test_the_readme_and_the_site_list_every_page():
    names = {page.name for page in PAGES[1:]}
    assert set(re.findall(r"docs/([\w-]+\.md)", outside_blocks(PAGES[0]))) == names
    navigation = (ROOT / "mkdocs.yml").read_text(encoding="utf-8")
    assert set(re.findall(r": ([\w-]+\.md)", navigation)) == {"index.md", *names}


def test_the_citation_has_the_version_of_the_package():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert f"\nversion: {project['version']}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
