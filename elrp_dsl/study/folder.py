"""A study's folder. A run counts as finished once its record is there, so a kill loses nothing."""

import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from elrp_dsl.errors import InputError
from elrp_dsl.formats.files import write_atomic
from elrp_dsl.formats.json_files import finite, read_json

FORMAT_VERSION = 1
FAILURES = ("error", "too_large", "out_of_memory", "timed_out", "killed", "crashed")
_SLOT = ("instance", "formulation", "solver", "settings", "seed")
_RESULT = ("objective", "bound", "gap", "seconds", "build_seconds", "columns", "rows", "nonzeros")

Row = dict[str, Any]


class StudyFolder:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._records: dict[str, Row] = {}
        listed = _versioned(folder / "study.json") if (folder / "study.json").exists() else {}
        self.title: str | None = listed.get("title")
        self.listed: list[Row] = listed.get("runs", [])
        """What each run is of, and its key."""
        if not isinstance(self.listed, list) or not all(map(_is_entry, self.listed)):
            remedy = "remove it, and run the study again; the finished runs are kept"
            raise InputError(f"{folder / 'study.json'}: the list of runs is damaged", remedy)

    def enlist(self, entries: Sequence[Row], title: str | None) -> None:
        """A run takes the place of an earlier one of the same names, whose files stay."""
        slots = {tuple(entry[name] for name in _SLOT): entry for entry in (*self.listed, *entries)}
        self.listed, self.title = list(slots.values()), title or self.title
        whole = {"version": FORMAT_VERSION, "title": self.title, "runs": self.listed}
        write_atomic(self.folder / "study.json", json.dumps(whole))

    def record(self, key: str) -> Row | None:
        file = self.folder / "runs" / key / "run.json"
        if key not in self._records and file.exists():
            self._records[key] = _versioned(file)
        return self._records.get(key)

    def save(self, key: str, outcome: Row) -> None:
        record = {name: value for name, value in outcome.items() if name not in ("log", "result")}
        own, result = f"runs/{key}", outcome.get("result", {})
        record |= {"version": FORMAT_VERSION, "log": f"{own}/log.txt"}
        write_atomic(self.folder / record["log"], outcome.get("log", ""))
        if result:
            record |= {name: result.get(name) for name in (*_RESULT, "verified", "notes")}
            record["earlier_objectives"] = list(result["objectives"].values())[:-1]
            record["plan"] = f"{own}/plan.json"
            write_atomic(self.folder / record["plan"], json.dumps(finite(result)))
        if result.get("verified"):
            record |= {"routes": len(result["routes"]), "stations": result["stations"]}
        write_atomic(self.folder / own / "run.json", json.dumps(finite(record)))
        self._records[key] = record

    def set_aside(self, key: str) -> None:
        """Copies a run's files to `earlier/N`, since its result may have been published."""
        own = self.folder / "runs" / key
        earlier = next(f for n in count(1) if not (f := own / "earlier" / str(n)).exists())
        for file in filter(Path.is_file, own.iterdir()):
            write_atomic(earlier / file.name, file.read_bytes())

    def rows(self) -> list[Row]:
        """Of the finished runs."""
        return [entry | record for entry in self.listed if (record := self.record(entry["key"]))]


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system lifts the lock when its holder dies."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        file = (folder / ".lock").open("a")
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    with file:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"{folder}: another study is running in this folder") from None
            except OSError:
                pass  # Some network file systems have no locks.
        yield


def _is_entry(entry: object) -> bool:
    return isinstance(entry, dict) and {*_SLOT, "key", "problem"} <= entry.keys()


def _versioned(file: Path) -> Row:
    found = read_json(file)
    if not isinstance(found, dict) or not isinstance(found.get("version"), int):
        raise InputError(f"{file}: this is not a file of a study", "choose another folder")
    if found["version"] > FORMAT_VERSION:
        message = f"{file} has version {found['version']}, but this elrpc reads {FORMAT_VERSION}"
        raise InputError(message, "upgrade elrpc")
    return found
