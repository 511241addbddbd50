"""Models 3, 4 and 5, factor by factor. `links` has each word's position from 1, or 0 for NULL."""

import math


def cepts(links, l):
    return [[i for i, linked in enumerate(links, 1) if linked == j] for j in range(l + 1)]


def placement(model, links, e_class, f_class, d):
    """d(row, column, distance) is a weight. Classes are listed by position, from 1."""
    m = len(links)
    l = len(e_class) - 1
    p = 1.0
    centre = 0
    previous_class = 0
    vacant = list(range(1, m + 1))
    for j, cept in list(enumerate(cepts(links, l)))[1:]:
        for k, i in enumerate(cept):
            row, start = (32, cept[k - 1]) if k else (previous_class * (model == 4), centre)
            if model == 3:
                facing = math.ceil(j * m / l)
                p *= (
                    (k + 1)
                    * d(0, 0, i - facing)
                    / sum(d(0, 0, x - facing) for x in range(1, m + 1))
                )
            elif model == 4:
                p *= d(row, f_class[i], i - start)
            else:
                weights = {
                    x: d(
                        row,
                        f_class[i],
                        sum(y <= x for y in vacant) - sum(y <= start for y in vacant),
                    )
                    for x in vacant
                    if sum(y > x for y in vacant) >= len(cept) - k - 1 and (not k or x > start)
                }
                p *= weights[i] / sum(weights.values())
                vacant.remove(i)
        if cept:
            centre = math.ceil(sum(cept) / len(cept))
            previous_class = e_class[j]
    return p


def probability(model, links, t, n, p1, e_class, f_class, d):
    """t[i][j] and n[j][fertility] are by position."""
    m = len(links)
    sizes = list(map(len, cepts(links, len(e_class) - 1)))
    p = math.comb(m - sizes[0], sizes[0]) * (1 - p1) ** (m - 2 * sizes[0]) * p1 ** sizes[0]
    p *= math.prod(n[j][size] for j, size in enumerate(sizes) if j)
    p *= math.prod(t[i][j] for i, j in enumerate(links, 1))
    return p * placement(model, links, e_class, f_class, d)
