import numpy as np
import pytest

import equisel


@pytest.fixture
def segment():
    """The equilibria are x₁ + x₂ = 1, and the best is (0.75, 0.25) with value 0.375."""
    return equisel.Problem(
        equisel.Box([0, 0], [1, None]),
        equisel.Affine([[1, 1], [1, 1]], [-1, -1]),
        equisel.Quadratic(diagonal=[1, 3]),
    )


@pytest.fixture
def endless():
    """Options under which a solve runs until something stops it."""
    return {"method": "arb-irg", "tolerance": 0, "max_iterations": 10**15}


@pytest.fixture
def equations():
    """Rank-deficient, unsymmetric equations in small integers, with their least-norm solution."""
    random = np.random.default_rng(1)
    factor = random.integers(-2, 3, (3, 6))
    matrix = factor.T @ np.array([[1, 2, 0], [-2, 1, 1], [0, -1, 1]]) @ factor
    offset = -matrix @ random.integers(-2, 3, 6)
    return matrix, offset, -np.linalg.pinv(matrix) @ offset
