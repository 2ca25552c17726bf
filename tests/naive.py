"""A second opinion: the textbook's formulas, with Kronecker products and T×T matrices, and none of simeq."""

from typing import NamedTuple

import numpy as np
from numpy.linalg import inv
from scipy import linalg, optimize


class Answer(NamedTuple):
    estimates: np.ndarray
    vcov: np.ndarray
    criterion: float | None = None


def columns(data, names):
    rows = len(next(iter(data.values())))
    found = [np.ones(rows) if name == "const" else data[name] for name in names]
    return np.reshape(found, (len(found), rows)).T


def projector(matrix):
    return matrix @ np.linalg.pinv(matrix)


def bartlett(periods, lags):
    return np.maximum(1 - np.abs(np.subtract.outer(periods, periods)) / (lags + 1), 0)


def same_cluster(labels):
    return np.equal.outer(labels, labels).astype(float)


def derivative(function, point, step=1e-4):
    """By central differences of the fourth order. The last axis is the argument's."""

    def slope(move):
        near, far = (function(point + size * move) - function(point - size * move) for size in (1, 2))
        return (8 * near - far) / (12 * step)

    return np.stack([slope(move) for move in step * np.eye(len(point))], axis=-1)


class Stacked:
    """y = Zδ + u for all the equations, under Rδ = r, which is δ = offset + basis · θ.

    A `kernel` is the T×T matrix that weights products of two rows' scores. Without one, errors are classical.
    """

    def __init__(self, system, data, instruments=None, restrictions=None, identities=None):
        self.system, self.data, self.identities = system, data, identities or {}
        relations = system | self.identities
        self.endogenous = list(relations)
        self.exogenous = sorted({name for terms in relations.values() for name in terms} - set(relations))
        self.xs = [columns(data, (instruments or {}).get(name, self.exogenous)) for name in system]
        self.zs = [columns(data, terms) for terms in system.values()]
        self.y, self.z = np.concatenate([data[name] for name in system]), linalg.block_diag(*self.zs)
        self.rows, self.count = len(self.zs[0]), len(system)
        self.owner = np.repeat(np.arange(self.count), [len(terms) for terms in system.values()])
        self.offset, self.basis = np.zeros(len(self.owner)), np.eye(len(self.owner))
        self.sizes = np.bincount(self.owner)
        if restrictions is not None:
            weights, values = restrictions
            self.offset, self.basis = np.linalg.pinv(weights) @ values, linalg.null_space(weights)
            for involved in (set(self.owner[row != 0]) for row in weights):
                self.sizes[min(involved)] -= len(involved) == 1

    def residuals(self, estimates):
        return (self.y - self.z @ estimates).reshape(self.count, self.rows).T

    def sigma(self, estimates, df_corr=False, diagonal=False):
        u, divisors = self.residuals(estimates), self.rows - df_corr * self.sizes
        sigma = u.T @ u / np.sqrt(np.outer(divisors, divisors))
        return np.diag(np.diag(sigma)) if diagonal else sigma

    def omega(self, estimates, kernel, df_corr=False):
        if kernel is None:
            return np.kron(self.sigma(estimates, df_corr), np.eye(self.rows))
        u = self.y - self.z @ estimates
        return np.outer(u, u) * np.kron(np.ones((self.count, self.count)), kernel)

    def bread(self, curvature):
        return self.basis @ inv(self.basis.T @ curvature @ self.basis) @ self.basis.T

    def solve(self, weight):
        """The δ that makes u'·weight·u stationary, and the inverse of the curvature."""
        bread = self.bread(self.z.T @ weight @ self.z)
        return self.offset + bread @ self.z.T @ weight @ (self.y - self.z @ self.offset), bread

    def sandwich(self, weight, omega):
        influence = self.solve(weight)[1] @ self.z.T @ weight
        return influence @ omega @ influence.T

    def k_weight(self, ks):
        parts = zip(np.broadcast_to(ks, self.count), self.xs, strict=True)
        return linalg.block_diag(*((1 - k) * np.eye(self.rows) + k * projector(x) for k, x in parts))

    def k_class(self, ks, kernel=None, df_corr=False):
        """The covariance is the sandwich, which is the classical one where k is 0 or 1."""
        weight = self.k_weight(ks)
        estimates = self.solve(weight)[0]
        return Answer(estimates, self.sandwich(weight, self.omega(estimates, kernel, df_corr)))

    def liml_roots(self):
        roots = []
        for number, (name, z, x) in enumerate(zip(self.system, self.zs, self.xs, strict=True)):
            own = self.owner == number
            free = z @ linalg.orth(self.basis[own], rcond=1e-9)
            w = np.column_stack([self.data[name] - z @ self.offset[own], free])
            roots.append(1 / linalg.eigvalsh(w.T @ w - w.T @ projector(x) @ w, w.T @ w).max())
        return np.array(roots)

    def weighted(self, method, kernel=None, df_corr=False, diagonal=False, steps=1):
        """SUR; or 3SLS and GMM, which weight the same moments by their classical or robust covariance."""
        estimates, x = self.k_class(float(method != "sur")).estimates, linalg.block_diag(*self.xs)
        for _ in range(steps):
            omega = np.kron(self.sigma(estimates, df_corr, diagonal), np.eye(self.rows))
            omega = self.omega(estimates, kernel) if method == "gmm" else omega
            weight = inv(omega) if method == "sur" else x @ inv(x.T @ omega @ x) @ x.T
            estimates, vcov = self.solve(weight)
        if kernel is not None:
            vcov = self.sandwich(weight, self.omega(estimates, kernel))
        u = self.y - self.z @ estimates
        return Answer(estimates, vcov, u @ weight @ u)

    def structure(self, estimates):
        """B and Γ of B y = Γ x + u."""
        values = iter(estimates)
        relations = [{name: next(values) for name in terms} for terms in self.system.values()]
        relations += self.identities.values()
        b, gamma = (
            np.array([[terms.get(name, 0.0) for name in names] for terms in relations])
            for names in (self.endogenous, self.exogenous)
        )
        return np.eye(len(b)) - b, gamma

    def log_densities(self, estimates, sigma):
        u, jacobian = self.residuals(estimates), np.linalg.slogdet(self.structure(estimates)[0])[1]
        return jacobian - (np.linalg.slogdet(2 * np.pi * sigma)[1] + (u @ inv(sigma) * u).sum(axis=1)) / 2

    def log_likelihood(self, estimates, diagonal=False):
        return self.log_densities(estimates, self.sigma(estimates, diagonal=diagonal)).sum()

    def fiml(self, start, diagonal=False):
        def depth(free):
            return -self.log_likelihood(self.offset + self.basis @ free, diagonal)

        free = self.basis.T @ (start - self.offset)
        found = optimize.minimize(depth, free, method="BFGS", jac="3-point", options={"gtol": 1e-7})
        return self.offset + self.basis @ found.x

    def fiml_vcov(self, estimates, kernel=None, df_corr=False):
        """From the regressors that the derived reduced form predicts."""
        predicted = np.linalg.solve(*self.structure(estimates)) @ columns(self.data, self.exogenous).T
        fitted = self.data | dict(zip(self.endogenous, predicted, strict=True))
        z = linalg.block_diag(*(columns(fitted, terms) for terms in self.system.values()))
        weighted = np.kron(inv(self.sigma(estimates, df_corr)), np.eye(self.rows)) @ z
        bread = self.bread(z.T @ weighted)
        if kernel is None:
            return bread
        return bread @ weighted.T @ self.omega(estimates, kernel) @ weighted @ bread

    def diagonal_fiml_vcov(self, estimates, kernel=None):
        """From numerical derivatives of the full likelihood, with the variances as parameters."""
        size = self.basis.shape[1]

        def densities(move):
            variances = np.diag(self.sigma(estimates)) * np.exp(move[size:])
            return self.log_densities(estimates + self.basis @ move[:size], np.diag(variances))

        origin = np.zeros(size + self.count)
        vcov = -inv(derivative(lambda move: derivative(densities, move, 1e-3).sum(axis=0), origin, 1e-3))
        if kernel is not None:
            scores = derivative(densities, origin)
            vcov = vcov @ scores.T @ kernel @ scores @ vcov
        return self.basis @ vcov[:size, :size] @ self.basis.T
