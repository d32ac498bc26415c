"""Local models of many outputs at once.

All share their training points and the Gram matrices of the terms. A few outputs have a kernel each. More than that
are grouped, as in k-means: each takes the kernel under which it is most likely, with an amplitude of its own, and each
kernel is tuned to its group. So a further output costs a triangular solve, and no factorisation.
"""

import numpy as np

from usea.shared.types import Array

from .base import NOTHING, Model, Observations, Prediction, Without
from .kernels.kernel import LEAST_AMPLITUDE, Kernel, TuningClock, combine, start_weights
from .kernels.terms import Terms
from .warps import FORMS, SignedWarp

MOST_KERNELS = 8  # that the outputs have between them
STEADY_SHARE = 0.7  # of the points must have a list of outputs at one length, for its values to be modelled


class OutputModels(Model):
    """It predicts each output in warped units of its own, to which `warp` maps other values."""

    def __init__(self, count: int, without: Without = NOTHING) -> None:
        self._without = without
        self._next_weights = [start_weights(without)] * min(count, MOST_KERNELS)
        self._kernel_of = np.arange(count) % len(self._next_weights)
        self._forms = np.zeros(count, np.intp)
        self._amplitudes = np.ones(count)  # relative to the others of the group
        self.clock = TuningClock(without)

    def fit(self, data: Observations) -> None:
        U, Y = data.U, data.values
        self._terms = Terms(U, np.eye(U.shape[1]))
        self._grams = self._terms.grams(self._terms.train).each
        self._kernels = [Kernel(self._grams, weights) for weights in self._next_weights]
        self._derivatives: dict[int, tuple[Array, Array]] = {}
        tune = self.clock.tick(data.slowness)
        if tune:
            self._choose_warps_and_kernels(Y, U.shape[1])
        self.warp = SignedWarp(Y, self._forms)
        self._alpha = np.empty(Y.shape)
        for k, (kernel, group) in enumerate(self._groups()):
            self._alpha[:, group] = kernel.solve(self.warp.targets[:, group])
            if tune:
                alike = self._alpha[:, group] / np.sqrt(self._amplitudes[group])
                self._next_weights[k] = kernel.tuned_weights(alike, self._without)

    def mean(self, U: Array) -> Array:
        grams, mean = self._terms.grams(self._terms.features(U)).each, np.empty((len(U), len(self._kernel_of)))
        for kernel, group in self._groups():
            mean[:, group] = combine(grams, kernel.weights) @ self._alpha[:, group]
        return mean

    def predict(self, U: Array) -> Prediction:
        """Predict the outputs, with a row for each point and a column for each output."""
        features = self._terms.features(U)
        grams, variances = self._terms.grams(features).each, self._terms.variances(features)
        mean, deviation = np.empty((2, len(U), len(self._kernel_of)))
        for kernel, group in self._groups():
            cross = combine(grams, kernel.weights)
            mean[:, group] = cross @ self._alpha[:, group]
            deviation[:, group] = kernel.deviation(cross, variances)[:, None]
        return Prediction(mean, deviation * np.sqrt(self._amplitudes))

    def derivatives(self, output: int) -> tuple[Array, Array]:
        """Return the gradient and the Hessian of one output's mean at the centre."""
        if output not in self._derivatives:
            weights = self._kernels[self._kernel_of[output]].weights
            self._derivatives[output] = self._terms.derivatives(weights, self._alpha[:, output])
        return self._derivatives[output]

    def _groups(self) -> list[tuple[Kernel, Array]]:
        return [(kernel, np.flatnonzero(self._kernel_of == k)) for k, kernel in enumerate(self._kernels)]

    def _choose_warps_and_kernels(self, Y: Array, dim: int) -> None:
        count = Y.shape[1]
        options = np.arange(len(FORMS))
        warps = [SignedWarp(Y, np.full(count, form)) for form in options]
        targets = np.stack([warp.targets for warp in warps], axis=1)  # by point, warp and output
        log_jacobians = np.array([warp.log_jacobians() for warp in warps])

        def most_likely(kernel: Kernel, group: Array) -> tuple[Array, Array, Array]:
            """Return, for each output of the group, its best warp's form, likelihood and amplitude."""
            found = kernel.evidence(targets[:, :, group].reshape(len(Y), -1))
            likelihoods, amplitudes = (part.reshape(len(warps), -1) for part in found)
            likelihoods = likelihoods + log_jacobians[:, group]
            best = likelihoods.argmax(axis=0), np.arange(len(group))
            return options[best[0]], likelihoods[best], amplitudes[best]

        if count > len(self._kernels):
            self._regroup(SignedWarp(Y, self._forms).targets)
        weights = self.clock.quadratic_weights(len(Y), dim)
        quadratic_kernel = None if weights is None else Kernel(self._grams, weights)
        for k, (kernel, group) in enumerate(self._groups()):
            forms, likelihoods, amplitudes = most_likely(kernel, group)
            if quadratic_kernel is not None:
                theirs = most_likely(quadratic_kernel, group)
                if theirs[1].sum() > likelihoods.sum() and theirs[2].min() > LEAST_AMPLITUDE:
                    forms, _, amplitudes = theirs
                    self._kernels[k] = quadratic_kernel.rescaled(_typical(amplitudes))
            amplitudes = np.maximum(amplitudes, LEAST_AMPLITUDE)
            self._forms[group] = forms
            self._amplitudes[group] = amplitudes / _typical(amplitudes)

    def _regroup(self, targets: Array) -> None:
        """Give each output its most likely kernel.

        A kernel that none chooses gets the output that is explained worst, among those that share theirs.
        """
        likelihoods = np.array([kernel.evidence(targets)[0] for kernel in self._kernels])
        self._kernel_of = likelihoods.argmax(axis=0)
        for k in range(len(self._kernels)):
            sizes = np.bincount(self._kernel_of, minlength=len(self._kernels))
            if not sizes[k]:
                self._kernel_of[np.where(sizes[self._kernel_of] > 1, likelihoods.max(axis=0), np.inf).argmin()] = k


def _typical(amplitudes: Array) -> float:
    return float(np.exp(np.log(amplitudes).mean()))
