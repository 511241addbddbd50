"""Gale and Church's pairing of sentences by their lengths (1993), with their constants."""

import math

SHAPES = {(1, 1): 0.89, (1, 0): 0.005, (0, 1): 0.005, (2, 1): 0.0445, (1, 2): 0.0445, (2, 2): 0.011}
VARIANCE = 6.8
BAND = 120


def gale_church(source, target):
    """The groups. The ratio of lengths is the documents' own, so that it suits any script."""
    ratio = sum(map(len, target)) / sum(map(len, source))
    scale = max(ratio, 1)  # Lengths are in characters of the longer side.
    source_lengths = [scale * len(line) for line in source]
    target_lengths = [scale * len(line) / ratio for line in target]
    best = {(0, 0): (0, None)}
    for i in range(len(source) + 1):
        middle = i * len(target) // len(source)
        for j in range(max(0, middle - BAND), min(len(target), middle + BAND) + 1):
            steps = []
            for (a, b), p in SHAPES.items():
                if (i - a, j - b) in best:
                    lengths = sum(source_lengths[i - a : i]), sum(target_lengths[j - b : j])
                    steps.append((best[i - a, j - b][0] + _cost(*lengths) - math.log(p), (a, b)))
            if steps:
                best[i, j] = min(steps)
    groups = set()
    i = len(source)
    j = len(target)
    while i or j:
        _, (a, b) = best[i, j]
        groups.add((tuple(range(i - a, i)), tuple(range(j - b, j))))
        i -= a
        j -= b
    return groups


def _cost(one, other):
    deviations = abs(one - other) / math.sqrt(VARIANCE * max(1, (one + other) / 2))
    return -math.log(max(1e-300, math.erfc(deviations / math.sqrt(2))))
