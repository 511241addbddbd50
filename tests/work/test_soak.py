from tests.soak import soak


def test_commands_that_are_killed_at_random_end_in_the_same_database():
    """`make soak` does this a thousand times, over every model."""
    names = ("new", "replace", "hmm", "phrase", "tune", "export")
    assert soak(12, seed=1, names=names).total() >= 12  # Each trial checks its own result.
