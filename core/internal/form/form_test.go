package form_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/core/internal/fixture"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

func cubicCongestion() core.Mapping {
	return fixture.Must(model.NewCongestion(fixture.Must(blocks.FromRows(table{{1, 2, 0}, {0, 1, 1}})), func(costs, slopes, loads []float64) error {
		for i, load := range loads {
			if costs[i] = load * load * load; slopes != nil {
				slopes[i] = 3 * load * load
			}
		}
		return nil
	}))
}

func TestClassifies(t *testing.T) {
	f, ball := fixture.Linear(1, 2, 3), []proj.Set{fixture.Must(proj.NewBall(vector{0, 0, 0}, 1))}
	hidden := []proj.Set{proj.Func(3, func(dst, z []float64) { copy(dst, z) })}
	for name, test := range map[string]struct {
		problem          core.Problem
		explicit, affine bool
		levels           int
	}{
		"nothing to do":       {fixture.Problem(fixture.Cube(3, 0, 1), nil, nil), true, true, 1},
		"an objective":        {fixture.Problem([]proj.Set{fixture.Simplex(3, 1)}, nil, f), true, true, 1},
		"rows and objective":  {fixture.Problem(fixture.Cube(3, 0, 1), fixture.Rows(table{{1, 1, 1}}, vector{1}, vector{1}), f), true, true, 2},
		"a ball":              {fixture.Problem(ball, nil, f), true, false, 1},
		"a nonlinear mapping": {fixture.Problem(fixture.Cube(3, 0, 1), cubicCongestion(), f), true, false, 2},
		"a projection":        {fixture.Problem(hidden, nil, f), false, false, 0},
		"a callback":          {fixture.Problem(fixture.Cube(3, 0, 1), struct{ core.Mapping }{cubicCongestion()}, f), true, false, 2},
	} {
		got := compile(test.problem)
		assert.Equal(t, []any{test.explicit, test.affine, test.levels}, []any{got.Explicit, got.Affine, len(got.Levels)}, name)
		assert.Equal(t, name == "a callback", got.Estimated, name)
	}
}

// weighted is the largest uᵀ(Cx + d) over another set of weights.
type weighted struct {
	*model.MaxAffine
	weights proj.Set
}

func (w weighted) Pieces() (*blocks.Matrix, []float64, proj.Set) {
	c, d, _ := w.MaxAffine.Pieces()
	return c, d, w.weights
}

// band is a box with two sides of a plane. It is only described.
type band struct {
	proj.Set
	low, high float64
}

func (b band) Describe() proj.Description {
	d := b.Set.(proj.Described).Describe()
	d.Normal, d.Low, d.High = slices.Repeat(vector{1}, b.Size()), b.low, b.high
	return d
}

// leastLift returns the least cost of the auxiliary variables at x, or +Inf. The least of a linear
// program is at a vertex, so it tries every choice of as many variables as there are rows.
func leastLift(p core.Problem, x vector) float64 {
	f, least := compile(p), inf
	count := f.RowCount()
	for chosen := range 1 << (f.Variables - f.N) {
		var basis []int
		for j := f.N; j < f.Variables; j++ {
			if chosen>>(j-f.N)&1 == 1 {
				basis = append(basis, j)
			}
		}
		if len(basis) != count {
			continue
		}
		system, right := mat.NewDense(count, count, nil), mat.NewVecDense(count, nil)
		for i := range count {
			a, lower, upper := row(f, i)
			if lower != upper {
				return math.NaN()
			}
			right.SetVec(i, lower-floats.Dot(a[:f.N], x))
			for k, j := range basis {
				system.Set(i, k, a[j])
			}
		}
		if right.SolveVec(system, right) != nil {
			continue
		}
		cost := floats.Dot(field(f, 0, slices.Concat(x, make(vector, f.Variables-f.N)))[:f.N], x)
		for k, j := range basis {
			value := right.AtVec(k)
			if cost += f.Last().Linear[j] * value; value < f.Lower[j] || value > f.Upper[j] {
				cost = inf
			}
		}
		least = min(least, cost)
	}
	return least
}

func TestTheLiftOfPiecesIsExact(t *testing.T) {
	c, d := table{{1, 2}, {-3, 1}, {0, -1}}, vector{0.5, -1, 2}
	pieces, unit := fixture.Must(model.NewMaxAffine(fixture.Must(blocks.FromRows(c)), d)), fixture.Cube(3, 0, 1)[0]
	// Each value takes x and the pieces in ascending order.
	for name, test := range map[string]struct {
		objective core.Objective
		value     func(x, p vector) float64
	}{
		"l1":          {fixture.Must(model.NewL1(vector{2, 0.5})), func(x, _ vector) float64 { return 2*math.Abs(x[0]) + math.Abs(x[1])/2 }},
		"max_affine":  {pieces, func(_, p vector) float64 { return p[2] }},
		"largest two": {weighted{pieces, band{unit, 2, 2}}, func(_, p vector) float64 { return p[2] + p[1] }},
		"one or two":  {weighted{pieces, band{unit, 1, 2}}, func(_, p vector) float64 { return p[2] + max(p[1], 0) }},
		"at most one": {weighted{pieces, band{unit, -inf, 1}}, func(_, p vector) float64 { return max(p[2], 0) }},
	} {
		for _, x := range (table{{0, 0}, {1, -2}, {-2, 3}, {1, 3}, {-0.25, 0.5}, {0.5, -4}}) {
			p := vector{floats.Dot(c[0], x) + d[0], floats.Dot(c[1], x) + d[1], floats.Dot(c[2], x) + d[2]}
			slices.Sort(p)
			assert.InDelta(t, test.value(x, p), leastLift(fixture.Problem(fixture.Cube(2, -9, 9), nil, test.objective), x), 1e-14, "%s at %v", name, x)
		}
	}
}

func TestTangentsAgreeWithTheFields(t *testing.T) {
	mapping, objective := cubicCongestion(), fixture.Must(model.NewEntropy(vector{1, 2, 3}))
	f := compile(fixture.Problem(fixture.Cube(3, 0, 9), mapping, objective))
	lifted := func(x vector) vector { return append(slices.Clone(x), x[0]+2*x[1], x[1]+x[2]) }
	x := vector{0.5, 0.25, 1}
	for k, evaluate := range []func(dst, x []float64) error{mapping.Evaluate, objective.Gradient} {
		linearize(f, k, lifted(x), make(vector, f.RowCount()))
		for _, step := range (vector{0, 1e-3, 1e-6}) {
			near, want := floats.AddScaledTo(make(vector, 3), x, step, vector{1, -2, 0.5}), make(vector, 3)
			require.NoError(t, evaluate(want, near))
			// A force on an aggregate passes to x through its row.
			force := field(f, k, lifted(near))
			for i, aggregate := range force[3:] {
				a, _, _ := row(f, i)
				floats.AddScaled(force[:3], aggregate, a[:3])
			}
			// Half the second derivative along that direction is below 100.
			assert.InDeltaSlice(t, want, force[:3], 100*step*step+1e-14, "level %d, step %g", k, step)
		}
	}
	for i := range f.RowCount() {
		a, lower, upper := row(f, i)
		assert.Equal(t, vector{0, 0, 0}, vector{lower, floats.Dot(a, lifted(x)), upper}, "aggregate %d", i)
	}
	assert.Equal(t, vector{9, 0.25, 1}, linearize(f, 0, lifted(vector{12, 0.25, 1}), make(vector, 2)), "a tangent outside X")
}

func TestTangentsAgreeWithTheSets(t *testing.T) {
	const multiplier, step = 3, 1e-6
	for name, test := range map[string]struct {
		set    proj.Set
		x      vector // on the boundary
		normal func(x vector) vector
	}{
		"ball": {fixture.Must(proj.NewBall(vector{1, 0, -1}, 5)), vector{4, 4, -1}, func(x vector) vector { return vector{(x[0] - 1) / 5, x[1] / 5, (x[2] + 1) / 5} }},
		"cone": {proj.SecondOrderCone(3), vector{5, 3, -4}, func(x vector) vector {
			return vector{-(1 + (x[1]*x[1]+x[2]*x[2])/(x[0]*x[0])) / 2, x[1] / x[0], x[2] / x[0]}
		}},
	} {
		f := compile(fixture.Problem([]proj.Set{test.set}, nil, fixture.Linear(0, 0, 0)))
		linearize(f, 0, test.x, vector{multiplier})
		a, lower, upper := row(f, 0)
		assert.InDeltaSlice(t, test.normal(test.x), a, 1e-15, name)
		assert.InDelta(t, floats.Dot(a, test.x), upper, 1e-14, name)
		assert.Equal(t, -inf, lower, name)
		// The level's field is how the row's force changes, to second order.
		near := floats.AddScaledTo(make(vector, 3), test.x, step, vector{1, -2, 0.5})
		force := floats.AddScaledTo(make(vector, 3), field(f, 0, near), multiplier, a)
		assert.InDeltaSlice(t, floats.ScaleTo(make(vector, 3), multiplier, test.normal(near)), force, 10*step*step, name)
	}
}

func TestOnlyNoiseIsDropped(t *testing.T) {
	for name, test := range map[string]struct {
		entry, reach, side float64 // the row is x₀ + entry·x₁ = side, with |x₀| ≤ 1 and |x₁| ≤ reach
		dropped            bool
	}{
		"noise":                  {1e-17, 1, 0.5, true},
		"a small entry":          {1e-12, 1, 0.5, false},
		"a long range":           {1e-17, 1e6, 0.5, false},
		"no bounds":              {1e-30, inf, 0.5, false},
		"a short range":          {1, 1e-17, 0.5, false},
		"beside a large side":    {1e-12, 1, 1e6, false},
		"beside a vanishing one": {1e-17, 1, 0, true},
	} {
		f := compile(fixture.Problem(fixture.Box(vector{-1, -test.reach}, vector{1, test.reach}), fixture.Rows(table{{1, test.entry}}, vector{test.side}, vector{test.side}), nil))
		for _, literal := range []bool{false, true, false} {
			refresh(f, literal)
			want, neglected := vector{1, test.entry}, 0.0
			if test.dropped && !literal {
				want[1], neglected = 0, test.entry*test.reach
			}
			a, _, _ := row(f, 0)
			assert.Equal(t, []any{want, neglected, neglected > 0}, []any{a, f.Neglected[0], f.Denoised}, "%s, literal %v", name, literal)
		}
	}
}

func TestNoiseComesBackWhenItsRangeGrows(t *testing.T) {
	sets, mapping := fixture.Cube(2, -1, 1), fixture.Rows(table{{1, 1e-17}}, vector{0.5}, vector{0.5})
	f := compile(fixture.Problem(sets, mapping, nil))
	require.True(t, f.Denoised)
	own, _, _ := mapping.Rows()
	assert.Equal(t, vector{1, 1e-17}, own.Values(), "the model's own matrix")

	revision := f.Revision
	require.NoError(t, sets[0].(*proj.Box).SetBounds(vector{-1, -1e9}, vector{1, 1e9}))
	refresh(f, false)
	a, _, _ := row(f, 0)
	assert.Equal(t, []any{vector{1, 1e-17}, 0.0, false}, []any{a, f.Neglected[0], f.Denoised})
	assert.NotEqual(t, revision, f.Revision)
}

func TestFollowsUpdatesOfRows(t *testing.T) {
	mix, mapping := fixture.Must(proj.NewSimplex(2, 1)), fixture.Rows(table{{1, 2}}, vector{0}, vector{1})
	objective := fixture.Must(model.NewMaxAffine(fixture.Must(blocks.FromRows(table{{3, 4}})), vector{5}))
	f := compile(fixture.Problem([]proj.Set{mix}, mapping, objective))
	for _, test := range []struct {
		update      func() error
		row         int
		want        vector // the row's entries for x, and its bounds
		changesRows bool
	}{
		{func() error { return mix.SetTotal(7) }, 0, vector{1, 1, 7, 7}, false},
		{func() error { return mapping.SetBounds(vector{-inf}, vector{3}) }, 1, vector{1, 2, -inf, 3}, false},
		{func() error { return mapping.SetMatrixValues(vector{-1, 6}) }, 1, vector{-1, 6, -inf, 3}, true},
		{func() error { return objective.SetOffset(vector{8}) }, 2, vector{3, 4, -8, -8}, false},
		{func() error { return objective.SetMatrixValues(vector{9, 2}) }, 2, vector{9, 2, -8, -8}, true},
	} {
		revision := f.Revision
		require.NoError(t, test.update())
		refresh(f, false)
		a, lower, upper := row(f, test.row)
		assert.Equal(t, test.want, vector{a[0], a[1], lower, upper})
		assert.Equal(t, test.changesRows, f.Revision != revision, "%v", test.want)
	}
}

func TestFollowsUpdatesOfLevels(t *testing.T) {
	mapping, objective := fixture.Affine(table{{1, 1}, {1, 1}}, vector{0, 0}), fixture.Quadratic(vector{1, 1}, nil)
	f := compile(fixture.Problem(fixture.Cube(2, 0, 9), mapping, objective))
	assert.True(t, f.Levels[0].Symmetric)
	require.NoError(t, errors.Join(mapping.SetMatrixValues(vector{1, 2, -2, 1}), mapping.SetOffset(vector{10, 20}),
		objective.SetDiagonal(vector{3, 4}), objective.SetLinear(vector{-1, 1})))
	refresh(f, false)
	assert.False(t, f.Levels[0].Symmetric)
	assert.Equal(t, vector{15, 20}, field(f, 0, vector{1, 2}))
	assert.Equal(t, vector{2, 9}, field(f, 1, vector{1, 2}))
}

func TestRestoreAndCenterStayInX(t *testing.T) {
	within := func(x vector, lower, upper float64) float64 { return min(floats.Min(x)-lower, upper-floats.Max(x)) }
	normal := vector{1, -2, 3}
	// room is positive in the relative interior, and miss is that of an equation.
	for name, test := range map[string]struct {
		set     proj.Set
		measure func(x vector) (room, miss float64)
	}{
		"box":     {fixture.Cube(3, -1, 2)[0], func(x vector) (float64, float64) { return within(x, -1, 2), 0 }},
		"simplex": {fixture.Simplex(3, 2), func(x vector) (float64, float64) { return floats.Min(x), floats.Sum(x) - 2 }},
		"plane": {
			fixture.Must(proj.NewBoxHyperplane(vector{0, 0, 0}, vector{1, 1, 1}, normal, 3.5)),
			func(x vector) (float64, float64) { return within(x, 0, 1), floats.Dot(normal, x) - 3.5 },
		},
		"halfspace": {fixture.Must(proj.NewHalfspace(normal, 1)), func(x vector) (float64, float64) { return 1 - floats.Dot(normal, x), 0 }},
		"ball":      {fixture.Must(proj.NewBall(normal, 2)), func(x vector) (float64, float64) { return 2 - floats.Distance(x, normal, 2), 0 }},
		"cone":      {proj.SecondOrderCone(3), func(x vector) (float64, float64) { return x[0] - math.Hypot(x[1], x[2]), 0 }},
	} {
		m, random := fixture.Disclose(fixture.Problem([]proj.Set{test.set}, nil, nil)), rand.New(rand.NewPCG(1, 2))
		for range 200 {
			size := math.Pow(10, 4*random.Float64()-2)
			x := vector{size * random.NormFloat64(), size * random.NormFloat64(), size * random.NormFloat64()}
			rounding := 1e-14 * max(size, 1)
			restore(m, x)
			room, miss := test.measure(x)
			require.True(t, room >= -rounding && math.Abs(miss) <= rounding, "%s: restored to %v", name, x)
			center(m, x)
			room, miss = test.measure(x)
			require.True(t, room > 1e-6 && math.Abs(miss) <= rounding, "%s: centered to %v", name, x)
		}
	}
}

func TestRestoreKeepsTheFace(t *testing.T) {
	x := vector{0, 1e-30, 0.25, 0.75 - 1e-9} // a projection would add 2.5e-10 to each
	restore(fixture.Disclose(fixture.Problem([]proj.Set{fixture.Simplex(4, 1)}, nil, nil)), x)
	assert.Zero(t, x[0])
	assert.InEpsilon(t, 1e-30, x[1], 1e-8)
	assert.InDelta(t, 1, floats.Sum(x), 1e-15)
}

func TestAllocatesNothingAfterSetUp(t *testing.T) {
	for name, p := range map[string]core.Problem{
		"noise and pieces": fixture.Problem(fixture.Cube(3, -1, 1), fixture.Rows(table{{1, 1e-17, 1}}, vector{1}, vector{1}), fixture.Must(model.NewL1(vector{1, 1, 1}))),
		"tangents":         fixture.Problem([]proj.Set{proj.SecondOrderCone(3)}, cubicCongestion(), fixture.Linear(1, 2, 3)),
		"a plane":          fixture.Problem([]proj.Set{fixture.Simplex(3, 1)}, cubicCongestion(), nil),
	} {
		f := compile(p)
		z, y := slices.Repeat(vector{1}, f.Variables), slices.Repeat(vector{1}, f.RowCount())
		assert.Zero(t, testing.AllocsPerRun(3, func() {
			refresh(f, true)
			refresh(f, false)
			linearize(f, 0, z, y)
		}), name)
	}
}
