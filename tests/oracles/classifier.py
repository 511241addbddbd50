"""The link classifier's features of one cell, straight from their definitions."""

from math import exp, log


def odds(p):
    return log((p + 1e-4) / (max(1 - p, 0) + 1e-4)) / 4


def features(forward, reverse, source, target, i, j):
    """The posteriors are dictionaries by (i, j), and each token has a dictionary of traits."""
    m = len(source)
    l = len(target)

    def prior(a, b):
        return (forward[a, b] + reverse[a, b]) / 2 if 0 <= a < m and 0 <= b < l else 0

    def linked(side, k):
        return sum(prior(*((n, k) if side else (k, n))) for n in range(max(m, l)))

    def unlinked(side, k):
        return max(1 - linked(side, k), 0)

    def joins(side, step):
        found = 0
        weight = 1
        k = (i, j)[side] + step
        while 0 <= k < (m, l)[side]:
            found += weight * prior(*((i, k) if side else (k, j)))
            fading = 0.8 * unlinked(side, k)
            weight = weight * fading * (fading > 0.01)
            k = k + step
        return found

    both = unlinked(0, i) * unlinked(1, j)
    found = {"constant": 1, "both": forward[i, j] * reverse[i, j], "both unlinked": both}
    found["fills a gap"] = both * max(prior(i - 1, j - 1), prior(i + 1, j + 1))
    found["rest of row"] = min(linked(0, i) - prior(i, j), 2)
    found["rest of column"] = min(linked(1, j) - prior(i, j), 2)
    for name, p in (("prior", prior(i, j)), ("forward", forward[i, j]), ("reverse", reverse[i, j])):
        found |= {name: p, f"{name} odds": odds(p)}
    for a in (-1, 0, 1):
        found |= {f"prior {a:+d} {b:+d}": prior(i + a, j + b) for b in (-1, 0, 1) if a or b}
    for side, (name, traits) in enumerate((("source", source[i]), ("target", target[j]))):
        found |= {f"{name} {trait}": value for trait, value in traits.items()}
        for step, way in ((-1, "previous"), (1, "next")):
            found[f"joins {way} {name}"] = joins(side, step) * unlinked(side, (i, j)[side])
            found[f"tends to join {way} {name}"] = joins(side, step) * traits[f"with_{way}"]
    found["frequencies differ"] = abs(source[i]["frequency"] - target[j]["frequency"])
    found["lengths differ"] = abs(source[i]["length"] - target[j]["length"])
    return found


def count_features(count, prefix_count, source, target):
    return {
        "count": log(1 + count) / 2,
        "share of source": count / (source["linked"] + 1),
        "share of target": count / (target["linked"] + 1),
        "prefix count": log(1 + prefix_count) / 2,
        "share of prefixes": 2
        * prefix_count
        / (source["prefix_linked"] + target["prefix_linked"] + 1),
    }


def is_likely(found):
    joins = max(value for name, value in found.items() if name.startswith("joins"))
    return found["prior"] > 0.005 or joins > 0.08 or found["fills a gap"] > 0.15


def network(weights, found):
    """`weights` is a dictionary by (feature, unit), as in the view link_classifier."""
    total = 0
    for unit in {unit for _, unit in weights}:
        value = sum(weights[name, unit] * x for name, x in found.items())
        total += weights["output", unit] * (max(value, 0) if unit else value)
    return 1 / (1 + exp(-total))
