"""Damages every kind of input at random, and lists whatever gives a traceback or takes too long.

python -m benchmarks.fuzz [INPUTS] [FIRST_SEED]
"""

import signal
import sys
import tempfile
import time
import traceback
from pathlib import Path

from tests.formats.fuzzing import attempt, targets

SHARES = {"spec": 5, "editor": 0.3, "xlsx": 0.5, "json data": 0.3}
"""The front end has the most to get wrong. The three others are slow. The rest have 1."""
PATIENCE = 10


class Hang(BaseException):
    pass


def give_up(*_):
    raise Hang


def main(inputs=100_000, first=0):
    signal.signal(signal.SIGALRM, give_up)
    shares = {name: SHARES.get(name, 1) for name in targets()}
    failures, total = {}, 0
    print("| input | tried | accepted | slowest, s |\n| --- | --: | --: | --: |")
    for name, share in shares.items():
        count, accepted, slowest = int(inputs * share / sum(shares.values())) + 1, 0, 0.0
        with tempfile.TemporaryDirectory() as folder:
            for seed in range(first, first + count):
                started = time.process_time()
                signal.alarm(PATIENCE)
                try:
                    accepted += attempt(name, seed, Path(folder))
                except (Exception, Hang) as error:
                    place = traceback.extract_tb(error.__traceback__)[-1]
                    failures.setdefault(
                        (place.filename, place.lineno), (name, seed, repr(error)[:200])
                    )
                signal.alarm(0)
                slowest = max(slowest, time.process_time() - started)
        total += count
        print(f"| {name} | {count} | {accepted} | {slowest:.2f} |", flush=True)
    print(f"{total} inputs, {len(failures)} kinds of failure", *failures.items(), sep="\n")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
