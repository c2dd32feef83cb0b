"""Keeps compiled kernels on disk, under a digest of all the source that they can reach.

Numba's own cache looks only at the kernel's file, so it would run the old code of a function or a
constant from another file. It also fails at import if it finds no folder to write to.
"""

import ast
import hashlib
import inspect
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any, ClassVar

from locket import lock_file
from numba.core.caching import CompileResultCacheImpl, FunctionCache

_SAVED = "This happens once, and takes up to a minute."
UNSAVED = "To have it done only once, set NUMBA_CACHE_DIR to a folder that can be written."


def source_digest(module: str) -> str:
    """Of the module and all that it imports from its own package, directly or not."""
    sources, waiting = {}, [module]
    while waiting:
        if (name := waiting.pop()) not in sources:
            sources[name], imported = _read(name)
            waiting += imported
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:16]


@cache
def _read(name: str) -> tuple[str, list[str]]:
    module, imported = sys.modules[name], []
    source = inspect.getsource(module)
    for statement in ast.parse(source).body:
        match statement:
            case ast.Import(names=names):
                imported += [alias.name for alias in names]
            case ast.ImportFrom(module=origin, names=names, level=level):
                origin = resolve_name("." * level + (origin or ""), module.__package__)
                members = [f"{origin}.{alias.name}" for alias in names]
                imported += [each if each in sys.modules else origin for each in members]
    return source, [each for each in imported if each.split(".")[0] == name.split(".")[0]]


class _ReadOnlyLocator:
    """The last resort: what was compiled beside the source before it became read-only."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._folder, self._line = (
            Path(file).parent / "__pycache__",
            function.__code__.co_firstlineno,
        )

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_ReadOnlyLocator":
        return cls(function, file)

    def ensure_cache_path(self) -> None:
        raise PermissionError(self._folder)

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_disambiguator(self) -> str:
        return str(self._line)


class _Files(CompileResultCacheImpl):
    _locator_classes: ClassVar = [*CompileResultCacheImpl._locator_classes, _ReadOnlyLocator]

    def __init__(self, function: Callable[..., Any]) -> None:
        self.digest = source_digest(function.__module__)
        super().__init__(function)
        # Numba's stamp may be the file's time, which copying an installation changes.
        self.locator.get_source_stamp = lambda: self.digest

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        # In the name too: Numba writes a new index before it replaces the old code.
        self.kernel = fullname
        return super().get_filename_base(f"{fullname}-{self.digest}", abiflags)


class KernelCache(FunctionCache):
    _impl_class = _Files
    unsaved: ClassVar[bool] = False
    """Whether some kernel could not be kept, and so will be compiled again in the next run."""

    announced: ClassVar[bool] = False

    @property
    def is_stored(self) -> bool:
        return any(Path(self.cache_path).glob(f"{self._impl.kernel}-{self._impl.digest}*.nbc"))

    @property
    def is_writable(self) -> bool:
        return not isinstance(self._impl.locator, _ReadOnlyLocator)

    def one_at_a_time(self, compile: Callable[[Any], Any]) -> Callable[[Any], Any]:
        """Of several processes that need a kernel, one compiles it, and the others then load it."""

        def guarded(signature: Any) -> Any:
            with ExitStack() as held:
                if not self.is_stored:
                    self._announce()
                    with suppress(OSError):
                        lock = Path(self.cache_path, f"{self._impl.kernel}.lock")
                        held.enter_context(lock_file(str(lock)))
                return compile(signature)

        return guarded

    def _announce(self) -> None:
        if not KernelCache.announced and sys.stderr:
            KernelCache.announced = True
            how_often = _SAVED if self.is_writable else UNSAVED
            print(f"Compiling the routing code. {how_often}", file=sys.stderr)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError:
            KernelCache.unsaved = True
            return
        for file in Path(self.cache_path).glob(f"{self._impl.kernel}-*.nb[ic]"):
            if self._impl.digest not in file.name:
                with suppress(OSError):
                    file.unlink()
