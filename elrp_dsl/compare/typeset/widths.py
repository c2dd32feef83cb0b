"""How wide TeX sets a piece of maths, in em, erring on the wide side."""

from elrp_dsl.compare.typeset import maths as x
from elrp_dsl.compare.typeset.escaping import clusters, latex_character
from elrp_dsl.compare.typeset.maths import Maths

# Fonts for scripts are drawn wider than their size alone would make them.
_SCALES = (1.0, 0.83, 0.76)
_LETTERS = {
    char: size
    for chars, size in (
        (".,:;'!il()[]| ", 0.37),
        ("t", 0.39),
        ("cjersobgqz0123456789", 0.52),
        ("adfhkpuvxyn", 0.61),
        ("w", 0.77),
        ("m", 0.89),
        ("IJS", 0.68),
        ("ABCDEFGLOPQRTUVYZ", 0.86),
        ("HKNX", 0.93),
        ("MW", 1.1),
    )
    for char in chars
}
_SIGNS = {
    **dict.fromkeys(",;:|⋅′[]", 0.3),
    **dict.fromkeys("()⌈⌉⌊⌋", 0.43),
    **dict.fromkeys("{}/∖∀∃∅", 0.56),
    **dict.fromkeys("∈∉∪∩¬", 0.68),
    **dict.fromkeys("+−=≠≤≥<>⊆×", 0.79),
}
_SPACING = {"relation": 0.56, "operator": 0.45, "comma": 0.17}


def width(node: Maths, depth: int = 0) -> float:
    """`depth` counts the scripts that it stands in."""
    scale = _SCALES[min(depth, 2)]
    match node:
        case x.Name(text) | x.Text(text):
            return scale * sum(map(_character, clusters(text)))
        case x.Sign(char, role, size):
            own = 0.85 if size else _SIGNS.get(char) or max(1.35, _character(char))
            return scale * own + (0 if depth else _SPACING.get(role, 0))
        case x.Space(em):
            return em
        case x.Break():
            return 0
        case x.Row(items):
            return sum(width(item, depth) for item in items)
        case x.Scripts(base, sub, sup):
            return width(base, depth) + 0.06 + max(width(s, depth + 1) for s in (sub, sup) if s)
        case x.Accent(base):
            return width(base, depth) + 0.1
        case x.Fraction(above, below):
            return max(width(above, depth), width(below, depth)) + 0.25
        case x.Root(body):
            return width(body, depth) + 1.1
        case x.Limits(_, below):
            return max(1.9, width(below, depth + 1)) + 0.34
        case x.Stack(lines):
            return max(width(line, min(depth, 1)) for line in lines) + 0.17
        case x.Cases(arms):
            return 2.5 + sum(max(map(width, column)) for column in zip(*arms, strict=True))


def _character(cluster: str) -> float:
    if cluster in _LETTERS:
        return _LETTERS[cluster]
    if "α" <= cluster <= "ω":
        return 0.7
    return 1.05 + 5.2 * latex_character(cluster).count("[U+")
