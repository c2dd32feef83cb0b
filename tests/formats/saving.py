"""A small instance of our own as a planner's files, and the ways in which people save them."""

import csv
import io
import re

from openpyxl import Workbook

PLACES = [
    ["id", "kind", "x", "y", "service", "charger", "exists"],
    ["Dépôt", "depot", "0", "0", "", "", ""],
    ["007", "customer", "90.5", "0", "0.5", "", ""],
    ['=B, "2"', "customer", "-20.25", "0", "1.125", "", ""],
    ["7", "station", "60", "0", "", "slow", "yes"],
    ["far", "station", "-300", "0", "", "slow", "no"],
]
SETTINGS = """\
places = "places.csv"
[vehicle]
battery = 100
consumption = 1
speed = 1
[limits]
max_stations = 0
[curves]
slow = [[80, 8], [100, 14]]
"""
OPTIMUM = 181 + 8.1 + 40.5
"""Out and back to each customer, and the 81 that the first needs, charged below the knee."""


def text(rows, separator=",", quoting=csv.QUOTE_MINIMAL):
    file = io.StringIO()
    csv.writer(file, delimiter=separator, lineterminator="\n", quoting=quoting).writerows(rows)
    return file.getvalue()


def with_commas(rows):
    return [[re.sub(r"^(-?\d+)\.(\d+)$", r"\1,\2", cell) for cell in row] for row in rows]


def workbook(rows):
    book, file = Workbook(), io.BytesIO()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Places")
    for row in [["Our places"], [], *rows]:
        sheet.append(
            [
                None,
                *(
                    float(c) if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", c) else c or None
                    for c in row
                ),
            ]
        )
    for cell in (cell for row in sheet.rows for cell in row if isinstance(cell.value, str)):
        cell.data_type = "s"
    book.save(file)
    return file.getvalue()


TEXT_FORMS = {
    "plain": lambda t: t.encode(),
    "byte-order mark": lambda t: t.encode("utf-8-sig"),
    "UTF-16": lambda t: t.encode("utf-16"),
    "UTF-16 unmarked": lambda t: t.encode("utf-16-be"),
    "code page": lambda t: t.encode("cp1252"),
    "CRLF": lambda t: t.replace("\n", "\r\n").encode(),
    "CR": lambda t: t.replace("\n", "\r").encode(),
}
TABLE_FORMS = {
    **{name: lambda rows, save=save: save(text(rows)) for name, save in TEXT_FORMS.items()},
    "tabs": lambda rows: text(rows, "\t").encode("utf-16"),
    "semicolons": lambda rows: text(rows, ";").encode(),
    "decimal commas": lambda rows: text(with_commas(rows), ";").encode("cp1252"),
    "quoted decimal commas": lambda rows: text(with_commas(rows), ",", csv.QUOTE_ALL).encode(),
    "separator line": lambda rows: ("sep=|\n" + text(rows, "|")).encode(),
    "stray spaces": lambda rows: text([[f" {cell} " for cell in row] for row in rows]).encode(),
    "empty rows": lambda rows: text(r for row in rows for r in ([], [*row, ""], [""] * 3)).encode(),
    "title": lambda rows: ("Depots, customers; and sites\n\n" + text(rows, ";")).encode(),
    "xlsx": workbook,
}
