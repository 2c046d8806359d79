"""A table of ready-made text, laid out for the terminal, Markdown, LaTeX or HTML."""

from __future__ import annotations

import html
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass

Row = list[str]

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "*": "{*}",
    "[": "{[}",
    "]": "{]}",
    "²": "$^2$",
} | {sign: "\\" + sign for sign in "&%$#_{}"}
_LATEX |= {"−": "$-$", "–": "--", "×": r"$\times$", "≤": r"$\le$", "≥": r"$\ge$", "±": r"$\pm$"}
_PLAIN = {"−": "-", "–": "-", "—": "-", "×": "x", "≤": "<=", "≥": ">=", "±": "+/-", "²": "2", "…": "...", "→": "->"}


@dataclass(frozen=True, repr=False)
class TextTable:
    """`sections` are blocks of rows, with a rule between them. The first column holds the labels."""

    title: str
    header: Row
    sections: list[list[Row]]
    notes: list[str]

    def __repr__(self) -> str:
        widths = self._widths(printable)
        rule = "-" * (sum(widths) + 3 * (len(widths) - 1))
        lines = [self.title, rule]
        for section in [[self.header], *self.sections]:
            lines += [*("   ".join(_padded([*map(printable, row)], widths)).rstrip() for row in section), rule]
        return printable("\n".join([*lines, *self.notes]))

    def to_markdown(self) -> str:
        """The title, a pipe table and the notes."""
        widths = [max(width, 3) for width in self._widths(_markdown)]
        header, *rows = (_padded([_markdown(cell) for cell in row], widths) for row in self._rows())
        rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
        table = "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])
        return "\n\n".join([f"**{_markdown(self.title)}**", table, *map(_markdown, self.notes)]) + "\n"

    def to_latex(self) -> str:
        """A ``table`` environment. It needs the booktabs package."""

        def block(rows: list[Row]) -> str:
            return "\n".join(" & ".join(map(_latex_cell, row)) + r" \\" for row in rows)

        return "\n".join(
            [
                r"\begin{table}",
                r"\centering",
                rf"\caption{{{_latex(self.title)}}}",
                rf"\begin{{tabular}}{{l{'r' * (len(self.header) - 1)}}}",
                r"\toprule",
                "\n\\midrule\n".join(block(section) for section in [[self.header], *self.sections]),
                r"\bottomrule",
                r"\end{tabular}",
                *(rf"\par{{\footnotesize {_latex(note)}}}" for note in self.notes),
                "\\end{table}\n",
            ]
        )

    def to_html(self) -> str:
        """A ``table`` element and the notes, with all text escaped."""

        def block(rows: list[Row], tag: str, cell_tag: str) -> str:
            lines = ("".join(f"<{cell_tag}>{html.escape(cell.rstrip())}</{cell_tag}>" for cell in row) for row in rows)
            return f"<{tag}>{''.join(f'<tr>{line}</tr>' for line in lines)}</{tag}>"

        body = block([self.header], "thead", "th") + "".join(block(rows, "tbody", "td") for rows in self.sections)
        notes = "".join(f"<p><small>{html.escape(note)}</small></p>" for note in self.notes)
        return f"<table><caption>{html.escape(self.title)}</caption>{body}</table>{notes}"

    def _repr_html_(self) -> str:
        return self.to_html()

    def _rows(self) -> list[Row]:
        return [self.header, *(row for section in self.sections for row in section)]

    def _widths(self, render: Callable[[str], str]) -> list[int]:
        return [max(len(render(cell)) for cell in column) for column in zip(*self._rows(), strict=True)]


def printable(text: str) -> str:
    """Text that the console can show. Where its encoding lacks a sign, a plainer one or the sign's code stands in."""
    if text.isascii():
        return text
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    lacking = {sign for sign in set(text) if not sign.encode(encoding, "ignore")}
    return "".join(_PLAIN.get(sign, ascii(sign)[1:-1]) if sign in lacking else sign for sign in text)


def distinct(titles: list[str]) -> list[str]:
    """Number the titles that repeat.

    >>> distinct(["a", "b", "a"])
    ['a (1)', 'b', 'a (2)']
    """
    return [
        title if titles.count(title) == 1 else f"{title} ({titles[: place + 1].count(title)})"
        for place, title in enumerate(titles)
    ]


def _padded(row: Row, widths: list[int]) -> Row:
    return [row[0].ljust(widths[0]), *(cell.rjust(width) for cell, width in zip(row[1:], widths[1:], strict=True))]


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*|\[\]]|<(?=[^\s\d=.-])|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))


def _latex(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)


def _latex_cell(text: str) -> str:
    """A figure gets a true minus sign, and stars that hang outside its column."""
    figure, stars = found.groups() if (found := re.fullmatch(r"(.*\d)(\*+) *", text)) else (text.rstrip(), "")
    return re.sub(r"^-(?=\d)", "$-$", _latex(figure)) + (rf"\rlap{{$^{{{stars}}}$}}" if stars else "")
