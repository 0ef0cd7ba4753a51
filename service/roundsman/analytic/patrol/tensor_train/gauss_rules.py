"""Gauss quadrature rules for a discrete law, by the Lanczos process.

The n-node Gauss rule of a law is the law on n points that shares its first 2n - 1 moments. The points are the
eigenvalues of the law's Jacobi matrix (Golub and Welsch, 1969, "Calculation of Gauss quadrature rules").

A law is given by its points and by the square roots of their probabilities, its *roots*. A function of the
point is held as its values times the roots, so that orthonormal polynomials are orthonormal vectors.
"""

import math

import numpy as np

from roundsman.kernels import kernel
from roundsman.models.base import Floats


def gauss_rule(points: Floats, roots: Floats, size: int) -> tuple[Floats, Floats]:
    """Return the rule's nodes, and the matrix that interpolates from them to the points.

    The matrix has orthonormal columns, one for each node. The nodes' own roots are `roots` times the matrix.
    """
    polynomials = orthonormal_polynomials(points, roots, size)
    nodes, vectors = np.linalg.eigh(polynomials * points @ polynomials.T)
    return nodes, polynomials.T @ vectors


def warm_up() -> None:
    """Compile the kernel."""
    orthonormal_polynomials(np.zeros(1), np.ones(1), 1)


@kernel
def orthonormal_polynomials(points: Floats, roots: Floats, count: int) -> Floats:
    """Return a row for each of the first `count` orthonormal polynomials, with positive leading coefficients.

    Each is the one before times the point, made orthogonal to all before it. That is done by Householder
    reflections, so the rows are orthonormal even if the law has fewer distinct points than `count`.
    """
    polynomials, normals = np.zeros((count, len(points))), np.zeros((count, len(points)))
    candidate = roots.copy()
    for degree in range(count):
        for earlier in range(degree):
            _reflect(candidate, normals[earlier])
        normal, polynomial = normals[degree], polynomials[degree]
        length = math.sqrt(_dot(candidate[degree:], candidate[degree:]))
        for index in range(degree, len(points)):
            normal[index] = candidate[index] / length if length > 0 else 0.0
        sign = 1.0 if normal[degree] >= 0 else -1.0
        normal[degree] += sign
        normal /= math.sqrt(_dot(normal, normal))
        polynomial[degree] = -sign
        for earlier in range(degree, -1, -1):
            _reflect(polynomial, normals[earlier])
        candidate = points * polynomial
    return polynomials


@kernel
def _reflect(vector: Floats, normal: Floats) -> None:
    twice = 2 * _dot(vector, normal)
    for index in range(len(vector)):
        vector[index] -= twice * normal[index]


@kernel
def _dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for index in range(len(one)):
        total += one[index] * other[index]
    return total
