"""Noisy jobs for the tests: the Ricker stock of Hilker and Liz (2020)."""

import sweep

K = 60


def noisy(rule="threshold", noise=None, x=None, growth="ricker", **parameters):
    return sweep.Job(
        model={"growth": growth, "rule": rule},
        parameters={"r": 2.6, "K": K, "rho": 0.43, "sigma_env": 0.74} | parameters,
        initial={"x": {"low": 1, "high": 120} if x is None else x},
        noise={"replicates": 200} | (noise or {}),
    )
