package stage_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/core/internal/fixture"
)

// capped has F = (s − 4, s − 4) for s = x₀ + x₁, and the hard row s ≤ 2, which is written −s ≥ −2 if the side is −1.
// Its price is 2·side. With f = (x₀² + 3x₁²)/2 the answer is (1.5, 0.5), where f = 1.5.
func capped(side float64) core.Problem {
	p := fixture.Problem(fixture.Cube(2, -9, 9), fixture.Affine(table{{1, 1}, {1, 1}}, vector{-4, -4}), fixture.Quadratic(vector{1, 3}, nil))
	if p.Shared = fixture.Rows(table{{1, 1}}, vector{-inf}, vector{2}); side < 0 {
		p.Shared = fixture.Rows(table{{-1, -1}}, vector{-2}, vector{inf})
	}
	return p
}

// balanced returns the w with a given s at which the forces of that problem cancel, whatever its row says.
func balanced(side, s, eta float64) vector {
	return vector{0.75 * s, 0.25 * s, side * ((4-s)/eta - 0.75*s)}
}

func TestAHardRowIsMetAtEveryStage(t *testing.T) {
	for _, side := range (vector{1, -1}) {
		for _, eta := range (vector{1, 1e-2, 1e-4}) {
			residual := func(w vector) float64 { return newRig(capped(side), eta, w).residual() }
			assert.Less(t, residual(balanced(side, 2, eta)), 1e-13, "side %g, η = %g", side, eta)
			assert.Greater(t, residual(balanced(side, 2+1e-4, eta)), 1e-6, "a miss: side %g, η = %g", side, eta)
			assert.Greater(t, residual(balanced(side, 2-1e-4, eta)), 1e-6, "a priced slack: side %g, η = %g", side, eta)
			w := balanced(side, 2, eta)
			w[2] *= 1 + 1e-4
			assert.Greater(t, residual(w), 1e-6, "a wrong multiplier: side %g, η = %g", side, eta)
		}
		// At η = 4 the path has left the row, with s = 1.
		assert.Less(t, newRig(capped(side), 4, vector{0.75, 0.25, 0}).residual(), 1e-13, "an idle row: side %g", side)
	}
}

func TestImbalanceTakesThePricesOfHardRows(t *testing.T) {
	for _, side := range (vector{1, -1}) {
		imbalance := func(s, price float64) float64 {
			x := vector{0.5, s - 0.5}
			imbalance, _, err := newRig(capped(side), 1, x).stage.Imbalance(x, vector{side * price}, 1e-9)
			return fixture.Must(imbalance, err)
		}
		assert.Less(t, imbalance(2, 2), 1e-15, "side %g", side)
		for name, wrong := range map[string]struct{ s, price float64 }{
			"no price":           {2, 0},
			"a wrong price":      {2, 2 + 1e-4},
			"a miss":             {2 + 1e-4, 2 - 1e-4},
			"a priced slack":     {2 - 1e-4, 2 + 1e-4},
			"the row is ignored": {4, 0},
		} {
			assert.Greater(t, imbalance(wrong.s, wrong.price), 1e-6, "%s, side %g", name, side)
		}
	}
}

// Beyond the row F does not face the equilibria, and the minorant would exceed the optimum by about (s − 2)/η.
func TestNoBoundComesFromAPointThatMissesAHardRow(t *testing.T) {
	const eta = 1e-2
	for _, side := range (vector{1, -1}) {
		bound := func(s float64) float64 { return newRig(capped(side), eta, balanced(side, s, eta)).lowerBound() }
		assert.InDelta(t, 1.5, bound(2), 1e-10, "side %g", side)
		for _, s := range (vector{0, 1, 2 - 1e-6, 2}) {
			assert.LessOrEqual(t, bound(s), 1.5, "side %g, s = %g", side, s)
			assert.Greater(t, bound(s), -inf, "side %g, s = %g", side, s)
		}
		for _, s := range (vector{2 + 1e-9, 3}) {
			assert.Equal(t, -inf, bound(s), "side %g, s = %g", side, s)
		}
	}
}
