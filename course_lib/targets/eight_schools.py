"""Rubin's (1981) eight coaching experiments, as a hierarchical model.

yⱼ ~ N(θⱼ, σⱼ²), θⱼ ~ N(μ, τ²), μ ~ N(0, 5²) and τ ~ half-Cauchy(5). The centred coordinates are
(μ, log τ, θ₁, ..., θ₈). The non-centred ones hold ηⱼ = (θⱼ - μ) / τ in place of θⱼ.
"""

from typing import NamedTuple

import numpy as np
from scipy import integrate, stats

from course_lib._types import Array

EFFECTS = np.array([28.0, 8, -3, 7, -1, 1, 18, 12])
ERRORS = np.array([15.0, 10, 16, 11, 9, 11, 10, 18])
DIM = 10

_PRECISIONS = 1 / ERRORS**2

_IS_ETA = np.r_[0, 0, np.ones(8)]
_LOG_5 = np.log(5)
_LOG_STRETCH = np.outer(np.eye(DIM)[1], _IS_ETA)  # copies log τ to the place of each ηⱼ
_RESIDUALS = np.vstack([-np.ones(8), EFFECTS, -np.eye(8)])  # y - θ is (μ, 1, τη) times this
_LIKELIHOOD_SLOPE = -(_RESIDUALS * _PRECISIONS) @ _RESIDUALS.T
_PRIOR_PRECISION = np.diag(np.r_[1 / 25, 0, np.ones(8)])


class Exact(NamedTuple):
    mean_mu: float
    mean_tau: float
    log_evidence: float


def centered_log_p(x: Array) -> Array:
    mu, log_tau, theta = x[..., 0], x[..., 1], x[..., 2:]
    spread = ((theta - mu[..., None]) ** 2).sum(axis=-1) * np.exp(-2 * log_tau)
    misfit = (EFFECTS - theta) ** 2 @ _PRECISIONS
    return _log_hyperprior(mu, log_tau) - 8 * log_tau - (spread + misfit) / 2


def centered_grad_log_p(x: Array) -> Array:
    mu, log_tau, theta = x[..., 0], x[..., 1], x[..., 2:]
    offset, tau_squared = theta - x[..., :1], np.exp(2 * log_tau)
    pull = offset / tau_squared[..., None]
    gradient = np.empty(x.shape)
    gradient[..., 0] = pull.sum(axis=-1) - mu / 25
    gradient[..., 1] = np.vecdot(pull, offset) - 9 + 50 / (25 + tau_squared)
    gradient[..., 2:] = (EFFECTS - theta) * _PRECISIONS - pull
    return gradient


def noncentered_log_p(x: Array) -> Array:
    z = np.exp(x.dot(_LOG_STRETCH)) * x
    z[..., 1] = 1
    misfit = np.square(z.dot(_RESIDUALS)).dot(_PRECISIONS)
    return _log_hyperprior(x[..., 0], x[..., 1]) - ((x * x).dot(_IS_ETA) + misfit) / 2


def noncentered_grad_log_p(x: Array) -> Array:
    """In matrix form, since on arrays this small a slice or a broadcast costs more than a `dot`."""
    stretch = np.exp(x.dot(_LOG_STRETCH))  # (1, 1, τ, ..., τ)
    z = stretch * x
    z[..., 1] = 1  # now (μ, 1, τη), in which the residuals y - θ are linear
    gradient = stretch * z.dot(_LIKELIHOOD_SLOPE)
    # log τ scales every ηⱼ at once. The tanh is the slope of its prior, Jacobian included.
    gradient[..., 1] = (gradient * x).dot(_IS_ETA) - np.tanh(x[..., 1] - _LOG_5)
    gradient -= x.dot(_PRIOR_PRECISION)
    return gradient


def tau_density(tau: float) -> float:
    """p(τ, y): with θ and μ integrated out, the effects are jointly normal given τ."""
    evidence = stats.multivariate_normal.pdf(EFFECTS, cov=_covariance(tau))
    return float(evidence * stats.halfcauchy.pdf(tau, scale=5))


def exact() -> Exact:
    """The posterior means of μ and τ, and log p(y), by quadrature over τ."""

    def integrands(tau: float) -> Array:
        mean_mu = 25 * np.linalg.solve(_covariance(tau), EFFECTS).sum()
        return tau_density(tau) * np.array([1, mean_mu, tau])

    evidence, mu, tau = integrate.quad_vec(integrands, 0, np.inf, epsabs=0, epsrel=1e-9)[0]
    return Exact(float(mu / evidence), float(tau / evidence), float(np.log(evidence)))


def _covariance(tau: float) -> Array:
    return 25 + np.diag(ERRORS**2 + tau**2)


def _log_hyperprior(mu: Array, log_tau: Array) -> Array:
    """The last term is the Jacobian of τ = exp(log τ)."""
    return -(mu**2) / 50 - np.log1p(np.exp(2 * log_tau) / 25) + log_tau
