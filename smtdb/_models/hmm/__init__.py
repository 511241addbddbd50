"""Two HMMs, one for each direction, trained to agree.

    p(f, a | e) = product over i of  p(a_i | a_(i-1), word at a_(i-1)) * t(f_i | e at a_i)

t backs off from words to their prefixes, and from there to how common f is:

    t(f | e) = (c(f, e) + spelling(f, e) + prefix_prior * backoff(f | e)) / (c(e) + prefix_prior)
    backoff(f | e) = (c(prefix f, prefix e) * p(f | prefix f) + frequency_prior * p(f))
                     / (c(prefix e) + frequency_prior)

spelling(f, e) is a count of up to spelling_prior for words that look alike. chain.py and passes.py
have the E-step, and sql/hmm the M-step.
"""

# These were chosen on the alignment dev sets of docs/results.md.
CONSTANTS = {
    "p_null": 0.07,
    "uniform_share": 0.02,  # Of each distribution of jumps.
    "longest_jump": 7,  # Longer jumps share its probability.
    "frequent_words": 50,  # Each has jumps of its own.
    "prefix_length": 4,
    "han_prefix_length": 1,  # A Chinese character says as much as a stem.
    "spelling_prior": 5.0,
    "prefix_prior": 5.0,
    "frequency_prior": 0.3,
    "least_overlap": 0.45,  # Of the letter pairs of words that look alike.
    "own_count": 1.0,  # The most that a pair can have added to a count. Scoring leaves it out.
    "hash_factor": 2654435761,
    # Languages often exchange the first letters for the second, and leave out the third.
    "alike_letters": ["kqyjzw", "cciisv", "h'"],
}
