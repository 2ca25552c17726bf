"""Estimation, in two layers.

The kernels (regression, kclass, gls, gmm, fiml) go from the arrays of `system` to a `fit.RawEstimate`,
and hold no text: they raise the `failures`. Around them, `eligibility` and `problem` check a model and
its sample and make those arrays, `fitting` chooses the kernel, and `explanations` words its failure.
"""
