"""The time of a first `solve routes`, which compiles its kernels, over that of `import linopy`.

python benchmarks/first_run.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

VALLEY = Path(__file__).parents[1] / "examples" / "valley.xml"


def timed(*arguments, **environment):
    started = time.perf_counter()
    command = [sys.executable, *arguments]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=os.environ | environment)
    return time.perf_counter() - started


if __name__ == "__main__":
    unit = sorted(timed("-c", "import linopy") for _ in range(3))[1]
    with tempfile.TemporaryDirectory() as cache:
        solve = "-m", "elrp_dsl", "solve", "routes", VALLEY
        first, second = (timed(*solve, NUMBA_CACHE_DIR=cache) for _ in range(2))
    print(f"import linopy: {unit:.2f} s; first run: {first:.1f} s; second: {second:.1f} s")
    print(f"first run over import: {first / unit:.1f}")
