package stage_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/core/internal/fixture"
	"github.com/equisel/equisel/core/internal/stage"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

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

func TestResolve(t *testing.T) {
	on := func(set proj.Set) core.Problem { return fixture.Problem([]proj.Set{set}, nil, fixture.Linear(1, 1)) }
	threeRows := fixture.Rows(table{{1}, {1}, {1}}, vector{1, 1, 1}, vector{2, 2, 2})
	// On a plane the answer is z − λ·step∘normal. A row's is (z/step − bound)/(1/step + η), with η = 1.
	for name, test := range map[string]struct {
		problem       core.Problem
		z, step, want vector
	}{
		"a box":                   {on(fixture.Cube(2, 0, 1)[0]), vector{-1, 0.5}, vector{1, 3}, vector{0, 0.5}},
		"a ball":                  {on(fixture.Must(proj.NewBall(vector{0, 0}, 5))), vector{6, 8}, vector{2, 2}, vector{3, 4}},
		"a simplex":               {on(fixture.Simplex(2, 1)), vector{1, 1}, vector{1, 3}, vector{0.75, 0.25}},
		"a corner of a simplex":   {on(fixture.Simplex(2, 1)), vector{-7, 8}, vector{1, 1e9}, vector{0, 1}},
		"a halfspace":             {on(fixture.Must(proj.NewHalfspace(vector{1, 2}, 1))), vector{4, 2}, vector{3, 1}, vector{1, 0}},
		"inside a slab":           {on(newSlab(1, 2)), vector{1, 0.5}, vector{1, 3}, vector{1, 0.5}},
		"above a slab":            {on(newSlab(1, 2)), vector{3, 3}, vector{1, 3}, vector{2, 0}},
		"below a slab":            {on(newSlab(1, 2)), vector{-1, -2}, vector{1, 3}, vector{0, 1}},
		"below a lone lower side": {on(newSlab(1, inf)), vector{-1, -2}, vector{1, 3}, vector{0, 1}},
		"rows":                    {fixture.Problem(fixture.Cube(1, 0, 1), threeRows, nil), vector{0, -2, 1.5, 5}, vector{1, 1, 1, 1}, vector{0, -1.5, 0, 1.5}},
	} {
		r := newRig(test.problem, 1, vector{0.5, 0.5}[:test.problem.Size()])
		assert.InDeltaSlice(t, test.want, r.resolve(make(vector, len(test.z)), test.z, test.step), 1e-14, name)
	}
}

func TestResolveTakesEntropyImplicitly(t *testing.T) {
	f, z, step := fixture.Must(model.NewEntropy(vector{1, 2, 3})), vector{0.5, -1, 2}, vector{1, 0.5, 4}
	x := newRig(fixture.Problem([]proj.Set{fixture.Simplex(3, 1)}, nil, f), 1, vector{0.25, 0.25, 0.5}).resolve(make(vector, 3), z, step)
	assert.InDelta(t, 1, x[0]+x[1]+x[2], 1e-15)
	// What is left of the step is normal to the simplex.
	normal := func(i int) float64 { return (z[i]-x[i])/step[i] - math.Log(x[i]/float64(i+1)) }
	assert.InDeltaSlice(t, vector{normal(0), normal(0)}, vector{normal(1), normal(2)}, 1e-13)
}

// path is a problem whose stages have a closed form.
type path struct {
	problem core.Problem
	at      func(eta float64) vector
	optimum float64
}

// paths returns them with F times a factor and x in a unit.
func paths(factor, unit float64) map[string]path {
	m := factor / unit / unit
	sets, f := fixture.Cube(2, -9*unit, 9*unit), fixture.Quadratic(vector{1 / unit / unit, 3 / unit / unit}, nil)
	x := func(eta float64) vector { s := 2 * unit / (4 + 3*eta/factor); return vector{3 * s, s} }
	a := math.Sqrt(factor)
	row := fixture.Rows(table{{a / unit, a / unit}}, vector{2 * a}, vector{2 * a})
	pieces := fixture.Must(model.NewMaxAffine(fixture.Must(blocks.FromRows(table{{1 / unit, 0}, {0, 3 / unit}})), vector{0, 0}))
	sumIsTwo := fixture.Affine(table{{m, m}, {m, m}}, vector{-2 * m * unit, -2 * m * unit})
	return map[string]path{
		"a mapping": {fixture.Problem(sets, sumIsTwo, f), x, 1.5},
		"a row":     {fixture.Problem(sets, row, f), func(eta float64) vector { return append(x(eta), -x(eta)[0]/unit/a) }, 1.5},
		"pieces": {fixture.Problem(sets, sumIsTwo, pieces), func(eta float64) vector {
			s := unit * (2 - 0.75*eta/factor) / 4
			return vector{3 * s, s, 0.75, 0.25}
		}, 1.5},
	}
}

func TestResidualVanishesOnlyOnThePath(t *testing.T) {
	for _, units := range (table{{1, 1}, {1e8, 1e-6}, {1e-8, 1e6}}) {
		for name, p := range paths(units[0], units[1]) {
			eta := 1e-2 * units[0]
			assert.Less(t, newRig(p.problem, eta, p.at(eta)).residual(), 1e-13, "%s in %v", name, units)
			for i := range 2 {
				w := p.at(eta)
				w[i] *= 1 + 1e-4
				assert.Greater(t, newRig(p.problem, eta, w).residual(), 1e-6, "%s in %v, x[%d]", name, units, i)
			}
			assert.Greater(t, newRig(p.problem, eta, p.at(2*eta)).residual(), 1e-4, "%s in %v, another η", name, units)
		}
	}
}

func TestImbalanceVanishesOnlyAtEquilibria(t *testing.T) {
	for _, units := range (table{{1, 1}, {1e8, 1e-6}, {1e-8, 1e6}}) {
		for name, p := range paths(units[0], units[1]) {
			w := p.at(0)
			w[0], w[1] = 0.5*units[1], 1.5*units[1]
			imbalance, _ := newRig(p.problem, units[0], w).imbalance()
			assert.Less(t, imbalance, 1e-9, "%s in %v", name, units)
			w[0] *= 1 + 1e-4
			imbalance, _ = newRig(p.problem, units[0], w).imbalance()
			assert.Greater(t, imbalance, 1e-6, "%s in %v", name, units)
		}
	}
	conflict := fixture.Problem(fixture.Cube(1, -9, 9), fixture.Rows(table{{1}, {2}}, vector{5, -inf}, vector{inf, 0}), nil)
	imbalance, violation := newRig(conflict, 1, vector{1}).imbalance()
	assert.Equal(t, vector{0, -4}, vector{imbalance, violation}, "the least squares of a conflict")
}

func TestLowerBoundHoldsAnywhereAndIsTightOnThePath(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, p := range paths(1, 1) {
		for _, eta := range (vector{1, 1e-3, 1e-6, 1e-12, 1e-18}) {
			if eta >= 1e-6 { // on the path the bound is f, but for rounding errors over η
				value := fixture.Must(p.problem.Objective.Value(p.at(eta)[:2]))
				assert.InDelta(t, value, newRig(p.problem, eta, p.at(eta)).lowerBound(), 1e-12/eta, "%s, η = %g", name, eta)
			}
			for digits := range 18 {
				w := p.at(eta)
				for i := range w {
					w[i] += math.Pow10(-digits) * (random.Float64() - 0.5) / 2
				}
				if len(w) == 4 { // the weights of the pieces
					w[3] = 1 - w[2]
				}
				assert.LessOrEqual(t, newRig(p.problem, eta, w).lowerBound(), p.optimum, "%s, η = %g, at %v", name, eta, w)
			}
		}
	}
}

func TestTheStandardAsksForTheBestEquilibrium(t *testing.T) {
	// F = (1, 0, 0) leaves an edge of the simplex.
	mapping := fixture.Affine(table{{0, 0, 0}, {0, 0, 0}, {0, 0, 0}}, vector{1, 0, 0})
	p := fixture.Problem([]proj.Set{fixture.Simplex(3, 1)}, mapping, fixture.Linear(0, 1, 2))
	assert.True(t, newRig(p, 1e-2, vector{0, 1, 0}).proves())
	assert.False(t, newRig(p, 1e-2, vector{0, 1 - 1e-4, 1e-4}).proves(), "a worse equilibrium")
	assert.False(t, newRig(p, 1e-2, vector{1e-4, 1 - 2e-4, 1e-4}).proves(), "the best value off the equilibria")
}

func TestAllocatesNothingAfterSetUp(t *testing.T) {
	for name, p := range paths(1, 1) {
		r := newRig(p.problem, 1e-3, p.at(1e-3))
		assert.Zero(t, testing.AllocsPerRun(3, func() {
			r.residual()
			r.imbalance()
			r.lowerBound()
			r.proves()
		}), name)
	}
}

// Both objectives are constant along (1, 1), so a move that way must not hide an error of 4e-3.
func TestAFlatFaceExcusesNoErrorInTheValue(t *testing.T) {
	square := fixture.Must(model.NewQuadratic(model.QuadraticTerms{Matrix: fixture.Must(blocks.FromRows(table{{1, -1}, {-1, 1}}))}))
	for name, f := range map[string]core.Objective{"linear": fixture.Linear(1, -1), "quadratic": square} {
		r := newRig(fixture.Problem(fixture.Cube(2, 0, inf), fixture.Rows(table{{1, -1}}, vector{1}, vector{inf}), f), 1, vector{1, 0})
		for _, far := range (vector{0, 1e3, 1e6, 1e9}) {
			r.w[0], r.w[1] = far+1, far
			assert.NoError(t, r.stage.Rescale(r.w))
			allowed := stage.NewStandard(1e-6).ValueError(r.stage, 1)
			assert.GreaterOrEqual(t, allowed, 1e-6, "%s at %g", name, far)
			assert.Less(t, allowed, 4e-3, "%s at %g", name, far)
		}
	}
}
