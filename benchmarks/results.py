"""Prints the tables of the README and the docs from the records. It needs only Python itself.

python -m benchmarks.results [--write]

A page marks a table's place with its function in tables.py and its records:

    <!-- table routes from paper* montoya160 -->
    <!-- end -->

--write puts each table there. A place is left as it is while one of its records is missing.
"""

import argparse
import os
import re
import sys

from benchmarks.records import ROOT, read_record
from benchmarks.tables import NONE, TABLES

PLACE = re.compile(r"^(<!-- table (\S+) from (.+?) -->\n)(.*?)(?=^<!-- end -->)", re.M | re.S)
_NUMBER = re.compile(rf"{NONE}|[+−]?[\d.,]+(%| s| of \d+|(, [\d{NONE}]+)*)")


def pages(root=ROOT):
    return [root / "README.md", *sorted((root / "docs").rglob("*.md"))]


def markdown(header, body):
    """Numbers are set to the right, and a column with no figure is left out."""
    rows = [[f"{x:g}" if isinstance(x, float) else str(x) for x in row] for row in body]
    columns = [
        [title, "--:" if all(map(_NUMBER.fullmatch, cells)) else "---", *cells]
        for title, *cells in zip(header.split("|"), *rows, strict=True)
        if set(cells) != {NONE}
    ]
    return "".join(f"| {' | '.join(line)} |\n" for line in zip(*columns, strict=True))


def records_of(place, root=ROOT):
    """By each name or pattern of the place."""
    folder = root / "results"
    return {
        name: sorted(folder.glob(f"{name}.csv"), key=lambda f: f.stem) for name in place[3].split()
    }


def table_for(place, root=ROOT):
    """None while a record is missing."""
    if place[2] not in TABLES:
        raise SystemExit(f"{place[1].strip()}: the tables are {', '.join(TABLES)}")
    if not all((found := records_of(place, root)).values()):
        return None
    rows = [row for files in found.values() for file in files for row in read_record(file)]
    return markdown(*TABLES[place[2]](rows))


def refreshed(text, root=ROOT):
    def filled(place):
        table = table_for(place, root)
        return place[0] if table is None else f"{place[1]}\n{table}\n"

    return PLACE.sub(filled, text)


def main(words=None, root=ROOT):
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--write", action="store_true")
    write = parser.parse_args(words).write
    for page in pages(root):
        text, name = page.read_text(encoding="utf-8"), page.relative_to(root)
        for place in PLACE.finditer(text):
            if table := table_for(place, root):
                print(f"{name}: {place[2]}, from {place[3]}\n\n{table}")
            else:
                missing = [own for own, files in records_of(place, root).items() if not files]
                print(f"{name}: {place[2]} has no record of {', '.join(missing)}", file=sys.stderr)
        if write and (new := refreshed(text, root)) != text:
            (draft := page.with_suffix(".tmp")).write_text(new, encoding="utf-8")
            os.replace(draft, page)


if __name__ == "__main__":
    sys.stdout.reconfigure(encoding="utf-8")
    main()
