"""What a worker does with a run: it watches a child process, and holds it to its limits."""

import atexit
import contextlib
import json
import math
import os
import pickle
import platform
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import psutil

from elrp_dsl.deadline import Deadline
from elrp_dsl.study.versions import recorded

_THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR")
_POLL_SECONDS = 0.05
_LONGEST_LOG = 2**20
GRACE_SECONDS = 120.0
"""Past its time limits, for starting, for compiling once, and for a solver that stops late."""

Child = subprocess.Popen[bytes]
_children: set[Child] = set()
_idle: defaultdict[int, list[Child]] = defaultdict(list)
"""By the threads that they give a run."""


def execute(task: dict[str, Any], default_memory: float | None = None) -> dict[str, Any]:
    """Whatever befalls the run, the answer has a status. Memory is in GB."""
    call, memory = task["call"], task["memory_limit"] or default_memory
    limit = math.inf if call["time_limit"] is None else call["time_limit"]
    seconds = 1.2 * limit * (1 + task["lp_bound"]) + GRACE_SECONDS
    with tempfile.TemporaryDirectory(prefix="elrpc-run-") as name:
        folder = Path(name)
        (folder / "task.pickle").write_bytes(pickle.dumps(task | {"memory_limit": memory}))
        (folder / "log").touch()
        started, child = time.monotonic(), _ready_child(call["threads"])
        assert child.stdin
        child.stdin.write(f"{json.dumps(name)}\n".encode())
        failure, peak = _watch(child, folder, seconds, memory or math.inf)
        if (code := _number_in(folder / "exit")) is None:
            code = _end(child)
        else:
            _idle[call["threads"]].append(child)
        text = (folder / "log").read_bytes()[-_LONGEST_LOG:].decode(errors="replace")
        saved = folder / "found.json"
        found = json.loads(saved.read_text(encoding="utf-8")) if saved.exists() else {}
    if "status" not in found:
        found |= failure or _death(code, text)
    used = {"peak_gb": round(peak, 3), "wall_seconds": round(time.monotonic() - started, 3)}
    return (
        found | used | {"log": text, "versions": recorded(call["solver"]), "hardware": hardware()}
    )


@atexit.register
def stop_children() -> None:
    for child in list(_children):
        _end(child)


def _ready_child(threads: int) -> Child:
    with contextlib.suppress(IndexError):
        while (child := _idle[threads].pop()).poll() is not None:
            _end(child)
        return child
    child = subprocess.Popen(
        [sys.executable, "-u", "-X", "utf8", "-m", "elrp_dsl.study.child"],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        env=os.environ | {f"{name}_NUM_THREADS": str(threads) for name in _THREAD_VARIABLES},
        start_new_session=True,
    )
    _children.add(child)
    return child


def _end(child: Child) -> int:
    """With the run that it has forked. Gives its exit code."""
    if sys.platform == "linux" and child.returncode is None:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)
    child.kill()
    assert child.stdin
    child.stdin.close()
    _children.discard(child)
    return child.wait()


def _number_in(file: Path) -> int | None:
    return int(file.read_text(encoding="utf-8")) if file.exists() else None


def _watch(
    child: Child, folder: Path, seconds: float, memory: float
) -> tuple[dict[str, str] | None, float]:
    deadline, peak, failure, pid = Deadline.after(seconds), 0.0, None, None
    while child.poll() is None and not (folder / "exit").exists() and failure is None:
        if pid := pid or _number_in(folder / "pid"):
            with contextlib.suppress(psutil.Error):
                peak = max(peak, psutil.Process(pid).memory_info().rss / 1e9)
        if peak > memory:
            failure = {
                "status": "out_of_memory",
                "cause": f"it passed its limit of {memory:.3g} GB",
            }
        elif deadline.over:
            failure = {
                "status": "timed_out",
                "cause": f"it was still running after {seconds:.0f} s",
            }
        else:
            time.sleep(_POLL_SECONDS)
    return failure, peak


def _death(code: int, log: str) -> dict[str, str]:
    if code < 0:
        name = next((s.name for s in signal.Signals if s == -code), f"signal {-code}")
        hint = ", perhaps for lack of memory" * (name == "SIGKILL")
        status = "killed" if name in ("SIGKILL", "SIGTERM") else "crashed"
        return {"status": status, "cause": f"it was ended by {name}{hint}"}
    last = log.strip().rpartition("\n")[2][:300]
    return {"status": "crashed", "cause": f"it exited with {code}: {last}".rstrip(": ")}


def hardware() -> str:
    processor = platform.processor() or platform.machine()
    with contextlib.suppress(OSError):
        if named := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            processor = named[1]
    memory = psutil.virtual_memory().total / 1e9
    return f"{processor}; {os.cpu_count()} cores; {memory:.0f} GB; {platform.system()}"
