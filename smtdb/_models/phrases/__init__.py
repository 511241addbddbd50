"""The phrase table: every pair of phrases that is consistent with the links, counted and scored.

    p(e | f) = (c(f, e) - D + D * partners(f) * partners(e) / pairs) / c(f)

and likewise p(f | e), with lexical weights and orientations beside them (sql/phrases).
"""
