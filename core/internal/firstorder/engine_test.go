package firstorder_test

import (
	"errors"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/core/internal/fixture"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// callback is a mapping that is known by its values alone.
type callback func(dst, x []float64) error

func (c callback) Evaluate(dst, x []float64) error { return c(dst, x) }

// slab is a user's own set: the points of the plane with low ≤ x₀ + x₁ ≤ high.
type slab struct {
	low, high   float64
	description proj.Description
}

func newSlab(low, high float64) *slab {
	return &slab{low, high, proj.Description{Lower: vector{-inf, -inf}, Upper: vector{inf, inf}, Normal: vector{1, 1}, Low: low, High: high}}
}

func (s *slab) Size() int                  { return 2 }
func (s *slab) Describe() proj.Description { return s.description }

func (s *slab) Project(dst, z []float64) {
	sum := z[0] + z[1]
	shift := (min(max(sum, s.low), s.high) - sum) / 2
	dst[0], dst[1] = z[0]+shift, z[1]+shift
}

func TestSolvesAStage(t *testing.T) {
	const eta = 0.125
	s, r := 2/(4+3*eta), (2-eta)/(4+3*eta*eta)
	sumIsTwo := fixture.Affine(table{{1, 1}, {1, 1}}, vector{-2, -2})
	saddle := fixture.Affine(table{{0, 1, 1}, {-1, 0, 0}, {-1, 0, 0}}, vector{-2, 1, 1})
	cubic := callback(func(dst, x []float64) error { dst[0] = x[0]*x[0]*x[0] - 8 - 2*eta; return nil })
	costs := fixture.Affine(table{{0, 0}, {0, 0}}, vector{0, eta * math.Log(3)})
	pull := fixture.Affine(table{{0, 0}, {0, 0}}, vector{-3 * eta, 0})
	for name, test := range map[string]struct {
		problem core.Problem
		want    vector // x, then the weights of the pieces, then the multipliers of the rows
	}{
		"symmetric":  {fixture.Problem(fixture.Cube(2, -inf, inf), sumIsTwo, fixture.Quadratic(vector{1, 3}, nil)), vector{3 * s, s}},
		"a callback": {fixture.Problem(fixture.Cube(2, 0, 9), callback(sumIsTwo.Evaluate), fixture.Quadratic(vector{1, 3}, nil)), vector{3 * s, s}},
		"skew":       {fixture.Problem(fixture.Cube(3, 0, 9), saddle, fixture.Quadratic(vector{1, 1, 3}, nil)), vector{1 + 3*eta*r, 3 * r, r}},
		"linear f":   {fixture.Problem(fixture.Cube(2, 0, 9), sumIsTwo, fixture.Linear(1, 2)), vector{2 - eta, 0}},
		"a row":      {fixture.Problem(fixture.Cube(2, 0, 9), fixture.Rows(table{{1, 1}}, vector{2}, vector{inf}), fixture.Quadratic(vector{1, 3}, nil)), vector{3 * s, s, -3 * s}},
		"l1":         {fixture.Problem(fixture.Cube(2, -9, 9), sumIsTwo, fixture.Must(model.NewL1(vector{1, 2}))), vector{2 - eta, 0, 1, 0.5}},
		"nonlinear":  {fixture.Problem(fixture.Cube(1, 0, 9), cubic, fixture.Quadratic(vector{1}, nil)), vector{2}},
		"entropy":    {fixture.Problem([]proj.Set{fixture.Simplex(2, 1)}, costs, fixture.Must(model.NewEntropy(vector{1, 1}))), vector{0.75, 0.25}},
		"a ball":     {fixture.Problem([]proj.Set{fixture.Must(proj.NewBall(vector{0, 0}, 1))}, pull, fixture.Linear(0, 4)), vector{0.6, -0.8}},
	} {
		t.Run(name, func(t *testing.T) {
			rig := newRig(test.problem)
			w, err := rig.solve(eta)
			require.NoError(t, err)
			require.Len(t, w, len(test.want))
			assert.InDeltaSlice(t, test.want, w, 1e-8)
			assert.Zero(t, testing.AllocsPerRun(1, func() { fixture.Must(rig.solve(eta)) }))
		})
	}
}

func TestEvaluatesOnlyOnX(t *testing.T) {
	const rounding = 1e-12
	// F + ∇f is 2x + (8, 6), so the answer is the projection of (−4, −3).
	for name, test := range map[string]struct {
		set     proj.Set
		outside func(x vector) float64
		want    vector
	}{
		"box":     {fixture.Cube(2, 0, 2)[0], func(x vector) float64 { return max(-x[0], -x[1], x[0]-2, x[1]-2) }, vector{0, 0}},
		"simplex": {fixture.Simplex(2, 3), func(x vector) float64 { return max(-x[0], -x[1], math.Abs(x[0]+x[1]-3)) }, vector{1, 2}},
		"ball":    {fixture.Must(proj.NewBall(vector{0, 0}, 1)), func(x vector) float64 { return math.Hypot(x[0], x[1]) - 1 }, vector{-0.8, -0.6}},
		"cone":    {proj.SecondOrderCone(2), func(x vector) float64 { return math.Abs(x[1]) - x[0] }, vector{0, 0}},
		"slab":    {newSlab(1, 3), func(x vector) float64 { return max(1-x[0]-x[1], x[0]+x[1]-3) }, vector{0, 1}},
	} {
		t.Run(name, func(t *testing.T) {
			farthest := 0.0
			mapping := callback(func(dst, x []float64) error {
				farthest, dst[0], dst[1] = max(farthest, test.outside(x)), x[0]+8, x[1]+6
				return nil
			})
			x, err := newRig(fixture.Problem([]proj.Set{test.set}, mapping, fixture.Quadratic(vector{1, 1}, nil))).solve(1)
			assert.LessOrEqual(t, farthest, rounding)
			require.NoError(t, err)
			require.NotNil(t, x)
			assert.InDeltaSlice(t, test.want, x, 1e-8)
		})
	}
}

func TestDetectsAMappingThatIsNotMonotone(t *testing.T) {
	mapping := callback(func(dst, x []float64) error {
		dst[0], dst[1] = 0.5-x[0], x[1]-1
		return nil
	})
	_, err := newRig(fixture.Problem(fixture.Cube(2, -9, 9), mapping, fixture.Quadratic(vector{1, 1}, nil))).solve(1e-2)
	assert.ErrorIs(t, err, errNotMonotone)
}

func TestPassesOnAnErrorAndRecovers(t *testing.T) {
	broken, calls, failing := errors.New("broken"), 0, -1
	rig := newRig(fixture.Problem(fixture.Cube(1, 0, 9), callback(func(dst, x []float64) error {
		if dst[0], calls = x[0]-6, calls+1; calls == failing {
			return broken
		}
		return nil
	}), fixture.Quadratic(vector{1}, nil)))
	fixture.Must(rig.solve(1))
	total := calls
	for failing = 1; failing <= total; failing++ {
		calls = 0
		_, err := rig.solve(1)
		require.ErrorIs(t, err, broken, "call %d of %d", failing, total)
	}
	calls, failing = 0, -1
	assert.InDeltaSlice(t, vector{3}, fixture.Must(rig.solve(1)), 1e-8)
}
