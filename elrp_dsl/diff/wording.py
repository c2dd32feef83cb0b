"""A statement's text on one line, and the gist of a change to it."""

import re
from collections.abc import Collection

from elrp_dsl.diff.changes import Change
from elrp_dsl.language import model as m
from elrp_dsl.language import terms as t
from elrp_dsl.language.printing import show, show_domain

_GIST = 64
"""The characters that a gist may take."""
_TEXT = r'"(?:[^"\\\n]|\\.)*"'
_PIECE = re.compile(rf"({_TEXT})|(?:\s|#[^\n]*|@[0-9]\w*(?:(?:, *|-)[0-9]\w*)*)+")
_INSTANCE = re.compile(r"(replace\s+)?[\w.]+\s*=")
_ROW = re.compile(rf'(?:{_TEXT}|[^":])*: *')
_SCOPE = {"indices", "range", "filter"}
_SIDES = {"terms", "left side", "right side"}


def source_text(statement: m.Statement) -> str:
    """On one line, without comments or tags."""
    text = statement.wording
    value = getattr(statement, "value", None)
    if value is not None and (statement.in_plan or _INSTANCE.match(text)):
        # A plan's field, or a block's argument, is only a part of the line that it stands on.
        over = f"[{show_domain(statement.domain)}]" if statement.domain.binders else ""
        return f"{statement.name}{over} = {show(value)}"

    def tidied(piece: re.Match[str]) -> str:
        return piece[1] or ("" if text.startswith(":", piece.end()) else " ")

    line = _PIECE.sub(tidied, text).strip().removeprefix("replace ")
    if statement.of_kind:
        return f"each route of {show_domain(t.Domain(statement.domain.binders[:1]))}: {line}"
    return line


def gist(change: Change) -> str:
    """What the statement says; or, if it is changed, the shortest telling account of how."""
    now = _body(change.statement)
    if change.a is None or change.b is None:
        return clipped(now)
    aspects = {detail.aspect for detail in change.details}
    by_aspect = "; ".join(_aspect(x.aspect, x.removed, x.added) for x in change.details)
    was = _body(change.a)
    over = show_domain(change.b.domain) if aspects & _SCOPE else ""
    if was == now:
        options = [by_aspect, over and f"now for {over}"]
    elif isinstance(change.b, m.Constraint | m.RouteRule):
        whole = [over and f"now {now} for {over}", f"now {now}"]
        options = [*whole, by_aspect] if aspects & _SIDES else [by_aspect, *whole]
    else:
        options = [f"{was} → {now}", by_aspect, f"now {now}"]
    fitting = (option for option in options if 0 < len(option) <= _GIST)
    return next(fitting, None) or clipped(f"now {now}" if was != now else by_aspect)


def differs_only_in_subscripts(change: Change, names: Collection[str]) -> bool:
    """Whether its two versions are worded alike, but for the subscripts of these names."""
    if change.a is None or change.b is None:
        return False
    was, now = (_without_subscripts(_undescribed(x), names) for x in (change.a, change.b))
    return was == now


def _aspect(aspect: str, removed: tuple[str, ...], added: tuple[str, ...]) -> str:
    was, now = ", ".join(removed), ", ".join(added)
    if was and now:
        return f"{aspect}: {was} → {now}"
    return f"{aspect}: {'loses' if was else 'gains'} {was or now}"


def _undescribed(statement: m.Statement) -> str:
    text = source_text(statement)
    if statement.symbol:
        text = re.sub(rf" as {_TEXT}$", "", text)
    return re.sub(rf" {_TEXT}$", "", text) if statement.description else text


def _body(statement: m.Statement) -> str:
    """What follows its name, and a row's indices."""
    text = _undescribed(statement)
    if isinstance(statement, m.Constraint | m.RouteRule | m.Assertion | m.Objective):
        head = _ROW.match(text, text.find(":") + 1 if statement.of_kind else 0)
        body = text[head.end() :] if head else text
        return f"{statement.sense} {body}" if isinstance(statement, m.Objective) else body
    name = re.match(r"((var|set|param|let|option) )?[\w.]+ ?(= )?", text)
    return text[name.end() :] if name else text


def _without_subscripts(text: str, names: Collection[str]) -> str:
    for name in names:
        opening = re.compile(rf"\b{re.escape(name.rpartition('.')[2])}\[")
        while found := opening.search(text):
            depth, end = 1, found.end()
            while depth and end < len(text):
                depth, end = depth + (text[end] == "[") - (text[end] == "]"), end + 1
            text = text[: found.end() - 1] + text[end:]
    return text


def clipped(text: str) -> str:
    """Cut at a space, and outside any subscript if it can be."""
    if len(text) <= _GIST:
        return text
    spaces = [n for n in range(_GIST - 1) if text[n] == " "] or [_GIST - 2]
    outside = [n for n in spaces if text.count("[", 0, n) == text.count("]", 0, n)]
    return text[: (outside or spaces)[-1]] + " …"
