"""Kingma and Ba's Adam, for the link classifier and for tuning."""

import numpy as np

from smtdb._arrays import Array

_LEAST_SCALE = 1e-6


class Adam:
    def __init__(self, mean_decay: float, square_decay: float) -> None:
        self._mean_decay = mean_decay
        self._square_decay = square_decay
        self._mean: Array | float = 0.0
        self._square: Array | float = 0.0
        self._steps = 0

    def direction(self, gradient: Array) -> Array:
        """The gradient's running mean, over the root of its running mean square."""
        self._steps += 1
        self._mean = self._mean_decay * self._mean + (1 - self._mean_decay) * gradient
        self._square = self._square_decay * self._square + (1 - self._square_decay) * gradient**2
        mean = self._mean / (1 - self._mean_decay**self._steps)
        square = self._square / (1 - self._square_decay**self._steps)
        return np.asarray(mean / (np.sqrt(square) + _LEAST_SCALE))
