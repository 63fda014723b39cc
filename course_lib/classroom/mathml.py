"""TeX as MathML, which browsers set by themselves, with no script and no network."""

from math_core import LatexError, LatexToMathML

TAGS = {"math", "mi", "mn", "mo", "mtext", "mspace", "mrow", "mstyle", "mpadded", "mphantom"}
TAGS |= {"mfrac", "msqrt", "mroot", "msub", "msup", "msubsup", "munder", "mover", "munderover"}
TAGS |= {"mtable", "mtr", "mtd", "mmultiscripts", "mprescripts"}
ATTRIBUTES = {"display", "displaystyle", "scriptlevel", "mathvariant", "linethickness", "width"}
ATTRIBUTES |= {"stretchy", "symmetric", "form", "minsize", "maxsize", "lspace", "rspace"}
ATTRIBUTES |= {"accent", "accentunder", "movablelimits", "style"}
STYLES = {"text-align", "justify-items", "padding-left", "padding-right", "width"}  # of tables

_LONGEST = 5000
_CONVERTER = LatexToMathML(allow_unreliable_rendering=True)


def convert(tex: str, *, is_block: bool) -> str:
    """Return an empty string for what cannot be converted."""
    try:
        fits = len(tex) <= _LONGEST
        return _CONVERTER.convert_with_local_state(tex, displaystyle=is_block) if fits else ""
    except LatexError:
        return ""
