"""Keep a student's text as text, and compare names as people write them."""

import hashlib
import re
import unicodedata


def printable(text: str) -> str:
    """Spell out control characters, which could otherwise redraw the instructor's terminal."""
    return "".join(it if it.isprintable() else ascii(it)[1:-1] for it in text)


def printable_lines(text: str, indent: str = "    ") -> str:
    """The same, keeping the line breaks. Later lines are indented."""
    return f"\n{indent}".join(map(printable, text.split("\n")))


def folded(text: str) -> str:
    """Letters and digits alone, without case or accents."""
    return "".join(it for it in unicodedata.normalize("NFKD", text.casefold()) if it.isalnum())


def spreadsheet_text(text: str) -> str:
    """A spreadsheet would take a cell that starts with one of these for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) and text != "-" else text


def safe_id(text: str) -> str:
    """An id that is harmless in a path, a pattern and a page. Different texts stay different."""
    if re.fullmatch(r"[A-Za-z0-9_]([A-Za-z0-9_.@-]{0,78}[A-Za-z0-9_-])?", text):
        return text
    readable = re.sub(r"[^a-z0-9]", "", folded(text))[:40] or "student"
    return f"{readable}-{hashlib.sha256(text.encode()).hexdigest()[:6]}"


def safe_file_name(name: str) -> str:
    """One part of a path, without what Windows forbids, and short enough for any disk."""
    name = re.sub(r'[<>:"/\\|?*]', "_", printable(unicodedata.normalize("NFC", name)))
    return name.encode()[-200:].decode(errors="ignore").strip(" .") or "_"
