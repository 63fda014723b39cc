"""TeX as MathML, which browsers set by themselves, with no script and no network."""

import html
import re
from xml.etree.ElementTree import tostring

from latex2mathml.converter import convert_to_element

TAGS = {"math", "mi", "mn", "mo", "mtext", "mspace", "mrow", "mstyle", "mpadded", "mphantom"}
TAGS |= {"mfrac", "msqrt", "mroot", "msub", "msup", "msubsup", "munder", "mover", "munderover"}
TAGS |= {"mtable", "mtr", "mtd", "menclose"}
ATTRIBUTES = {"display", "displaystyle", "scriptlevel", "mathvariant", "linethickness", "width"}
ATTRIBUTES |= {"stretchy", "fence", "form", "minsize", "maxsize", "lspace", "rspace", "accent"}
ATTRIBUTES |= {"movablelimits", "columnalign"}

_LONGEST = 5000
_DEFINES_A_MACRO = re.compile(r"\\((re)?new(command|environment)|[egx]?def|let|Declare\w+)\b")


def convert(tex: str, display: str) -> str:
    """Return an empty string for what cannot be converted. Macros could expand without end."""
    if len(tex) > _LONGEST or _DEFINES_A_MACRO.search(tex):
        return ""
    try:
        root = convert_to_element(tex, display=display)
    except Exception:  # it has a dozen kinds, with no common base
        return ""
    for element in root.iter():  # it leaves character references in the text
        element.text = html.unescape(element.text or "")
    return tostring(root, encoding="unicode", short_empty_elements=False)
