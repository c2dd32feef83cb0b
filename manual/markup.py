"""A MkDocs hook that sets the Markdown of a git host: maths, `elrp` and `output` blocks, anchors.

Maths becomes MathML, which browsers set with no script and no font to fetch.
"""

import html
import json
import re
from pathlib import Path
from typing import Any, ClassVar

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from pygments import highlight, token
from pygments.formatters import HtmlFormatter
from pygments.lexer import RegexLexer
from pymdownx.slugs import slugify

GRAMMAR = Path(__file__).resolve().parent.parent / "grammar/elrp.tmLanguage.json"

_TOKENS = {
    "comment": token.Comment.Single,
    "string": token.String,
    "storage": token.Keyword,
    "keyword.operator": token.Operator,
    "keyword": token.Keyword,
    "entity": token.Name.Function,
    "support": token.Name.Builtin,
    "constant": token.Number,
}


def _token(scope: str) -> Any:
    return next(kind for prefix, kind in _TOKENS.items() if scope.startswith(prefix))


def _rule(pattern: dict[str, Any]) -> tuple[str, Any]:
    if "begin" in pattern:
        return r'"(?:\\.|[^"\\\n])*"?', _token(pattern["name"])
    if "captures" not in pattern:
        return pattern["match"], _token(pattern["name"])

    kinds = {int(group): _token(own["name"]) for group, own in pattern["captures"].items()}

    # Pygments' own `bygroups` drops the text between the groups.
    def tokens(_: RegexLexer, match: re.Match[str]) -> Any:
        at = match.start()
        for group, kind in kinds.items():
            if match[group]:
                yield at, token.Text, match.string[at : match.start(group)]
                yield match.start(group), kind, match[group]
                at = match.end(group)
        yield at, token.Text, match.string[at : match.end()]

    return pattern["match"], tokens


class SpecLexer(RegexLexer):
    """Colours a spec by the editors' grammar."""

    tokens: ClassVar = {
        "root": [
            *map(_rule, json.loads(GRAMMAR.read_text(encoding="utf-8"))["patterns"]),
            (r"\w+|(?s:.)", token.Text),
        ]
    }


def _spec(source: str, *_: Any, **__: Any) -> str:
    return highlight(source, SpecLexer(), HtmlFormatter(wrapcode=True))


def _output(source: str, *_: Any, **__: Any) -> str:
    return f'<div class="output no-copy"><pre><code>{html.escape(source)}</code></pre></div>'


def _maths(source: str, *_: Any, **__: Any) -> str:
    return f'<div class="maths">{convert(source, display="block")}</div>'


def on_config(config: MkDocsConfig) -> None:
    fences = {"elrp": _spec, "output": _output, "math": _maths}
    config.mdx_configs["pymdownx.superfences"] = {
        "custom_fences": [{"name": n, "class": n, "format": f} for n, f in fences.items()]
    }
    config.mdx_configs["toc"]["slugify"] = slugify(case="lower")


def on_page_content(content: str, **_: Any) -> str:
    """A git host drops the backslash of a bar in a table's code, and Python-Markdown does not."""
    return re.sub(r"<td.*?</td>", lambda cell: cell[0].replace("\\|", "|"), content)
