"""The context network, from its views."""

import numpy as np

START = "<sentence start>"
END = "<sentence end>"


class Network:
    def __init__(self, db):
        self.vectors = {
            (name, k): np.array(v) / 48 for name, k, v in db.sql("from context_vectors")
        }
        self.words = {
            (side, w): {"word": r, "class": c} for side, w, r, c in db.sql("from context_words")
        }
        for side in ("source", "target"):
            self.words[side, START] = {"word": 1, "class": 150}
            self.words[side, END] = {"word": 2, "class": 151}

    def score(self, source, target, origins):
        f = [self.words["source", w] for w in [START] * 3 + source + [END] * 4]
        e = [self.words["target", w] for w in [START] * 6 + target + [END]]
        total = 0
        last = -1
        for j, i in enumerate([*origins, len(source)], 6):
            inputs = {f"target class {k}": e[j + k]["class"] for k in range(-6, 0)}
            inputs |= {f"target word {k}": e[j + k]["word"] for k in range(-3, 0)}
            for k in range(-3, 4):
                for kind, value in f[3 + i + k].items():
                    inputs[f"source {kind} {k:+d}".replace("+0", "0")] = value
            inputs["pair of classes"] = e[j - 1]["class"] * 152 + e[j - 2]["class"]
            inputs["jump"] = max(-4, min(4, i - last)) + 4
            inputs["source word before"] = f[3 + last]["word"]
            hidden = np.maximum(0, sum(self.vectors[item] for item in inputs.items()))
            hidden[-1] = 2
            total += hidden @ sum(self.vectors[f"output {kind}", k] for kind, k in e[j].items())
            last = i
        return total
