"""Titles and labels broken into lines that fit. matplotlib's own wrapping would break a formula."""

import re

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

POINTS_PER_INCH = 72
# A formula, an escaped dollar sign, or any other character. No line ends within one of these.
SYMBOL = re.compile(r"\\\$|\$[^$]+\$|.")


def wrapped(text: str, inches: float, size: float | str) -> str:
    """With lines no wider than so many `inches`, in type of this `size`.

    A line ends after a comma if it can, or else between words, or else within a word.
    """
    room, font = POINTS_PER_INCH * inches, FontProperties(size=size)

    def fits(line: str) -> bool:
        is_math = any(len(symbol) > 2 for symbol in SYMBOL.findall(line))
        width, _, _ = text_to_path.get_text_width_height_descent(line, font, is_math)
        return bool(width <= room)

    def pieces(paragraph: str) -> list[str]:
        found: list[str] = []
        for clause in _clauses(paragraph):
            for word in [clause] if fits(clause) else _words(clause):
                found += [word] if fits(word) else SYMBOL.findall(word)
        return found

    lines: list[str] = []
    for paragraph in text.split("\n"):
        lines.append("")
        for piece in [paragraph] if fits(paragraph) else pieces(paragraph):
            if lines[-1] and not fits((lines[-1] + piece).rstrip()):
                lines.append("")
            lines[-1] += piece
    return "\n".join(line.rstrip() for line in lines)


def _clauses(paragraph: str) -> list[str]:
    """Each ends with a comma and its space, but for those within brackets, as in (0, 1)."""
    clauses = [""]
    for word in _words(paragraph):
        clauses[-1] += word
        if word.endswith(", ") and clauses[-1].count("(") <= clauses[-1].count(")"):
            clauses.append("")
    return [clause for clause in clauses if clause]


def _words(clause: str) -> list[str]:
    """Each with the space that follows it."""
    words = [""]
    for symbol in SYMBOL.findall(clause):
        words[-1] += symbol
        if symbol == " ":
            words.append("")
    return [word for word in words if word]
