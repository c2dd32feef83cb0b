"""Hands runs to Dask, and gives their outcomes back as they finish."""

import logging
import os
import pickle
from collections.abc import Generator, Mapping
from contextlib import ExitStack
from typing import Any
from uuid import uuid4

import psutil
from distributed import Client, KilledWorker, LocalCluster, as_completed

from elrp_dsl.errors import InputError
from elrp_dsl.study.isolation import execute, stop_children

_CONNECT_SECONDS = 15


def outcomes(
    tasks: Mapping[str, dict[str, Any]], scheduler: str | None, workers: int | None
) -> Generator[tuple[str, dict[str, Any]], None, None]:
    """Dask itself runs a task again when its worker dies."""
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with ExitStack() as stack:
        memory = None
        if scheduler is None:
            threads = max(task["call"]["threads"] for task in tasks.values())
            count = min(len(tasks), workers or max(1, _cores() // threads))
            memory = psutil.virtual_memory().available / count / 1e9
            client = stack.enter_context(Client(stack.enter_context(_local(count))))
            stack.callback(stop_children)
        else:
            client = stack.enter_context(_connected(scheduler))
        keys = {}
        for order, (key, task) in enumerate(tasks.items()):
            # As bytes, since Dask would search a task's own lists and tuples for other tasks.
            packed, name = pickle.dumps(task), f"run-{uuid4().hex}"
            keys[client.submit(_work, packed, memory, key=name, priority=-order)] = key
        for future in as_completed(list(keys)):
            yield keys.pop(future), _outcome(future)


def _work(packed: bytes, memory: float | None) -> dict[str, Any]:
    return execute(pickle.loads(packed), memory)


def _outcome(future: Any) -> dict[str, Any]:
    try:
        return future.result()
    except KilledWorker:
        return {"status": "killed", "cause": "each worker that took it died"}
    except Exception as error:
        if future.status != "error":
            remedy = "run the same command again; the finished runs are kept"
            raise InputError("the connection to the scheduler was lost", remedy) from None
        cause = f"the worker failed: {type(error).__name__}: {error}"
        return {"status": "crashed", "cause": cause}


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _local(workers: int) -> LocalCluster:
    """A run is a process already, so a worker is only the thread that waits for it."""
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        memory_limit=0,
        silence_logs=logging.CRITICAL,
    )


def _connected(address: str) -> Client:
    try:
        return Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError, TypeError, RuntimeError):
        remedy = "give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786"
        raise InputError(f"--scheduler {address}: no scheduler answers there", remedy) from None
