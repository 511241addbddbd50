"""The HMM's probability of one alignment, factor by factor."""


def jump_weight(row, jump, possible):
    """Jumps of 7 or more share their bucket with all the others in `possible` that fall in it."""
    bucket = max(-7, min(7, jump))
    return row[bucket + 7] / sum(max(-7, min(7, other)) == bucket for other in possible)


def probability(links, t, t_null, word_rows, jumps):
    """`links` has each word's position from 1, or 0 for NULL."""
    l, last, p = len(word_rows), 0, 1.0
    for i, j in enumerate(links):
        if j == 0:
            p *= 0.07 * t_null[i]
            continue
        row, possible = jumps[word_rows[last - 1] if last else 0], range(1 - last, l + 1 - last)
        share = jump_weight(row, j - last, possible) / sum(
            jump_weight(row, d, possible) for d in possible
        )
        p, last = p * 0.93 * (0.98 * share + 0.02 / l) * t[i][j - 1], j
    return p * (jump_weight(jumps[1], l + 1 - last, range(1, l + 2)) + 0.02 / l)
