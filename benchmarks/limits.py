"""Tries each stated limit under a cap on memory and time, and how cost grows with size.

python benchmarks/limits.py
"""

import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import elrp_dsl

CAP_BYTES, CAP_SECONDS = 3 * 2**30, 60
VALLEY = str(Path(__file__).resolve().parent.parent / "examples" / "valley.xml")
TOML = 'places = "a.csv"\n[vehicle]\nbattery = 99\nconsumption = 1\nspeed = 1\n'


def table(places):
    rows = (f"{k},customer,{k % 37},{k % 41}\n" for k in range(1, places))
    return "id,kind,x,y\n0,depot,0,0\n" + "".join(rows)


def spec(families):
    return "set A\n" + "".join(
        f"var x{k}[A] >= 0\nr{k}[a in A]: x{k}[a] + sum(x{k // 2}[*]) <= {k}\n"
        for k in range(families)
    )


def swelling(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.xml", b" " * 2**28)


def cases():
    """The limit, the files that pass it, and the command."""
    check, show = ["check", "a.elrp"], ["instance", "show"]
    chain = {f"{k or 'a'}.elrp": f'use "{k + 1}.elrp"' for k in range(60)}
    nested = "".join(
        f"block b{k}(K):\n" + "".join(f"  i{n} = b{k + 1}(K)\n" for n in range(9)) for k in range(8)
    )
    entities = "".join(f'<!ENTITY e{k + 1} "{f"&e{k};" * 10}">' for k in range(12))
    yield "spec size", {"a.elrp": "#" * 2**21}, check
    yield "spec nesting", {"a.elrp": "param a = " + "(" * 10**5 + "1" + ")" * 10**5}, check
    yield "chained sum", {"a.elrp": "param a = 1" + " + 1" * 10**5}, check
    yield "include depth", chain, check
    yield "block recursion", {"a.elrp": "set A\nblock b(K):\n  c = b(K)\nd = b(A)"}, check
    yield (
        "block expansion",
        {"a.elrp": f"set A\n{nested}block b8(K):\n  var x[K]\nd = b0(A)"},
        check,
    )
    yield (
        "model size",
        {"a.elrp": "var x[1..10^5, 1..10^5]", "a.json": "{}"},
        ["solve", "a.elrp", "a.json"],
    )
    yield "range size", {"a.elrp": "var x[1..10^12]", "a.json": "{}"}, ["solve", "a.elrp", "a.json"]
    yield "JSON nesting", {"a.json": "[" * 10**6}, ["solve", "m3", "a.json"]
    yield "XML size", {"a.xml": "<a>" + " " * 2**26}, [*show, "a.xml"]
    yield "XML nesting", {"a.xml": "<a>" * 10**6}, [*show, "a.xml"]
    yield "XML elements", {"a.xml": "<a>" + "<b/>" * 10**6}, [*show, "a.xml"]
    yield (
        "XML entities",
        {"a.xml": f'<!DOCTYPE a [<!ENTITY e0 "x">{entities}]><a>&e12;</a>'},
        [*show, "a.xml"],
    )
    yield "zip expansion", {"a.zip": swelling}, [*show, "a.zip"]
    yield "xlsx expansion", {"a.xlsx": swelling, "a.toml": TOML}, [*show, "a.xlsx"]
    yield "TOML nesting", {"a.toml": "a = " + "[" * 10**5}, [*show, "a.toml"]
    yield "TOML key", {"a.toml": "a" + ".a" * 10**5 + " = 1"}, [*show, "a.toml"]
    yield "nodes", {"a.csv": table(10**5), "a.toml": TOML}, [*show, "a.toml"]
    yield "cells", {"a.csv": ("1," * 999 + "\n") * 6000, "a.toml": TOML}, [*show, "a.toml"]
    yield "copies", {}, ["solve", "m1", VALLEY, "--set", "copies=1000"]


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))


def try_limits():
    print("| limit | seconds | message |\n| --- | --: | --- |")
    for name, files, arguments in cases():
        with tempfile.TemporaryDirectory() as folder:
            for file, content in files.items():
                path = Path(folder, file)
                content(path) if callable(content) else path.write_text(content)
            started = time.perf_counter()
            options = {"cwd": folder, "preexec_fn": capped, "timeout": CAP_SECONDS, "text": True}
            command = [sys.executable, "-m", "elrp_dsl", *arguments]
            run = subprocess.run(command, capture_output=True, **options)
        assert run.returncode == 2 and "Traceback" not in run.stderr, (name, run.stderr[-900:])
        message = run.stderr[run.stderr.index("error") :].partition("\n")[0][:110]
        print(f"| {name} | {time.perf_counter() - started:.1f} | {message} |", flush=True)


def growth(what, file, make, usual, read):
    times = []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.toml").write_text(TOML)
        for size in (usual, 10 * usual):
            Path(folder, file).write_text(make(size))
            tries = []
            for _ in range(4):
                started = time.process_time()
                read(Path(folder, file))
                tries.append(time.process_time() - started)
            times.append(min(tries))
    print(
        f"{what}: {times[0]:.4f} s for {usual}; {times[1] / times[0]:.1f} times that for 10 times"
    )


if __name__ == "__main__":
    try_limits()
    growth("compiling families", "a.elrp", spec, 50, elrp_dsl.compile)
    growth("reading places", "a.csv", table, 100, elrp_dsl.read)
