"""A link classifier: a small network that decides each likely link anew, from the HMM's posteriors
around it, from what its two words tend to do in the gold links, and from an encoder's view.

    p(link) = trust * network(features) + (1 - trust) * prior

The prior is the mean of the two posteriors, mixed with the encoder's view if there is one.
Cross-validation on the gold pairs sets the trust. If that is 0, a network that has learnt from a
teacher takes its place, and has the whole trust.
"""

GOLD = {
    "gold_count": 2.0,  # What EM adds to c(f, e) for a gold link.
    "link_threshold": 0.45,  # For calibrated confidences, F1 is highest a little under a half.
}
ENCODER_DEPTH = 0.58  # Layer 7 of 12.
ENCODER_TEMPERATURE = 0.06
ENCODER = {
    "encoder_depth": ENCODER_DEPTH,
    "temperature": ENCODER_TEMPERATURE,
    "sureness": [0.35, 0.6],  # The mean of each word's best link: where it is lost, and at home.
    "hmm_share": [0.8, 0.28],  # Of the prior, at those two.
    "calibration": 1.5,  # Multiplies the prior's odds.
    "link_threshold": GOLD["link_threshold"],
}
TEACHER = {
    **{name: ENCODER[name] for name in ("sureness", "hmm_share", "calibration")},
    "teacher_count": 1.0,  # Half of gold's.
    "link_threshold": 0.5,
}
