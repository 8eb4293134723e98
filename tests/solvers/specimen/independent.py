"""Linear specimens, by the Laplace transform and Talbot's inversion."""

import mpmath as mp
import numpy as np


def inverted(transform, times):
    return np.array([float(mp.invertlaplace(transform, t, method="talbot")) for t in times])


def operator(s, alpha, tempering=0):
    return s * (s + tempering) ** (alpha - 1)


def uptake(alpha, d, length, times, shape="slab", tempering=0, coefficient=None):
    """For a constant D from 0 to 1, held or transferred, with a sealed far end."""

    def transform(s):
        z = length * mp.sqrt(operator(s, alpha, tempering) / d)
        if shape == "cylinder":
            held = length * mp.besseli(1, z) / (z * mp.besseli(0, z))
        else:
            held = length * (mp.tanh(z) / z if shape == "slab" else mp.coth(z) / z - 1 / z**2)
        return held / s / (1 + (s * held / coefficient if coefficient else 0))

    return inverted(transform, times)


def steady_k(conductivities, lengths, flux, x):
    """K/ks of Gardner's soils with a = 1, under a flux, above a water table."""
    share, bottom, found = 1.0, sum(lengths), np.zeros_like(x)
    for ks, length in zip(conductivities[::-1], lengths[::-1], strict=True):
        own = flux / ks + (share - flux / ks) * np.exp(x - bottom)
        found = np.where(x <= bottom, own, found)
        share, bottom = flux / ks + (share - flux / ks) * np.exp(-length), bottom - length
    return found


def srivastava_yeh(conductivities, lengths, width, before, after, x, t):
    """The head, once the flux has stepped from before to after. Going up, e^h and q pass on."""

    def transform(s):
        state, bottom, at_x = mp.matrix([0, 1]), sum(lengths), None
        for ks, length in zip(conductivities[::-1], lengths[::-1], strict=True):
            rates = mp.matrix([[-1, 1 / mp.mpf(ks)], [width * s, 0]])
            if at_x is None and x >= bottom - length:
                at_x = (mp.expm(rates * (bottom - x)) * state)[0]
            state, bottom = mp.expm(rates * length) * state, bottom - length
        return at_x * (after - before) / (s * state[1])

    start = steady_k(conductivities, lengths, before, np.array(float(x)))
    return float(np.log(start + inverted(transform, [t])[0]))
