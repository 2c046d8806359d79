"""Sums proposed by codes: ``DE1`` holds ``DE11``, and ``55000`` holds ``55001``."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....common.ids import positions
from .sums import CONVINCING, Evidence, Families, Tree, convincing, established

_SLACK = 0.005
_TRIED = 12


def link_by_code(tree: Tree, ids: pd.Index) -> None:
    """Also with the leading zeros that a spreadsheet may have dropped."""
    if ids[:500].str.contains(r"[a-z]{3}|.{25}").mean() > 0.5:
        return
    lengths = ids.str.len().to_numpy()
    forms = [ids]
    if lengths.min() < lengths.max() and (digits := ids.str.isdecimal()).mean() > 0.9:
        width = lengths[digits].max()
        forms += [ids.where(~digits | (lengths != width - 1), "0" + ids), ids.where(~digits, ids.str.zfill(width))]
        forms.insert(2, ids.where(~digits | ((width - lengths) % 2 == 0), "0" + ids))
    for codes in forms:
        if not tree.clues and _worth_trying(tree, codes):
            _link(tree, codes)


def _worth_trying(tree: Tree, codes: pd.Index) -> bool:
    """Whether one of the largest rows, as any sum would be, has a code that begins others'."""
    if len(codes) < 200:
        return True
    longest = codes[:: len(codes) // 200].str.len().max()
    for row in tree.largest(tree.tops, _TRIED):
        code = codes[row]
        if code.endswith("00") or len(code) < longest or (code.endswith("0") and len(codes) < 20_000):
            within = codes.str.startswith(code.rstrip("0"))
            if tree.sizes[within].sum() > 1.2 * tree.sizes[row]:
                return True
    return False


def _contained(found: Evidence, families: Families, lengths: np.ndarray, length: int, codes: pd.Index) -> np.ndarray:
    """Where some areas are missing no sum holds; but by chance not every head would be larger than all its parts.

    Ranks do that too, as 1 is larger than 10 to 19, and so a code of digits must go on for two places or more.
    """
    heads, members, _ = families
    marked = (lengths[heads] == length) | (lengths[heads] > length + 1)
    longer = lengths[members].min() > length + 1 or not codes[members[0]].isdecimal()
    sure = longer and found.holds.all() and (found.size > 1).sum() > 2 and np.log1p(found.size).sum() > CONVINCING
    return marked & sure


def _link(tree: Tree, codes: pd.Index) -> None:
    lengths, stems = codes.str.len().to_numpy(), codes.str.rstrip("0").str.len().to_numpy()
    for length in range(min(lengths.max(), 24) - 1, -1, -1):
        free = tree.parent < 0
        heads = np.flatnonzero(free & (stems <= length) & (lengths >= max(length, 1)))
        if not len(heads):
            continue
        heads = heads[np.lexsort((-tree.sizes[heads], lengths[heads]))]
        rows = np.flatnonzero(free & (lengths > length))
        places = positions(codes[rows].str[:length], codes[heads].str[:length])
        inside = (places >= 0) & (heads[places] != rows)
        if not inside.any():
            continue
        # A head may have been given some of its parts by a longer stem.
        earlier = np.flatnonzero(np.isin(tree.parent, heads[places[inside]]))
        families = Families.of(np.append(rows[inside], earlier), np.append(heads[places[inside]], tree.parent[earlier]))
        found, whole = tree.weigh(families, _SLACK), lengths[families.heads] == length
        chosen = convincing(found, len(heads)) & (whole | (found.size > 1))
        if established(found) or (tree.clues and 2 * found.agrees.sum() > len(found.size)):
            sure = found.agrees.mean() >= 0.8 and found.holds & (lengths[families.heads] - length > 1)
            chosen = found.agrees | found.near | whole | sure | _contained(found, families, lengths, length, codes)
        elif (contained := _contained(found, families, lengths, length, codes)).any():
            chosen |= contained
        elif tree.clues:
            of_sums = np.bincount(families.owner, tree.summed[families.members]) > np.bincount(families.owner) / 2
            chosen |= of_sums & (whole | (length == 0)) & (found.near | found.holds)
        tree.link(families, chosen, "codes")
