package certify_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/core/internal/fixture"
	"github.com/equisel/equisel/proj"
)

// The certificates in this file meet every equation closely, and yet claim what is false.

type forgedPoint struct {
	name    string
	problem core.Problem
	proof
	optimum float64
}

func forgedPoints() []forgedPoint {
	const weak = 0x1p-7
	twice := fixture.Rows(table{{0, 1, -1}, {0, 1, -1}}, vector{0, 0}, vector{0, 0})
	return []forgedPoint{{
		// The equilibria have x₀ = 0 and any x₁ from 0 to 2. x₂ is a bystander.
		name:    "a direction off a bound whose multiplier is in question",
		problem: fixture.Problem(fixture.Box(vector{0, 0, 1e10}, vector{2, 2, 1e10}), fixture.Affine(table{{0, 1, 0}, {-1, 0, 0}, {0, 0, 0}}, vector{0, 0, 0}), fixture.Linear(0, 1, 0)),
		proof:   proof{z: vector{0, 1, 1e10}, d: vector{1, 0, 0}}, optimum: 0,
	}, {
		// The same, with x₁ from 1 to 2.
		name:    "a long direction off a bound whose multiplier is small",
		problem: fixture.Problem(fixture.Box(vector{0, 0, 1}, vector{2, 2, 1}), fixture.Affine(table{{0, 0x1p-44, 1}, {-0x1p-44, 0, 0}, {-1, 0, 0}}, vector{-1 - 0x1p-44, 0, 0}), fixture.Linear(0, 1, 0)),
		proof:   proof{z: vector{0, 1.5, 1}, d: vector{0x1p44, 0, 0}}, optimum: 1,
	}, {
		// M = BᵀB for the rows (1, 1, 0) and (0, weak, 1). The equilibria are (1 + t, 1 − t, weak·t) for t from 0 to 1.
		name:    "a degenerate bound pinned by an error along a weak direction",
		problem: fixture.Problem(fixture.Cube(3, 0, 9), fixture.Affine(table{{1, 1, 0}, {1, 1 + weak*weak, weak}, {0, weak, 1}}, vector{-2, -2 - weak*weak, -weak}), fixture.Linear(0, 1, 0)),
		proof:   proof{z: vector{1 - 0x1p-40, 1 + 0x1p-40, 0}, d: vector{1 / (weak * weak), -1 / (weak * weak), 0}}, optimum: 0,
	}, {
		// F = max(x − 1, 0)² vanishes from 0 to 1.
		name:    "a derivative from just outside the equilibria",
		problem: fixture.Problem(fixture.Cube(1, 0, 2), congestion(table{{1}}, 1), fixture.Linear(1)),
		proof:   proof{z: vector{1 + 0x1p-52, 1 + 0x1p-52}, d: vector{-0x1p51, -0x1p51}}, optimum: 0,
	}, {
		// F = −(x₀, x₀, x₀) on the simplex, so all of it is in equilibrium.
		name:    "a long direction that hides its change of a row",
		problem: fixture.Problem([]proj.Set{fixture.Simplex(3, 1)}, fixture.Affine(table{{0, 1, 1}, {-1, 0, 0}, {-1, 0, 0}}, vector{-1, 0, 0}), fixture.Linear(1, 0, 0)),
		proof:   proof{z: vector{0.5, 0.25, 0.25}, y: vector{0.5}, d: vector{0, 0x1p46, -0x1p46 - 1}}, optimum: 0,
	}, {
		// The equilibria have x₀ = x₁.
		name:    "a remainder that cancels its multiplier",
		problem: fixture.Problem([]proj.Set{fixture.Must(proj.NewHalfspace(vector{1, 1}, 2))}, fixture.Affine(table{{1, -1}, {-1, 1}}, vector{0, 0}), fixture.Quadratic(vector{1, 1}, nil)),
		proof:   proof{z: vector{1, 1}, y: vector{1}, remainder: vector{-1}, mu: vector{-1}}, optimum: 0,
	}, {
		// The rows say x₁ = x₂, and both can rise to 1.
		name:    "large multipliers beside a large cost",
		problem: fixture.Problem(fixture.Cube(3, 0, 1), twice, fixture.Linear(1e7, -1, 0)),
		proof:   proof{z: vector{0, 0, 0}, mu: vector{1e14 + 1, -1e14}}, optimum: -1,
	}, {
		// x₀ ≥ 1e10 ≥ x₁ leaves x₂ no room in x₀ − x₁ + x₂ ≤ 0.
		name:    "an entry dropped beside a bound that stands for infinity",
		problem: fixture.Problem(fixture.Box(vector{1e10, 0, 0}, vector{1e20, 1e10, 1}), fixture.Rows(table{{1, -1, 1}}, vector{-inf}, vector{0}), fixture.Linear(0, 0, -1)),
		proof:   proof{z: vector{1e10, 1e10, 1}}, optimum: 0,
	}, {
		// x₀ = 1 leaves x₁ no room in x₀ + 1e-10·x₁ = 1.
		name:    "an entry dropped beside a loose bound",
		problem: fixture.Problem(fixture.Box(vector{0, 0}, vector{1e6, 1}), fixture.Rows(table{{1, 1e-10}, {1, 0}}, vector{1, 1}, vector{1, 1}), fixture.Linear(0, -1)),
		proof:   proof{z: vector{1, 1}}, optimum: 0,
	}}
}

func TestForgedPointsFail(t *testing.T) {
	for _, test := range forgedPoints() {
		t.Run(test.name, func(t *testing.T) {
			c := newCourt(test.problem)
			if forged := c.certificate(test.proof); c.solved(forged, false) {
				t.Errorf("solved with the value %g and the lower bound %g, where the optimum is %g", c.value(), c.lowerBound(forged), test.optimum)
			}
		})
	}
}

func TestAFarPointWithinLooseBoundsFails(t *testing.T) {
	c := newCourt(fixture.Problem(fixture.Cube(2, 0, 1e20), fixture.Rows(table{{1, -1}, {1, -1}}, vector{1, -inf}, vector{inf, 0}), nil))
	assert.False(t, c.solved(c.certificate(proof{z: vector{1e14, 1e14}}), false))
}

func TestLargeMultipliersProveNoConflict(t *testing.T) {
	// (1, 1) meets x₀ = x₁, which is stated twice, and x₀ ≥ 1.
	c := newCourt(fixture.Problem(fixture.Cube(2, 0, 9), fixture.Rows(table{{1, -1}, {1, -1}, {1, 0}}, vector{0, 0, 1}, vector{0, 0, inf}), nil))
	assert.False(t, c.conflicts(c.certificate(proof{y: vector{1e14, -1e14, -1}})))
}

func TestALevelRayHidesNoDescent(t *testing.T) {
	// The rows leave x₂ ≤ 1000.
	c := newCourt(fixture.Problem(fixture.Cube(3, 0, inf), fixture.Rows(table{{1, -1, 1e-3}, {1, -1, 0}}, vector{-inf, 0}, vector{1, inf}), fixture.Linear(0, 0, -1)))
	assert.Equal(t, unproved, c.ray(c.certificate(proof{}), c.certificate(proof{z: vector{1, 1, 1e-11}}), 1))
	// F vanishes at (0, 0.5, 1024).
	const s = 0x1p-10
	c = newCourt(fixture.Problem(fixture.Cube(3, -inf, inf), fixture.Affine(table{{2, -2, s}, {-2, 2, -s}, {s, -s, s * s}}, vector{0, 0, -s * s * 512}), nil))
	assert.Equal(t, unproved, c.ray(nil, c.certificate(proof{z: vector{1, 1, 1e-11}}), 0))
}

func TestConflictingRowsHaveAnEquilibrium(t *testing.T) {
	c := newCourt(fixture.Problem(fixture.Cube(1, 0, 1), fixture.Rows(table{{1}}, vector{2}, vector{inf}), nil))
	assert.Equal(t, unproved, c.ray(nil, c.certificate(proof{y: vector{-1}}), 0))
}
