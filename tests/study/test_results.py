"""The published tables, the records behind them, and the plans that are kept."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

import elrp_dsl
from benchmarks import results, study, tables
from benchmarks.records import RESULTS, ROOT, Row, faults, read_record
from elrp_dsl.study import isolation
from elrp_dsl.study.design import read_study
from elrp_dsl.study.runs import runs_of
from tests.sweeps import one_in

RECORDS = sorted(RESULTS.glob("*.csv"))
STUDIES = sorted(RESULTS.glob("*.toml"))


def places():
    texts = (page.read_text(encoding="utf-8") for page in results.pages())
    return [place for text in texts for place in results.PLACE.finditer(text)]


def test_the_pages_hold_what_the_standard_library_alone_prints_from_the_records():
    command = [sys.executable, "-S", "-m", "benchmarks.results"]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8", check=True)
    recorded = [place for place in places() if all(results.records_of(place).values())]
    shown = [line for place in recorded for line in place[4].splitlines() if line]
    lines = [line for line in printed.stdout.splitlines() if line.startswith("|")]
    assert shown == lines, "run `make results ARGS=--write`"


def test_every_study_and_record_has_a_place_and_no_record_a_fault():
    names = {name for place in places() for name in place[3].split()}
    for file in (*STUDIES, *RECORDS):
        assert any(file.match(f"{name}.*") for name in names), file
    for file in RECORDS:
        rows = read_record(file)
        assert list(faults(rows)) == [] and all(r["versions"] and r["hardware"] for r in rows)


@pytest.mark.parametrize("file", STUDIES, ids=lambda file: file.stem)
def test_a_study_finds_its_instances(file, shared):
    assert all(instance.is_file() for instance in read_study(file).instances)


@pytest.mark.parametrize("folder", sorted((RESULTS / "plans").iterdir()), ids=lambda f: f.name)
def test_the_kept_plans_are_valid_and_as_good_as_the_records(folder, shared, tmp_path):
    own = read_study(next(file for file in STUDIES if file.stem.startswith(folder.name)))
    own = replace(own, data=tuple(tmp_path / file.relative_to(RESULTS) for file in own.data))
    [formulation] = own.formulations
    spec = elrp_dsl.load(formulation.spec, formulation.overlays)
    plans = {file: json.loads(file.read_text()) for file in sorted(folder.glob("*.json"))}
    for file in one_in(7, plans):
        instance = study.file_of(own, file.stem)
        study.write_data(own, [instance])
        data = elrp_dsl.read(instance, own.candidates)
        verdict = elrp_dsl.verify(data, file, spec=spec, extra=own.data_of(instance))
        assert verdict.valid
        # The classics drive at speed 1, and count nothing else.
        value = verdict.objective if formulation.spec == "routes" else verdict.driving_time
        assert value == pytest.approx(plans[file]["objective"])
    for row in (r for f in RECORDS if f.stem.startswith(folder.name) for r in read_record(f)):
        if row["objective"] is not None:
            plan = plans[folder / f"{row['instance']}.json"]
            fewer = row["listed_vehicles"] and len(plan["routes"]) < row["vehicles"]
            assert (
                fewer or (row["bound"] or 0) - 1e-4 <= plan["objective"] <= row["objective"] + 1e-5
            )


def run(**cells):
    return Row({"instance": "i", "spec": "s", "status": "feasible", "limit": 9.0, **cells})


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"objective": 11, "bound": 10.0009, "listed": 10}, None),
        ({"objective": 11, "bound": 10.002, "listed": 10}, "its bound is 10.002"),
        ({"status": "no_solution", "bound": 11, "listed": 10}, "its bound is 11"),
        ({"objective": 11, "lp_bound": 10.5, "listed": 10}, "its LP bound is 10.5"),
        ({"objective": 9, "bound": 9, "listed": 10}, None),
        ({"objective": 9, "listed": 10, "listed_bound": 10}, "beats the proven 10"),
        ({"status": "infeasible", "listed": 10}, "it is infeasible"),
        ({"status": "crashed"}, "its status is crashed"),
        ({"flag": "its solution fails verification"}, "fails verification"),
        ({"objective": 12, "bound": 12, "vehicles": 1, "listed_vehicles": 2, "listed": 10}, None),
        ({"objective": 8, "bound": 8, "vehicles": 3, "listed_vehicles": 2, "listed": 10}, "fewer"),
        ({"objective": 8, "vehicles": 3, "listed_vehicles": 2, "listed_bound": 10}, None),
        ({"objective": 12, "vehicles": 1, "listed_vehicles": 2, "listed_bound": 10}, "beats"),
    ],
)
def test_a_run_that_contradicts_a_listed_value_is_a_fault(cells, words):
    assert [words in fault for fault in faults([run(**cells)])] == [True] * bool(words)


def test_the_papers_columns_follow_from_its_appendix():
    """At 10 and 20 customers they are those of its Table 2, which leaves out some larger runs."""
    rows = [run(instance=name, customers=int(name[4:6])) for name in tables.PAPER]
    assert [(line[0], line[3], line[5]) for line in tables.headline(rows)[1]] == [
        (10, 20, "0.0%"),
        (20, 8, "12.4%"),
        (40, 0, "23.6%"),
        (80, 0, "29.1%"),
    ]


def test_the_charging_table_counts_the_papers_rows_as_the_paper_does(shared):
    rows = []
    for line in study.rows_of(shared / "paper/linear.csv"):
        for kind, replayed in (("nonlinear", None), ("linear", float(line["replayed_objective"]))):
            own = {
                "objective": float(line[f"{kind}_objective"]),
                "vehicles": line[f"{kind}_routes"],
            }
            own |= {"stations": line[f"{kind}_stations"], "replayed": replayed, "turned": replayed}
            rows.append(run(instance=line["instance"], status="optimal", customers=10, **own))
    published, counted = tables.charging(rows)[1]
    assert counted[1:9] == published[1:9] == [20, 8, 1, 0, 14, 7, "3.8%", "26.8%"]


def test_the_race_compares_only_where_both_sides_have_a_plan():
    def side(solver, name, objective, kind="cvrplib"):
        cells = {"set": kind, "solver": solver, "versions": f"{solver} 1", "listed": 100}
        return run(instance=name, objective=objective, **cells)

    rows = [side("PyVRP", "a", 110), side(tables.OURS, "a", 99), side("PyVRP", "b", None)]
    rows += [side(tables.OURS, "b", 500), side("PyVRP", "unfinished", 100)]
    rows += [
        side(tables.OURS, "X-n214-k11", 103, "wcci"),
        side(tables.OURS, "X-n143-k7", 101, "wcci"),
    ]
    assert results.markdown(*tables.race(rows)).splitlines()[2:] == [
        "| CVRPLIB's set A | PyVRP 1 | 9 | 2 | 2 | 1 | −10.00% | −1.00% |",
        "| WCCI's, up to 150 customers | – | 9 | 1 | 1 | – | – | +1.00% |",
        "| WCCI's larger ones | – | 9 | 1 | 1 | – | – | +3.00% |",
    ]


def test_a_study_is_recorded_in_parts_and_its_table_takes_the_place_of_the_old(shared, tmp_path):
    folder, page = tmp_path / "results", tmp_path / "README.md"
    before = "A\n<!-- table classics from schneider -->\nold figures\n<!-- end -->\nB\n"
    page.write_text(before)
    results.main(["--write"], tmp_path)
    assert page.read_text() == before

    work = ["--work", str(tmp_path / "runs")]
    assert study.main(["schneider", *work, "--compact"], folder) == 2
    assert study.main(["schneider", *work, "--only", "c103C5", "--time-limit", "99"], folder) == 0
    [row] = read_record(folder / "schneider.csv")
    assert (row["status"], row["vehicles"], row["listed"], row["limit"]) == (
        "optimal",
        1,
        176.05,
        99,
    )
    plan = json.loads((folder / "plans/schneider/c103C5.json").read_text())
    assert plan["objective"] == pytest.approx(176.05, abs=0.011)

    # A row that the folder lacks stays, and is checked too.
    text = (folder / "schneider.csv").read_text()
    (folder / "schneider.csv").write_text(
        text.replace("c103C5", "other").replace("176.05,", "170,")
    )
    shutil.rmtree(folder / "plans")
    assert study.main(["schneider", *work, "--compact"], folder) == 1
    assert [row["instance"] for row in read_record(folder / "schneider.csv")] == ["c103C5", "other"]
    results.main(["--write"], tmp_path)
    text = page.read_text(encoding="utf-8")
    assert "old" not in text and "| `evrptw` | 99 | 2 | 2 | 0.0% |" in text and text.endswith("B\n")


def test_a_relaxed_run_has_the_papers_bound_under_its_reading_and_claims_no_optimum(shared):
    own = read_study(RESULTS / "relaxations.toml")
    reading = [each for each in own.formulations if each.name == "M1, no copies, one way"]
    own = replace(own, formulations=reading, instances=[study.file_of(own, "tc1c10s2cf2")])
    found = isolation.execute(runs_of(own)[0].task)
    isolation.stop_children()
    assert (found["status"], round(found["lp_bound"], 3)) == ("relaxed", 3.864)
    assert "result" not in found


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("instance,spec,status,limit,threads\n", "a.csv: the record has no runs"),
        ("instance,spec,status,limit,threads\ni,s,optimal,1\n", "a.csv:2: the row and the header"),
        ("instance,spec,status,limit,threads\nTotal,,,9,2\n", "a.csv:2: the row has no spec"),
        ("instance,spec,status,limit,threads\ni,s,optimal,1 s,1\n", "a.csv:2: .* '1 s'"),
        ("instance,Spec\ni,s\n", "a.csv:1: a record has no column 'Spec'"),
    ],
)
def test_a_damaged_record_is_refused(tmp_path, text, cause):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(SystemExit, match=cause):
        read_record(tmp_path / "a.csv")
