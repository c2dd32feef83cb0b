"""Where the grammar, specs and examples that come with the package are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def shipped(*parts: str) -> Path:
    """A wheel carries the files inside the package; a checkout keeps them beside it."""
    root = _PACKAGE / "shipped"
    return (root if root.is_dir() else _PACKAGE.parent).joinpath(*parts)
