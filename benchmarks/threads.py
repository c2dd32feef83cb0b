"""The time of `routes` to a proof on one thread, over its time on two. It needs two free cores.

python benchmarks/threads.py REFERENCE [INSTANCE...]

The default instances are five of those with 40 customers that take longest to prove.
"""

import sys
from pathlib import Path
from statistics import geometric_mean

import elrp_dsl

HARDER = ("tc2c40s5ct3", "tc2c40s5cf3", "tc1c40s8ct1", "tc0c40s5ct4", "tc1c40s8cf1")


def main(reference, *names):
    folder, ratios = Path(reference) / "montoya", []
    elrp_dsl.solve("routes", folder / "tc0c20s3cf2.xml")  # The kernels load here.
    for name in names or HARDER:
        instance = elrp_dsl.read(folder / f"{name}.xml", folder / "elrpnl-stations.txt")
        one, two = (elrp_dsl.solve("routes", instance, threads=n, time_limit=120) for n in (1, 2))
        ratios.append(one.seconds / two.seconds)
        print(name, *(f"{r.seconds:6.1f} s {r.status} {r.objective:.4f}" for r in (one, two)))
    print(f"one thread over two, in geometric mean: {geometric_mean(ratios):.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
