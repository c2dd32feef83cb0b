"""The CPU time of `routes` in one checkout over that in another, on the 40-customer instances.

python benchmarks/two_checkouts.py REFERENCE OLD NEW [PATTERN]

REFERENCE holds montoya/, as docs/results.md describes. The checkouts take turns, so that both meet
the same load. A run that is not proven counts with the time that it took to reach the limit.
"""

import json
import resource
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean

LIMIT = "120"


def timed(checkout, *arguments):
    """The CPU seconds and the result. `python -m` takes the package from the working folder."""
    command = [sys.executable, "-m", "elrp_dsl", "solve", "routes", *arguments]
    command += ["--json", "--threads", "1", "--time-limit", LIMIT]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    result = json.loads(subprocess.run(command, cwd=checkout, capture_output=True).stdout)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, result


def main(reference, old, new, pattern="tc?c40s*"):
    folder, ratios = Path(reference).resolve() / "montoya", []
    for checkout in (old, new):
        timed(checkout, folder / "tc0c20s3cf2.xml")  # Numba compiles here.
    for file in sorted(folder.glob(f"{pattern}.xml")):
        data = file, "--candidates", folder / "elrpnl-stations.txt"
        runs = [timed(checkout, *data) for checkout in (old, new)]
        ratios.append(runs[1][0] / runs[0][0])
        shown = (f"{seconds:6.1f} s {r['status']} {r['objective']:.4f}" for seconds, r in runs)
        print(file.stem, *shown, flush=True)
    print(f"new over old, in geometric mean: {geometric_mean(ratios):.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
