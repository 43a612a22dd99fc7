"""Sweeps a market over demand and a carbon price on Dask, and prints each cleanest equilibrium.

    python examples/sweep/sweep.py [SCHEDULER]

Without the address of a scheduler it starts a local cluster. Problems and results pickle, and
Dask spawns its workers, so equisel.solve is itself the task.
"""

import itertools
import sys

import numpy as np
from distributed import Client

import equisel

# Three firms sell at one price. The first two have a dirty plant and a clean one at the same
# cost, so without a carbon price nothing in the game decides between those.
OWNER = np.array([0, 0, 1, 1, 2])
COST = np.array([20.0, 20, 30, 30, 40])
EMISSIONS = np.array([1.0, 0.4, 0.9, 0.3, 0])  # tonnes a MWh
CAPACITY = np.array([60.0, 30, 50, 20, 40])
SLOPE = 0.5  # the price is the demand less this times the total output

DEMANDS = np.linspace(50, 164, 20)
CARBON_PRICES = np.linspace(0, 28, 15)


def market(demand: float, carbon_price: float) -> equisel.Problem:
    """F is each plant's marginal cost, less its owner's marginal revenue."""
    same_owner = np.equal.outer(OWNER, OWNER)
    return equisel.Problem(
        blocks=equisel.Box(0, CAPACITY),
        mapping=equisel.Affine(SLOPE * (1 + same_owner), COST + carbon_price * EMISSIONS - demand),
        objective=equisel.Quadratic(linear=EMISSIONS),
    )


def sweep(client: Client) -> list[equisel.Result]:
    problems = itertools.starmap(market, itertools.product(DEMANDS, CARBON_PRICES))
    return list(client.gather(client.map(equisel.solve, list(problems))))


def main() -> None:
    local = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with Client(sys.argv[1]) if sys.argv[1:] else Client(**local) as client:
        results = sweep(client)
    for result in results:
        if result.status != "solved":
            sys.exit(f"{result.status}: {result.reason}")
    tonnes = np.reshape([result.objective for result in results], (DEMANDS.size, -1))
    print(f"{len(results)} scenarios. Tonnes emitted, by demand (down) and carbon price (across):")
    print(" " * 6, *(f"{price:5.0f}" for price in CARBON_PRICES))
    for demand, row in zip(DEMANDS, tonnes, strict=True):
        print(f"{demand:6.0f}", *(f"{value:5.1f}" for value in row))


if __name__ == "__main__":
    main()
