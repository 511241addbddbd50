"""Phrase pairs by their definition, and phrase-based translation by trying everything."""

import math
from itertools import combinations


def consistent_pairs(m, l, links, longest):
    """Half-open (source start, source end, target start, target end)."""
    return {
        (a, b, c, d)
        for a, b in combinations(range(m + 1), 2)
        for c, d in combinations(range(l + 1), 2)
        if b - a <= longest
        and d - c <= longest
        and any(a <= i < b for i, _ in links)
        and all((a <= i < b) == (c <= j < d) for i, j in links)
    }


def derivations(source, table, limit, done=()):
    """Every way to cover the source with (start, end, row of the table), in any order."""
    left = [i for i in range(len(source)) if not any(a <= i < b for a, b, _ in done)]
    if not left:
        yield done
    for a, b in combinations(range(len(source) + 1), 2):
        jump = abs(a - (done[-1][1] if done else 0))
        if (
            set(range(a, b)) <= set(left)
            and jump <= limit
            and (a == left[0] or b - left[0] <= limit)
        ):
            for row in table.get(" ".join(source[a:b]), ()):
                yield from derivations(source, table, limit, (*done, (a, b, row)))


def features(derivation, length, language):
    words = " ".join(row["target"] for _, _, row in derivation).split()
    found = {"lm": language.log_probability(words), "words": len(words), "phrases": len(derivation)}

    def add(name, value):
        found[name] = found.get(name, 0) + value

    spans = [(-1, 0, None), *derivation, (length, length + 1, None)]
    for (last_a, last_b, last), (a, b, row) in zip(spans, spans[1:], strict=False):
        way = "monotone" if a == last_b else "swap" if b == last_a else "discontinuous"
        if last:
            add(f"next_{way}", math.log(last[f"next_{way}"]))
        if row:
            for name in ("p_source", "lex_source", "p_target", "lex_target", f"previous_{way}"):
                add(name, math.log(row[name]))
            add("rarity", 1 / row["count"])
            add("distortion", abs(a - last_b))
    return " ".join(words), found
