import csv
import json
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from statistics import fmean

import pytest

import elrp_dsl
from elrp_dsl.study import isolation
from elrp_dsl.study.crosscheck import with_flags
from elrp_dsl.study.design import read_study
from elrp_dsl.study.runs import runs_of
from tests.brute_force import optimum
from tests.specs import ROOT, VALLEY

HAMLETS = ROOT / "examples/hamlets.xml"
FACILITIES = ROOT / "examples/facilities.json"
PLUGIN = """\
import os, time, elrp_dsl

@elrp_dsl.register_data("fate")
def fate(request):
    match request.instance.max_routes:
        case 1: os.abort()
        case 2: os.kill(os.getpid(), 9)
        case 3: b"x" * 2**30, time.sleep(60)
        case 4: 1 / 0
    return {"fate": 1}
"""


def rows_in(folder):
    with open(folder / "results.csv", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def tables_in(folder):
    """Each table of the Markdown report, as rows by column title."""
    found = {}
    for title, body in re.findall(r"## (.*)\n\n((?:\|.*\n)+)", (folder / "report.md").read_text()):
        header, _, *rows = (line[2:-2].replace("\\", "").split(" | ") for line in body.splitlines())
        found[title] = [dict(zip(header, row, strict=True)) for row in rows]
    return found


def test_the_quick_study_gives_tables_that_follow_from_its_rows(
    elrpc, tmp_path, pdflatex, chromium
):
    code, out, _ = elrpc("bench", ROOT / "examples/quick.toml", "--out", "quick", "--json")
    assert (code, json.loads(out)["statuses"]) == (0, {"optimal": 8})
    rows, tables = rows_in(tmp_path / "quick"), tables_in(tmp_path / "quick")
    run = {(row["instance"], row["formulation"]): row for row in rows}
    best = {"valley": 11.667817, "hamlets": optimum(elrp_dsl.read(HAMLETS))}

    def figure(instance, formulation, column):
        return float(run[instance, formulation][column])

    for row in rows:
        assert row["verified"] == "True" and "highspy" in row["versions"] and row["hardware"]
        assert all((tmp_path / "quick" / row[name]).stat().st_size for name in ("plan", "log"))
        assert row["curves"] == "linear" or float(row["objective"]) == pytest.approx(
            best[row["instance"]]
        )
    assert len(tables["Results by size"]) == 8
    for line in tables["Results by size"]:
        own = {"4": "hamlets", "5": "valley"}[line["customers"]], line["formulation"]
        assert [line[name] for name in ("runs", "optimal", "feasible", "best obj.")] == [*"1101"]
        assert line["mean LP"] == f"{figure(*own, 'lp_bound'):.3f}"
        assert line["mean s"] == f"{figure(*own, 'seconds'):.1f}"
    assert {line["formulation"]: line["mean LP"] for line in tables["With and without cuts"]} == {
        name: f"{fmean(figure(i, name, 'lp_bound') for i in best):.3f}"
        for name in ("tight", "tight without cuts")
    }
    gaps = [1 - figure(name, "tight", "lp_bound") / value for name, value in best.items()]
    assert [line["tight gap"] for line in tables["Integrality gaps"]] == [
        f"{gap:.1%}" for gap in (*gaps, fmean(gaps))
    ]
    losses = [figure(name, "routes+linear", "replayed") / value - 1 for name, value in best.items()]
    lines = tables["Linear against nonlinear charging"]
    assert [line["replayed loss"] for line in lines] == [
        f"{x:z.1%}" for x in (*losses, fmean(losses))
    ]
    pdflatex((tmp_path / "quick/report.tex").read_text())
    page = (tmp_path / "quick/report.html").read_text()
    assert chromium(page).count("<img") == 2 and not re.search(r'(src|href)="(?!data:)', page)


def test_only_an_edit_that_matters_is_run_again_and_nothing_is_lost(elrpc, tmp_path):
    text = (ROOT / "examples/facilities.elrp").read_text()

    def bench(spec):
        (tmp_path / "a.elrp").write_text(spec)
        out = elrpc("bench", "a.elrp", "--on", FACILITIES, "--out", "s", "--no-lp", "--json")[1]
        [row] = rows_in(tmp_path / "s")
        return json.loads(out)["made"], float(row["objective"])

    assert bench(text) == (1, 350)
    assert bench(f"# A comment.\n{text}") == (0, 350)
    assert bench(f"{text}\nreplace minimize cost: 2 * cost") == (1, 700)
    assert bench(text) == (0, 350)


def test_a_wrong_formulation_is_flagged_and_names_stay_text(elrpc, tmp_path, pdflatex, chromium):
    name = r"=A1 <script>x</script> \input{a} 5% $_"
    escaped = name.replace("<", "&lt;")
    (tmp_path / "a.xml").write_text(VALLEY.read_text().replace(">valley<", f">{escaped}<"))
    (tmp_path / "[w]rong.elrp").write_text('extends "routes.elrp"\nwrong: sum(pick[*]) >= 4')
    code, _, err = elrpc(
        "bench", "routes", "[w]rong.elrp", "--on", "a.xml", "--out", "s", "--no-lp"
    )
    good, wrong = rows_in(tmp_path / "s")
    assert (code, "CROSS-CHECK FAILED" in err, good["flag"]) == (1, True, "")
    assert "but routes has a verified plan of 11.667817" in wrong["flag"]
    assert good["instance"] == f"'{name}"
    assert "<script" not in chromium((tmp_path / "s/report.html").read_text())
    latex = (tmp_path / "s/report.tex").read_text()
    assert r"\input{" not in latex
    pdflatex(latex)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_crash_a_kill_and_a_lack_of_memory_become_rows(elrpc, tmp_path):
    (tmp_path / "fate.py").write_text(PLUGIN)
    (tmp_path / "a.elrp").write_text("param fate\nvar x >= fate\nminimize f: x")
    shutil.copy(VALLEY, tmp_path)
    (tmp_path / "s.toml").write_text(
        'specs = "a.elrp"\ninstances = "v*.xml"\nplugins = "fate.py"\nmemory_limit = 0.8\n'
        "lp_bound = false\n[settings]\nmax_routes = [1, 2, 3, 4, 5]"
    )
    command = [sys.executable, "-m", "elrp_dsl", "bench", "s.toml", "--out", "s"]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert [(row["status"], row["cause"]) for row in rows_in(tmp_path / "s")] == [
        ("crashed", "it was ended by SIGABRT"),
        ("killed", "it was ended by SIGKILL, perhaps for lack of memory"),
        ("out_of_memory", "it passed its limit of 0.8 GB"),
        ("crashed", "it exited with 1: ZeroDivisionError: division by zero"),
        ("optimal", ""),
    ]


def test_a_run_that_overstays_is_ended(monkeypatch):
    monkeypatch.setattr(isolation, "GRACE_SECONDS", 0.2)
    task = runs_of(read_study(ROOT / "examples/quick.toml"))[0].task
    task["call"]["time_limit"], task["plugins"] = 0, {"a.py": "import time; time.sleep(60)"}
    assert isolation.execute(task)["status"] == "timed_out"


@pytest.mark.parametrize(("file", "runs"), [("examples/paper", 9), ("results/encodings", 6)])
def test_the_papers_studies_are_well_formed(file, runs):
    study = replace(read_study(ROOT / f"{file}.toml"), instances=(VALLEY,), candidates=None)
    assert len({run.key for run in runs_of(study)}) == runs


def test_the_papers_figures_stand_beside_ours(elrpc, shared, tmp_path):
    folder = shared / "montoya"
    data = ["--on", *folder.glob("tc0c10s2c*.xml"), "--candidates", folder / "elrpnl-stations.txt"]
    assert elrpc("bench", "routes", *data, "--out", "s", "--no-lp")[0] == 0
    tables = tables_in(tmp_path / "s")
    assert sorted(line["paper best"] for line in tables["Results by instance"]) == [
        "11.378",
        "19.753",
    ]
    [theirs] = [line for line in tables["Results by size"] if line["formulation"] == "paper M4"]
    assert (theirs["optimal"], theirs["mean LP"]) == ("2", f"{(7.348 + 7.310) / 2:.3f}")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["m3"], "no instances"),
        (["m3", "--on", VALLEY, "absent.xml"], "absent.xml: no such file"),
        (["m3", "--on", VALLEY, "--set", "max_station=1"], "did you mean max_stations?"),
        (["m3", "--on", VALLEY, "--time-limit", -1], "the time limit is -1"),
    ],
)
def test_bad_input_is_refused_before_any_run(elrpc, tmp_path, arguments, words):
    code, _, err = elrpc("bench", *arguments, "--out", "s")
    assert (code, words in err, (tmp_path / "s").exists()) == (2, True, False)


def test_runs_of_one_worker_share_no_state_and_each_instance_has_its_own_data(elrpc, tmp_path):
    (tmp_path / "p.py").write_text(
        "import csv\ncsv.runs = getattr(csv, 'runs', 0) + 1\nprint('runs so far:', csv.runs)"
    )
    (tmp_path / "a.elrp").write_text("param a\nparam b\nvar x >= a + b\nminimize f: x")
    for name, a, b in (("one", 1, 10), ("two", 2, 20)):
        (tmp_path / f"{name}.json").write_text(json.dumps({"a": a}))
        (tmp_path / f"b-{name}.json").write_text(json.dumps({"b": b}))
    flags = ["--data", "b-{instance}.json", "--plugin", "p.py", "--no-lp", "--workers", 1]
    assert elrpc("bench", "a.elrp", "--on", "one.json", "two.json", "--out", "s", *flags)[0] == 0
    rows = rows_in(tmp_path / "s")
    assert [row["objective"] for row in rows] == ["11", "22"]
    for row in rows:
        assert (tmp_path / "s" / row["log"]).read_text().startswith("runs so far: 1\n")
        assert 0 < float(row["cpu_seconds"]) < float(row["seconds"]) + 0.5


@pytest.mark.parametrize(
    ("status", "vehicles", "distance", "bound", "flag"),
    [
        ("feasible", 3, 90, None, ""),
        ("optimal", 3, 90, 90, "its first objectives are proven, but a has better"),
        ("feasible", 2, 120, 110, "its bound is 110.000000, but a has a verified plan of 100"),
        ("optimal", 1, 150, 150, ""),
    ],
)
def test_the_cross_check_takes_objectives_in_their_order(status, vehicles, distance, bound, flag):
    def run(name, status, vehicles, distance, bound):
        return {
            **{"formulation": name, "problem": "p", "sense": "minimize", "objectives": 2},
            **{"earlier_senses": ["minimize"], "earlier_objectives": [vehicles], "verified": True},
            **{"status": status, "objective": distance, "bound": bound},
        }

    a, b = with_flags(
        [run("a", "feasible", 2, 100, None), run("b", status, vehicles, distance, bound)]
    )
    assert (a["flag"], b["flag"].removesuffix(".000000")) == ("", flag)
