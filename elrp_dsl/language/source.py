"""Spec files, and places in them."""

from dataclasses import dataclass, field
from pathlib import PurePath


@dataclass(frozen=True)
class Source:
    path: str
    text: str = field(repr=False)


@dataclass(frozen=True)
class Span:
    """The characters `start` up to `end` of a source. Lines and columns count from 1."""

    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.start) + 1

    @property
    def column(self) -> int:
        return self.start - self.source.text.rfind("\n", 0, self.start)

    @property
    def place(self) -> str:
        """File name and line: the same wherever the file is kept."""
        return f"{PurePath(self.source.path).name}:{self.line}"

    def __str__(self) -> str:
        return f"{self.source.path}:{self.line}:{self.column}"
