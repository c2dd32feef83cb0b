"""A MkDocs hook that brings into the site what the pages link to outside docs/.

The README is the home page. Any other file or folder gets a page under `files/`, so one relative
link works both on a git host and in a site that is read offline.
"""

import posixpath
import re
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parent.parent
LANGUAGES = {".cff": "yaml", ".ipynb": "json"} | {
    f".{name}": name for name in ("elrp", "js", "json", "py", "toml", "xml")
}
MOST_SHOWN = 100_000
"""A file of more bytes is only offered for download."""

# Code comes first, so that nothing in it is taken for a link.
_CODE_OR_LINK = re.compile(r"(?ms)^```.*?^```|`[^`\n]*`|(?<=\]\()(?!\w+:)(?P<path>[^)#\s]+)")


def on_files(files: Files, config: MkDocsConfig) -> None:
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    files.append(File.generated(config, "index.md", content=readme))
    linked = {
        _target(page, link["path"])
        for page in files.documentation_pages()
        for link in _CODE_OR_LINK.finditer(page.content_string)
        if link["path"]
    }
    for path in sorted(linked):
        if _in_site(path).startswith("files/"):
            _add(path, files, config)


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    def moved(link: re.Match[str]) -> str:
        if not link["path"]:
            return link[0]
        here = posixpath.dirname(page.file.src_uri)
        return posixpath.relpath(_in_site(_target(page.file, link["path"])), here or ".")

    return _CODE_OR_LINK.sub(moved, markdown)


def _target(page: File, link: str) -> str:
    """Its path from the root of the repository."""
    folder = "" if page.src_uri == "index.md" else posixpath.dirname(f"docs/{page.src_uri}")
    return posixpath.normpath(posixpath.join(folder, link))


def _in_site(path: str) -> str:
    if path == "README.md":
        return "index.md"
    if path.startswith("docs/"):
        return path.removeprefix("docs/")
    # Servers hide names that begin with a dot.
    return f"files/{path}.md".replace("/.", "/_")


def _add(path: str, files: Files, config: MkDocsConfig) -> None:
    """What is missing gets no page, so that MkDocs reports the link."""
    source, uri = ROOT / path, _in_site(path)
    if uri in files.src_uris or not source.exists():
        return
    if source.is_dir():
        names = sorted(f.name for f in source.iterdir() if f.name[0] not in "._")
        names = [name for name in names if name != "node_modules"]
        for name in names:
            _add(f"{path}/{name}", files, config)
        body = "\n".join(f"- [`{name}`]({source.name}/{name}.md)" for name in names)
    else:
        copy = uri.removesuffix(".md") + ".txt" * (source.suffix == ".md")
        files.append(File.generated(config, copy, abs_src_path=str(source)))
        body = f'<a href="{posixpath.basename(copy)}" download>Download</a>\n\n{_shown(source)}'
    text = f"---\nsearch:\n  exclude: true\nhide: [toc]\n---\n# `{path}`\n\n{body}\n"
    files.append(File.generated(config, uri, content=text, inclusion=InclusionLevel.NOT_IN_NAV))


def _shown(source: Path) -> str:
    content = source.read_bytes()
    if len(content) > MOST_SHOWN or b"\0" in content:
        return ""
    text = content.decode(errors="replace").rstrip()
    return f"``````{LANGUAGES.get(source.suffix, 'text')}\n{text}\n``````"
