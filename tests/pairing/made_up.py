"""Two made-up languages that share no word, and documents in them."""

import random

WORDS = 400
_WEIGHTS = [1 / (rank + 3) for rank in range(WORDS)]


def _vocabulary(consonants, seed):
    rng = random.Random(seed)
    syllables = [consonant + vowel for consonant in consonants for vowel in "aeiou"]
    starts = rng.sample([one + other for one in syllables for other in syllables], WORDS)
    return [start + rng.choice(syllables) * (rank % 3) for rank, start in enumerate(starts)]


SOURCE_WORDS = _vocabulary("bdgmn", 1)
TARGET_WORDS = _vocabulary("lprst", 2)


def _sentence(words, vocabulary):
    return " ".join(vocabulary[word] for word in words).capitalize() + "."


def groups(seed, count):
    """Each is a list of source sentences and a list of target sentences."""
    rng = random.Random(seed)
    made = []
    for _ in range(count):
        clause_count = rng.choice([1, 1, 1, 1, 2, 3])
        clauses = [
            rng.choices(range(WORDS), _WEIGHTS, k=rng.randint(4, 18)) for _ in range(clause_count)
        ]
        sides = [clauses, [sum(clauses, [])]]
        rng.shuffle(sides)
        source = [_sentence(words, SOURCE_WORDS) for words in sides[0]]
        target = [_sentence(words, TARGET_WORDS) for words in sides[1]]
        made.append((source, target))
    return made


def side(made, which):
    return [sentence for group in made for sentence in group[which]]


def as_pairs(made):
    return {(" ".join(source), " ".join(target)) for source, target in made}
