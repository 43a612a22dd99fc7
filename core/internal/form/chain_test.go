package form_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/core/internal/fixture"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/linalg"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

func matrix(rows table) *blocks.Matrix { return fixture.Must(blocks.FromRows(rows)) }

func sum(terms ...core.Objective) core.Objective { return fixture.Must(model.NewSum(2, terms...)) }

func violation(a table, lower, upper vector) *model.Violation {
	return fixture.Must(model.NewViolation(matrix(a), lower, upper))
}

// boundedRows returns each row of a span in full, between its bounds.
func boundedRows(f *form.Form, span form.Span) (rows table) {
	for i := span.Start; i < span.End; i++ {
		a, lower, upper := row(f, i)
		rows = append(rows, slices.Concat(vector{lower}, a, vector{upper}))
	}
	return rows
}

func TestTheSmoothTermsOfASumAddUp(t *testing.T) {
	full := fixture.Must(model.NewQuadratic(model.QuadraticTerms{Matrix: matrix(table{{2, 1}, {1, 2}}), Linear: vector{1, 0}}))
	diagonal := fixture.Quadratic(vector{3, 5}, vector{0, -7})
	f := compile(fixture.Problem(fixture.Cube(2, 0, 9), nil, sum(full, sum(diagonal, fixture.Quadratic(vector{1, 1}, vector{2, 2})))))
	assert.True(t, f.Affine)
	assert.Equal(t, vector{6 + 2 + 3, 1 + 16 - 5}, field(f, 0, vector{1, 2}))

	require.NoError(t, diagonal.SetLinear(vector{10, 0}))
	refresh(f, false)
	assert.Equal(t, vector{6 + 2 + 13, 1 + 16 + 2}, field(f, 0, vector{1, 2}), "after an update of one term")

	// An entropy adds 1 + ln x, with the slope 1/x.
	f = compile(fixture.Problem(fixture.Cube(2, 0, 9), nil, sum(diagonal, fixture.Must(model.NewEntropy(vector{1, 1})), full)))
	assert.False(t, f.Affine)
	linearize(f, 0, vector{1, 2}, nil)
	assert.InDeltaSlice(t, vector{13 + 1 + 5, 10 + 1 + math.Ln2 + 5}, field(f, 0, vector{1, 2}), 1e-14)
	assert.InDeltaSlice(t, vector{19 + 1, 16 + math.Ln2 + 7.5}, field(f, 0, vector{1, 3}), 1e-14)
}

func TestTheLiftOfSeveralMaximaIsExact(t *testing.T) {
	norm, worst := fixture.Must(model.NewL1(vector{2, 0.5})), fixture.Must(model.NewMaxAffine(matrix(table{{1, 2}, {-3, 1}}), vector{0.5, -1}))
	p := fixture.Problem(fixture.Cube(2, -9, 9), nil, sum(worst, fixture.Linear(1, -1), norm))
	for _, x := range (table{{0, 0}, {1, -2}, {-2, 3}, {-0.25, 0.5}}) {
		want := max(x[0]+2*x[1]+0.5, -3*x[0]+x[1]-1) + x[0] - x[1] + 2*math.Abs(x[0]) + math.Abs(x[1])/2
		assert.InDelta(t, want, leastLift(p, x), 1e-14, "at %v", x)
	}
}

func TestEachLevelOwnsItsSoftRows(t *testing.T) {
	first, second := violation(table{{3, 4}}, vector{-inf}, vector{5}), violation(table{{6, 7}, {8, 9}}, vector{1, 2}, vector{1, inf})
	f := compile(core.Problem{
		Blocks: fixture.Cube(2, -9, 9), Shared: fixture.Rows(table{{1, 2}}, vector{0}, vector{1}),
		Priorities: []core.Objective{sum(first, second)},
		Objective:  sum(violation(table{{1, -1}}, vector{4}, vector{4}), fixture.Must(model.NewL1(vector{1, 1}))),
	})
	require.Len(t, f.Levels, 2)
	priority, last := &f.Levels[0], f.Last()
	assert.Equal(t, table{{0, 1, 2, 0, 0, 0, 0, 1}}, boundedRows(f, f.SharedRows))
	assert.Equal(t, table{{-inf, 3, 4, 0, 0, 0, 0, 5}, {1, 6, 7, 0, 0, 0, 0, 1}, {2, 8, 9, 0, 0, 0, 0, inf}}, boundedRows(f, priority.Soft))
	assert.Equal(t, table{{4, 1, -1, 0, 0, 0, 0, 4}}, boundedRows(f, last.Soft))
	assert.Equal(t, form.Span{Start: 4, End: 6}, last.PieceRows)
	assert.Equal(t, []any{2, 4, true}, []any{priority.Variables, priority.Rows, priority.RowsAlone})
	assert.Equal(t, []any{6, 7, false}, []any{last.Variables, last.Rows, last.RowsAlone})

	require.NoError(t, second.SetMatrixValues(vector{-6, -7, -8, -9}))
	require.NoError(t, first.SetBounds(vector{-5}, vector{6}))
	refresh(f, false)
	assert.Equal(t, table{{-5, 3, 4, 0, 0, 0, 0, 6}, {1, -6, -7, 0, 0, 0, 0, 1}, {2, -8, -9, 0, 0, 0, 0, inf}}, boundedRows(f, priority.Soft))
}

func TestTheRowsOfOneNormBalls(t *testing.T) {
	wide, narrow := fixture.Must(proj.NewL1Ball(vector{1, -2}, 3)), fixture.Must(proj.NewL1Ball(vector{5}, 4))
	f := compile(fixture.Problem([]proj.Set{wide, fixture.Simplex(1, 7), narrow}, nil, nil))
	assert.True(t, f.Affine)
	// The variables are x₀ to x₃, and then p and q for each of x₀, x₁ and x₃.
	assert.Equal(t, table{
		{-inf, 0, 0, 0, 0, 1, 1, 1, 1, 0, 0, 3},
		{7, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 7},
		{-inf, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 4},
		{1, 1, 0, 0, 0, -1, 1, 0, 0, 0, 0, 1},
		{-2, 0, 1, 0, 0, 0, 0, -1, 1, 0, 0, -2},
		{5, 0, 0, 0, 1, 0, 0, 0, 0, -1, 1, 5},
	}, boundedRows(f, form.Span{End: f.RowCount()}))
	assert.Equal(t, table{make(vector, 6), slices.Repeat(vector{inf}, 6)}, table{f.Lower[4:10], f.Upper[4:10]})

	require.NoError(t, wide.SetCenter(vector{8, 9}))
	require.NoError(t, wide.SetRadius(0))
	refresh(f, false)
	assert.Equal(t, table{{8, 9}, {8, 9}, {8, 9, 5}}, table{f.Lower[:2], f.Upper[:2], f.Upper[13:]}, "a ball that is one point")
	assert.Equal(t, vector{0, 0, 0, 0, inf, inf}, f.Upper[4:10])

	require.NoError(t, wide.SetRadius(2))
	refresh(f, false)
	assert.Equal(t, append(slices.Repeat(vector{inf}, 6), 2), f.Upper[4:11], "and that has grown again")
}

// Near a singular pose a column is short, and at right angles to the miss but for a tilt that rounding gave it.
func TestOnlySlightForcesAreDropped(t *testing.T) {
	tilted := func(tilt float64) table { return table{{0.6, 8e-4 + 0.6*tilt}, {0.8, -6e-4 + 0.8*tilt}} }
	for name, test := range map[string]struct {
		a       table
		reach   float64 // of x₁
		dropped bool
	}{
		"a singular pose": {tilted(1e-16), 1, true},
		"the other way":   {tilted(-1e-16), 1, true},
		"a real force":    {tilted(1e-13), 1, false},
		"a long range":    {tilted(1e-16), 1e3, false},
		"no bounds":       {tilted(1e-16), inf, false},
		"exact data":      {table{{0.75, 0x1p-55}, {1, 0}}, 1, false},
	} {
		task := violation(test.a, vector{1.8, 2.4}, vector{1.8, 2.4})
		f := compile(fixture.Problem(fixture.Box(vector{-1, -test.reach}, vector{1, test.reach}), nil, task))
		refresh(f, true)
		y := vector{-1.2, -1.6}
		entries := func() table {
			first, _, _ := row(f, 0)
			second, _, _ := row(f, 1)
			return table{first, second}
		}
		force := func(j int) float64 {
			return linalg.Sum{}.Plus(y[0], entries()[0][j]).Plus(y[1], entries()[1][j]).Value()
		}
		before, revision := force(1), f.Revision
		require.NotZero(t, before, name)

		require.Equal(t, test.dropped, f.DropSlightForces(f.Last(), y, vector{force(0), before}), name)
		assert.Equal(t, []bool{test.dropped, test.dropped}, []bool{f.Denoised, f.Revision != revision}, name)
		if !test.dropped {
			assert.Equal(t, test.a, entries(), name)
			continue
		}
		// An entry of 1e-3 is rounded to 1e-19, which is all that may be left of the force of 2e-16.
		assert.Less(t, math.Abs(force(1)), 1e-18, name)
		for i, changed := range entries() {
			assert.Equal(t, test.a[i][0], changed[0], "%s: the long column", name)
			assert.InDelta(t, math.Abs(changed[1]-test.a[i][1]), f.Neglected[i], 1e-19, name)
			assert.Less(t, f.Neglected[i], 2e-16, name)
		}
		refresh(f, false)
		assert.Equal(t, test.a, entries(), "%s: the next solve", name)
	}
}

// rotation is F(x) = (x₁, −x₀) + 1. Its derivative is all in M, so it leaves d alone.
type rotation struct{ m *blocks.Matrix }

func (rotation) Evaluate(dst, x []float64) error {
	dst[0], dst[1] = x[1]+1, 1-x[0]
	return nil
}

func (r rotation) DerivativeShape() (m, a *blocks.Matrix) { return r.m, nil }

func (rotation) Derivative(_, _, _ []float64) error { return nil }

func TestADerivativeMayLeaveItsDiagonalUntouched(t *testing.T) {
	f := compile(fixture.Problem(fixture.Cube(2, -9, 9), rotation{matrix(table{{0, 1}, {-1, 0}})}, nil))
	for _, x := range (table{{2, 3}, {-4, 5}}) {
		linearize(f, 0, x, nil)
		assert.Equal(t, vector{8, -5}, field(f, 0, vector{6, 7}), "the tangent at %v", x)
	}
}

// curvedField is the gradient of Σxᵢ⁴/4 + (Σxᵢ)²/2, plus twist·(x₁, −x₀, 0).
func curvedField(dst, x vector, twist float64) {
	for i, v := range x {
		dst[i] = v*v*v + floats.Sum(x)
	}
	dst[0], dst[1] = dst[0]+twist*x[1], dst[1]-twist*x[0]
}

// curvedSlope returns uᵀHv, for the derivative H of that field at x.
func curvedSlope(u, v, x vector, twist float64) float64 {
	slope := floats.Sum(u)*floats.Sum(v) + twist*(u[0]*v[1]-u[1]*v[0])
	for i := range x {
		slope += 3 * x[i] * x[i] * u[i] * v[i]
	}
	return slope
}

func TestDifferencesAreAccurateAlongXAndStayInIt(t *testing.T) {
	axes, level := table{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, table{{1, -1, 0}, {0, 1, -1}}
	cube, simplex, ball := fixture.Cube(3, 0, 1)[0], fixture.Simplex(3, 1), fixture.Must(proj.NewBall(vector{0, 0, 0}, 1))
	for name, test := range map[string]struct {
		set      proj.Set
		x        vector
		along    table
		straight bool // the steps start at x, and none is bent back into the set
	}{
		"inside a box":          {cube, vector{0.5, 0.25, 0.75}, axes, true},
		"a corner of a box":     {cube, vector{1, 0, 1}, axes, true},
		"inside a simplex":      {simplex, vector{0.5, 0.25, 0.25}, level, false},
		"an edge of a simplex":  {simplex, vector{0.75, 0.25, 0}, level, false},
		"a vertex of a simplex": {simplex, vector{1, 0, 0}, level, false},
		"inside a ball":         {ball, vector{0.5, -0.25, 0.5}, axes, true},
		"the pole of a ball":    {ball, vector{0, 0, 1}, axes, false},
		"the side of a ball":    {ball, vector{0.6, 0, 0.8}, axes, false},
	} {
		for _, twist := range (vector{0, 2}) {
			// The steps are up to 1e-4 long. The error is of first order, but of second for a mapping's straight steps.
			accuracy := 1e-3
			if twist != 0 && test.straight {
				accuracy = 1e-7
			}
			evaluate := func(dst, x []float64) error {
				nearest := make(vector, 3)
				test.set.Project(nearest, x)
				assert.InDeltaSlice(t, nearest, x, 1e-15, "%s: evaluated outside X", name)
				curvedField(dst, x, twist)
				return nil
			}
			p := fixture.Problem([]proj.Set{test.set}, core.MappingFunc(evaluate), gradientOnly(evaluate))
			if twist == 0 {
				p.Mapping = nil
			}
			f, value := compile(p), make(vector, 3)
			linearize(f, 0, test.x, make(vector, f.RowCount()))
			curvedField(value, test.x, twist)
			assert.InDeltaSlice(t, value, field(f, 0, test.x), 1e-14, "%s: the value at the point itself", name)
			for _, v := range test.along {
				change := floats.SubTo(make(vector, 3), field(f, 0, floats.AddTo(make(vector, 3), test.x, v)), value)
				for _, u := range test.along {
					assert.InDelta(t, curvedSlope(u, v, test.x, twist), floats.Dot(u, change), accuracy, "%s, twist %g, u %v, v %v", name, twist, u, v)
				}
			}
		}
	}
}

// gradientOnly is an objective whose value is never asked for.
type gradientOnly func(dst, x []float64) error

func (gradientOnly) Value([]float64) (float64, error) { return math.NaN(), nil }

func (g gradientOnly) Gradient(dst, x []float64) error { return g(dst, x) }

func TestTheSizesThatAreDifferenced(t *testing.T) {
	identity := func(dst, x []float64) error { copy(dst, x); return nil }
	for n, explicit := range map[int][3]bool{200: {true, true, true}, 201: {false, false, true}, 2001: {false, false, false}} {
		sets, priorities := fixture.Cube(n, 0, 1), []core.Objective{fixture.Linear(make(vector, n)...)}
		mapping := compile(core.Problem{Blocks: sets, Mapping: core.MappingFunc(identity), Priorities: priorities})
		alone := compile(core.Problem{Blocks: sets, Objective: gradientOnly(identity)})
		last := compile(core.Problem{Blocks: sets, Priorities: priorities, Objective: gradientOnly(identity)})
		assert.Equal(t, explicit, [3]bool{mapping.Explicit, alone.Explicit, last.Explicit}, "%d variables", n)
		assert.Equal(t, [3]bool{true, true, false}, [3]bool{mapping.Estimated, alone.Estimated, last.Estimated}, "%d variables", n)
	}
}
