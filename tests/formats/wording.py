"""Seeded sentences, with signs that formats must escape."""

WORDS = ["cat", "dog", "sleeps", "été", "l'eau", "猫", "R&D", 'a"b', "😀", "x<y", "1,5", "end."]


def words(rng, least=1):
    return " ".join(["The", *rng.choices(WORDS, k=rng.randint(least, 4))])


def sentence(rng, *codes):
    """Some of the codes among words. In a pair, {} stands for what it encloses."""
    chosen = rng.sample(codes, rng.randint(0, min(3, len(codes))))
    return " ".join([words(rng), *(code.replace("{}", "big cat") + " dog" for code in chosen)])


def pairs(rng, size):
    return [(f"{words(rng)} {k}", f"Le {words(rng)} {k}") for k in range(size)]
