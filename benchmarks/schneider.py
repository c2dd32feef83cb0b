"""specs/variants/time_windows.elrp on Schneider's instances, beside the listed values.

python benchmarks/schneider.py FOLDER CUSTOMERS [TIME_LIMIT]
"""

import csv
import sys
from pathlib import Path

import elrp_dsl


def main(folder, customers, limit=300):
    with open(Path(folder, "values.csv")) as file:
        rows = [row for row in csv.DictReader(file) if row["instance"].endswith(f"C{customers}")]
    print("| instance | listed | found | status | seconds |\n| --- | --- | --- | --- | --: |")
    for row in rows:
        path = Path(folder, f"{row['instance']}.txt")
        result = elrp_dsl.solve("time_windows", path, threads=1, time_limit=float(limit))
        found = f"{len(result.plan.routes)}, {result.objective:.2f}" if result.plan else "none"
        cells = [row["instance"], f"{row['vehicles']}, {row['distance']}", found, result.status]
        print("|", " | ".join(cells), f"| {result.seconds:.0f} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
