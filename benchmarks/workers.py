"""The time of a study of equal, solver-bound runs on two workers, over its time on one.

python benchmarks/workers.py
"""

import subprocess
import sys
import tempfile
import time

ELRPC = [sys.executable, "-m", "elrp_dsl"]


def timed(folder, workers):
    """The runs differ in a setting that changes nothing, so each does the same work."""
    command = [*ELRPC, "bench", f"{folder}/study.toml", "--out", f"{folder}/{workers}"]
    started = time.perf_counter()
    subprocess.run([*command, "--workers", str(workers)], check=True)
    return time.perf_counter() - started


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        with open(f"{folder}/study.toml", "w") as file:
            file.write('specs = ["m3"]\ninstances = ["valley"]\nlp_bound = false\n')
            file.write("[settings]\nmax_stops = [1, 2, 3, 4, 5, 6, 7, 8]\n")
        one, two = timed(folder, 1), timed(folder, 2)
    print(f"one worker: {one:.1f} s; two: {two:.1f} s; ratio {two / one:.2f}")
