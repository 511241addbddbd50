"""A link classifier: a small network that decides each likely link anew, from the HMM's posteriors
around it, from what its two words tend to do in the gold links, and from an encoder's view.

    p(link) = trust * network(features) + (1 - trust) * prior

The prior is the mean of the two posteriors, mixed with the encoder's view if there is one.
Cross-validation on the gold pairs sets the trust, which is 0 without any.
"""

GOLD = {
    "gold_count": 2.0,  # What EM adds to c(f, e) for a gold link.
    "link_threshold": 0.4,  # For calibrated confidences, F1 is highest a little under a half.
}
ENCODER_DEPTH = 0.58  # Layer 7 of 12.
ENCODER = {
    "encoder_depth": ENCODER_DEPTH,
    "temperature": 0.06,
    "hmm_share": [0.25, 0.65],  # Of the prior: where the encoder is sure, and where it is lost.
    "calibration": [1.3, 0.4],  # The slope and the shift of the prior's log odds.
    "link_threshold": GOLD["link_threshold"],
}
