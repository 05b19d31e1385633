"""Gap-wise Janssen interpolation and declipping by social sparsity, as plain NumPy and SciPy."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft, linalg, ndimage, signal

Array = NDArray[np.float64]

# The context on each side, and the order.
MODELS = [(2048, 512), (4096, 1024), (4096, 2048), (8192, 2048)]
REFITS = 3

WINDOW, HOP = 8192, 2048
ROUNDS, MOMENTUM = 400, 0.9


def burg(runs: list[Array], order: int) -> Array:
    """The prediction-error filter of several runs together."""
    pairs = [(run[1:], run[:-1]) for run in runs]
    taps = np.ones(1)
    for _ in range(order):
        energy = sum(ahead @ ahead + behind @ behind for ahead, behind in pairs)
        reflection = -2 * sum(ahead @ behind for ahead, behind in pairs) / max(energy, 1e-300)
        pairs = [
            ((ahead + reflection * behind)[1:], (behind + reflection * ahead)[:-1]) for ahead, behind in pairs
        ]
        taps = np.append(taps, 0)
        taps = taps + reflection * taps[::-1]
    return taps


def janssen(before: Array, after: Array, length: int) -> Array:
    """The mean of the fills of one gap under each model."""
    fills = []
    for context, order in MODELS:
        sides = [before[-context:], after[:context]]
        hollow = np.concatenate([sides[0], np.zeros(length), sides[1]])
        runs = sides
        for _ in range(1 + REFITS):
            taps = burg(runs, order)
            lags = signal.fftconvolve(taps, taps[::-1])
            pull = signal.fftconvolve(hollow, lags, mode="same")[len(sides[0]) :][:length]
            fill = linalg.solve_toeplitz(np.pad(lags[order:], (0, length))[:length], -pull)
            runs = [np.concatenate([sides[0], fill, sides[1]])]
        fills.append(fill)
    return np.asarray(np.mean(fills, axis=0))


def social(clipped: Array, level: float) -> Array:
    """Shrinks each coefficient by the energy of its 7 x 3 neighbours, and projects on the clip."""
    padding = (WINDOW, WINDOW + -len(clipped) % HOP)
    estimate = ahead = np.pad(clipped, padding)
    low, high = np.where(estimate <= -level, -np.inf, estimate), np.where(estimate >= level, np.inf, estimate)
    window = signal.windows.hann(WINDOW, sym=False) / np.sqrt(1.5)

    def analyse(samples: Array) -> NDArray[np.complex128]:
        return np.asarray(fft.rfft(sliding_window_view(samples, WINDOW)[::HOP] * window, 2 * WINDOW))

    for threshold in np.geomspace(0.3, 0.0003, ROUNDS) * np.abs(analyse(estimate)).max():
        coefficients = analyse(ahead)
        energy = 21 * ndimage.uniform_filter(coefficients.real**2 + coefficients.imag**2, (7, 3))
        frames = fft.irfft(coefficients * (1 - threshold**2 / np.maximum(energy, threshold**2)))
        quarters = (frames[:, :WINDOW] * window).reshape(len(frames), -1, HOP)
        shrunk = np.zeros((len(estimate) // HOP, HOP))
        for quarter in range(WINDOW // HOP):
            shrunk[quarter : quarter + len(frames)] += quarters[:, quarter]
        previous, estimate = estimate, np.clip(shrunk.ravel(), low, high)
        ahead = estimate + MOMENTUM * (estimate - previous)
    return estimate[WINDOW : WINDOW + len(clipped)]
