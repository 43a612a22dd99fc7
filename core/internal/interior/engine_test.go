package interior_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/core/internal/fixture"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// The equilibria of sumIsTwo have x₀ + x₁ = 2, and those of saddle have x₀ = 1 and x₁ + x₂ = 2.
func sumIsTwo() core.Mapping { return fixture.Affine(table{{1, 1}, {1, 1}}, vector{-2, -2}) }
func saddle() core.Mapping {
	return fixture.Affine(table{{0, 1, 1}, {-1, 0, 0}, {-1, 0, 0}}, vector{-2, 1, 1})
}

func TestSolvesToRounding(t *testing.T) {
	orthant := fixture.Cube(2, 0, inf)
	pennies := table{{0, 0, 1, -1, -1}, {0, 0, -1, 1, 1}, {-1, 1, 0, 0, 0}, {1, -1, 0, 0, 0}, {1, -1, 0, 0, 0}}
	skew := fixture.Affine(table{{0, 1}, {-1, 0}}, vector{0, 0}) // its equilibria have x₀ = 0
	for name, test := range map[string]struct {
		problem core.Problem
		want    vector
	}{
		"a quadratic on a box":    {fixture.Problem(fixture.Cube(3, 0, 1), nil, fixture.Quadratic(vector{1, 1, 1}, vector{-0.3, 2, -3})), vector{0.3, 0, 1}},
		"no constraints":          {fixture.Problem(fixture.Cube(2, -inf, inf), nil, fixture.Quadratic(vector{2, 4}, vector{-1, 1})), vector{0.5, -0.25}},
		"a bound that is idle":    {fixture.Problem(orthant, nil, fixture.Quadratic(vector{1, 1}, vector{0, -1})), vector{0, 1}},
		"a linear program":        {fixture.Problem(orthant, fixture.Rows(table{{1, 2}, {3, 1}}, vector{-inf, -inf}, vector{4, 6}), fixture.Linear(-1, -1)), vector{1.6, 1.2}},
		"a degenerate vertex":     {fixture.Problem(orthant, fixture.Rows(table{{1, 0}, {0, 1}, {1, 1}}, vector{-inf, -inf, -inf}, vector{1, 1, 2}), fixture.Linear(-1, -2)), vector{1, 1}},
		"rows with no interior":   {fixture.Problem(orthant, fixture.Rows(table{{1, 1}, {1, 1}}, vector{2, -inf}, vector{inf, 2}), fixture.Linear(1, 2)), vector{2, 0}},
		"dependent rows":          {fixture.Problem(orthant, fixture.Rows(table{{1, 1}, {2, 2}, {0, 0}}, vector{2, 4, 0}, vector{2, 4, 0}), fixture.Quadratic(vector{1, 3}, nil)), vector{1.5, 0.5}},
		"rows that conflict":      {fixture.Problem(orthant, fixture.Rows(table{{1, 1}, {1, 1}}, vector{3, -inf}, vector{inf, 1}), fixture.Quadratic(vector{1, 3}, nil)), vector{1.5, 0.5}},
		"unlike units":            {fixture.Problem(orthant, fixture.Rows(table{{1e3, 1e-3}}, vector{2}, vector{2}), fixture.Quadratic(vector{1e6, 3e-6}, nil)), vector{1.5e-3, 500}},
		"complementarity":         {fixture.Problem(orthant, fixture.Affine(table{{1, 2}, {-2, 1}}, vector{-1, 3}), nil), vector{1, 0}},
		"a symmetric level":       {fixture.Problem(orthant, sumIsTwo(), fixture.Quadratic(vector{1, 3}, nil)), vector{1.5, 0.5}},
		"an end of a segment":     {fixture.Problem(orthant, sumIsTwo(), fixture.Linear(2, 1)), vector{0, 2}},
		"an unsymmetric level":    {fixture.Problem(fixture.Cube(3, 0, inf), saddle(), fixture.Quadratic(vector{1, 1, 3}, nil)), vector{1, 1.5, 0.5}},
		"a multiplier falls to 0": {fixture.Problem(fixture.Cube(2, 0, 2), skew, fixture.Linear(-1, 1)), vector{0, 0}},
		"a multiplier grows":      {fixture.Problem(fixture.Cube(2, 0, 2), skew, fixture.Linear(-1, -1)), vector{0, 2}},
		"l1":                      {fixture.Problem(fixture.Cube(2, -inf, inf), fixture.Rows(table{{1, 2}}, vector{2}, vector{2}), fixture.Must(model.NewL1(vector{1, 1}))), vector{0, 1}},
		"a degenerate bound of an unsymmetric level": {
			fixture.Problem(fixture.Cube(4, 0, inf), fixture.Affine(slices.Repeat(table{{128, 1, 128, 1}, {-1, 128, -1, 128}}, 2), vector{-128, 1, -128, 1}),
				fixture.Quadratic(vector{1, 1, 3, 3}, nil)),
			vector{0.75, 0, 0.25, 0},
		},
		"a game": {
			fixture.Problem([]proj.Set{fixture.Simplex(2, 1), fixture.Simplex(3, 1)}, fixture.Affine(pennies, make(vector, 5)), fixture.Quadratic(vector{1, 1, 1, 1, 3}, nil)),
			vector{0.5, 0.5, 0.5, 0.375, 0.125},
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(test.problem)
			require.True(t, r.solveAll(false))
			for i, want := range test.want {
				assert.InDelta(t, want, r.x()[i], 1e-13*max(want, 1), "x[%d]", i)
			}
			assert.Zero(t, testing.AllocsPerRun(1, func() { r.solveAll(false); r.solveAll(true) }))
		})
	}
}

// randomMatrix has small whole entries: in every place, or in a band if the width is positive.
func randomMatrix(random *rand.Rand, m, n, width int) *blocks.Matrix {
	var row, column []int
	var values vector
	for i := range m {
		for j := range n {
			if offset := j - i*n/m; width == 0 || 0 <= offset && offset < width {
				row, column, values = append(row, i), append(column, j), append(values, float64((1+random.IntN(4))*(2*random.IntN(2)-1)))
			}
		}
	}
	if width == 0 {
		return fixture.Must(blocks.NewDense(m, n, values))
	}
	return fixture.Must(blocks.NewSparse(m, n, row, column, values))
}

// plant returns a point x ≥ 0 and multipliers g ≥ 0 of its bounds. A third of the entries are zero in both.
func plant(random *rand.Rand, n int) (x, g vector) {
	x, g = make(vector, n), make(vector, n)
	for j := range n {
		[]vector{x, g, make(vector, n)}[random.IntN(3)][j] = float64(1 + random.IntN(4))
	}
	return x, g
}

func TestSolvesPlantedPrograms(t *testing.T) {
	for name, test := range map[string]struct {
		rows, variables, width int
		curvature              float64
	}{
		"dense linear": {20, 40, 0, 0}, "dense quadratic": {20, 40, 0, 1},
		"sparse linear": {150, 300, 5, 0}, "sparse quadratic": {150, 300, 5, 1},
	} {
		t.Run(name, func(t *testing.T) {
			// x is optimal, because c makes curvature·x + c + Aᵀy = g.
			random := rand.New(rand.NewPCG(1, 2))
			a := randomMatrix(random, test.rows, test.variables, test.width)
			x, c := plant(random, test.variables)
			y, _ := plant(random, test.rows)
			b := make(vector, test.rows)
			a.MultiplyRows(b, x, nil, 0)
			floats.Scale(-1, y)
			a.AddTransposed(c, y)
			floats.AddScaled(c, -test.curvature, x)
			f := fixture.Quadratic(slices.Repeat(vector{test.curvature}, len(x)), c)

			r := newRig(fixture.Problem(fixture.Cube(len(x), 0, inf), fixture.Must(model.NewConstraints(a, b, b)), f))
			require.True(t, r.solveAll(false))
			assert.InEpsilon(t, fixture.Must(f.Value(x)), fixture.Must(f.Value(r.x())), 1e-12)
			activity := make(vector, test.rows)
			a.MultiplyRows(activity, r.x(), nil, 0)
			assert.InDeltaSlice(t, b, activity, 1e-11)
			if assert.GreaterOrEqual(t, floats.Min(r.x()), 0.0); test.curvature > 0 {
				assert.InDeltaSlice(t, x, r.x(), 1e-11)
			}
			assert.False(t, r.fits(float64(len(x))), "a factorization for one multiply-add a variable")
		})
	}
}

func TestSelectsAmongPlantedEquilibria(t *testing.T) {
	for name, test := range map[string]struct {
		size, width int
		mirror      float64
	}{
		"dense symmetric": {20, 0, 1}, "dense skew": {20, 0, -1}, "sparse symmetric": {120, 3, 1}, "sparse skew": {120, 3, -1},
	} {
		t.Run(name, func(t *testing.T) {
			// K is strongly monotone, and F(u, v) = K(u + v) + q in both halves. So the equilibria split one
			// sum s between u and v, and the least u² + 3v² has u = 3s/4.
			random, n := rand.New(rand.NewPCG(3, 4)), test.size
			b := randomMatrix(random, n, n, test.width)
			s, q := plant(random, n)
			var row, column []int
			var values vector
			add := func(i, j int, value float64) {
				row, column, values = append(row, i, i, i+n, i+n), append(column, j, j+n, j, j+n), append(values, value, value, value, value)
				q[i] -= value * s[j]
			}
			for i := range n {
				add(i, i, 128)
				columns, entries := b.Row(i)
				for k, j := range columns {
					if int(j) > i {
						add(i, int(j), entries[k])
						add(int(j), i, test.mirror*entries[k])
					}
				}
			}
			mapping := fixture.Must(model.NewAffine(fixture.Must(blocks.NewSparse(2*n, 2*n, row, column, values)), slices.Concat(q, q)))
			weights := slices.Concat(slices.Repeat(vector{1}, n), slices.Repeat(vector{3}, n))

			r := newRig(fixture.Problem(fixture.Cube(2*n, 0, inf), mapping, fixture.Quadratic(weights, nil)))
			require.True(t, r.solveAll(false))
			assert.InDeltaSlice(t, slices.Concat(floats.ScaleTo(make(vector, n), 0.75, s), floats.ScaleTo(make(vector, n), 0.25, s)), r.x(), 1e-12)
		})
	}
}

func TestAWarmStartOnTheSameFaceFactorsOnce(t *testing.T) {
	f := fixture.Quadratic(vector{1, 1, 1}, vector{-1, -0.5, 1})
	r := newRig(fixture.Problem([]proj.Set{fixture.Simplex(3, 1)}, nil, f))
	require.True(t, r.solveAll(false))

	require.NoError(t, f.SetLinear(vector{-1, -0.75, 1}))
	require.True(t, r.solveAll(true))
	assert.Equal(t, 1, r.iterations)
	assert.InDeltaSlice(t, vector{0.625, 0.375, 0}, r.x(), 1e-15)
	assert.InDeltaSlice(t, vector{0.375}, r.multipliers(0), 1e-15)

	require.NoError(t, f.SetLinear(vector{1, -0.5, -1}))
	require.True(t, r.solveAll(true), "from the wrong face")
	assert.InDeltaSlice(t, vector{0, 0.25, 0.75}, r.x(), 1e-15)
}

func TestSolvesAStageOfThePath(t *testing.T) {
	for _, eta := range (vector{1, 1e-3}) {
		s := 2 / (4 + 3*eta)
		for _, mapping := range []core.Mapping{sumIsTwo(), fixture.Rows(table{{1, 1}}, vector{2}, vector{2})} {
			x := newRig(fixture.Problem(fixture.Cube(2, 0, inf), mapping, fixture.Quadratic(vector{1, 3}, nil))).stage(eta)
			require.NotNil(t, x)
			assert.InDeltaSlice(t, vector{3 * s, s}, x, 1e-12, "%T, η = %g", mapping, eta)
		}
	}
}

func TestFindsRays(t *testing.T) {
	orthant, trough := fixture.Cube(2, 0, inf), table{{4, -2}, {-2, 1}}
	// The only ray of each is (1, 2).
	for name, test := range map[string]struct {
		problem core.Problem
		level   int
	}{
		"no equilibrium":   {fixture.Problem(orthant, fixture.Affine(trough, vector{-1, 0}), nil), 0},
		"a linear program": {fixture.Problem(orthant, fixture.Rows(table{{2, -1}}, vector{1}, vector{1}), fixture.Linear(-1, 0)), 1},
		"among equilibria": {fixture.Problem(orthant, fixture.Affine(trough, vector{-2, 1}), fixture.Linear(-1, 0)), 1},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(test.problem)
			require.Equal(t, test.level, r.solve(test.level+1, false))
			d := r.ray(test.level)
			require.NotNil(t, d)
			assert.InDelta(t, math.Atan2(2, 1), math.Atan2(d[1], d[0]), 1e-14)
			assert.Zero(t, testing.AllocsPerRun(1, func() { r.ray(test.level) }))
		})
	}
	r := newRig(fixture.Problem(orthant, fixture.Rows(table{{1, 1}}, vector{-inf}, vector{1e6}), fixture.Linear(-1, 0)))
	require.Equal(t, 1, r.solve(1, false))
	assert.Nil(t, r.ray(1), "a bounded problem")
}
