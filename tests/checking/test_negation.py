"""The negation is learnt even where no single word is its usual answer."""

import random

import pytest

from smtdb import Database
from tests.checking.conftest import CHINESE_NOUNS, NOUNS, VERBS, kinds

# Each verb's negation is a word of its own, and there are more of them than a group has members.
CHARACTERS = "删存印开移享改查读写找用发收选换加减看听买卖送拿放关装修搜传算画"
SYLLABLES = "かきくけこさしすそたちつてとなにぬねのはひふへほみむめもやゆよら"


def trained(tmp_path, pairs):
    db = Database(tmp_path / "db")
    db.train(list(dict.fromkeys(pairs)), model="hmm")
    return db


def finds_a_loss(db, source, target):
    return bool({"negation", "key-word"} & set(kinds(db, source, target)))


@pytest.mark.parametrize(
    ("plain", "negated"),
    [
        ([f"{x}到" for x in CHARACTERS], [f"{x}不到" for x in CHARACTERS]),
        ([f"{x}れる" for x in SYLLABLES], [f"{x}れない" for x in SYLLABLES]),
    ],
)
def test_a_negation_within_words_of_a_script_without_spaces(tmp_path, plain, negated):
    chance = random.Random(0)

    def pair(verb, is_negated):
        first, second = chance.sample(list(CHINESE_NOUNS), 2)
        english = f"The {first} does {'not ' * is_negated}{chr(97 + verb % 26) * (3 + verb // 26)}"
        word = (negated if is_negated else plain)[verb]
        return (
            f"{english} the {second}.",
            f"{CHINESE_NOUNS[first]} {word} {CHINESE_NOUNS[second]} 。",
        )

    verbs = range(len(plain))
    pairs = [pair(verb, False) for verb in verbs for _ in range(12)]
    db = trained(tmp_path, pairs + [pair(verb, True) for verb in verbs for _ in range(2)])
    for verb in verbs:
        source, target = pair(verb, True)
        assert not finds_a_loss(db, source, target)
        assert finds_a_loss(db, source, target.replace(negated[verb], plain[verb]))


def test_a_negation_that_many_words_bring_as_in_error_messages(tmp_path):
    chance = random.Random(0)
    negations = ("do not", "cannot", "never")

    def pair(negation):
        (noun, name), (other, other_name) = chance.sample(list(NOUNS.items()), 2)
        verb, doing = chance.choice(list(VERBS.items()))
        source = f"The {noun} users {negation} {verb} the {other}."
        return source, f"Die {name} Nutzer {doing} das {other_name} {'nicht' * bool(negation)}."

    db = trained(tmp_path, [pair(one) for one in [*negations, *[""] * 4] for _ in range(100)])
    for negation in negations:
        source, target = pair(negation)
        assert not finds_a_loss(db, source, target)
        assert finds_a_loss(db, source, target.replace("nicht", ""))
