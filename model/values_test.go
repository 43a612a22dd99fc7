package model_test

import (
	"errors"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

func TestAffineAndQuadratic(t *testing.T) {
	x, c := uniform(sampleSize, -1, 1), uniform(sampleSize, 0, 1)
	px := product(sampleGram(), x)
	for storage, p := range stored(sampleGram()) {
		want := floats.AddTo(make([]float64, sampleSize), px, c)
		assert.InDeltaSlice(t, want, evaluate(must(model.NewAffine(p, c)), x), 1e-13, storage)
		f := must(model.NewQuadratic(model.QuadraticTerms{Matrix: p, Linear: c, Constant: 7}))
		assert.InDelta(t, floats.Dot(px, x)/2+floats.Dot(c, x)+7, must(f.Value(x)), 1e-12, storage)
		assert.Zero(t, f.StrongConvexity(), storage)
	}
}

func TestStrongConvexityFollowsUpdates(t *testing.T) {
	f := must(model.NewQuadratic(model.QuadraticTerms{Linear: []float64{1, 1}}))
	assert.Zero(t, f.StrongConvexity())
	require.NoError(t, f.SetDiagonal([]float64{3, 2}))
	assert.Equal(t, 2.0, f.StrongConvexity())

	f = must(model.NewQuadratic(model.QuadraticTerms{Matrix: rows([]float64{2, 1}, []float64{1, 2})}))
	assert.InDelta(t, 0.75, f.StrongConvexity(), 0.25) // the eigenvalues are 1 and 3
	require.NoError(t, f.SetMatrixValues([]float64{1, 1, 1, 1}))
	assert.Zero(t, f.StrongConvexity())
}

func TestConstraints(t *testing.T) {
	x, lower, upper := uniform(sampleSize, 0, 2), uniform(sampleRows, 0, 1.2), uniform(sampleRows, 1.2, 2)
	want := product(sampleMatrix(), x)
	for i, v := range want {
		want[i] = max(v-upper[i], 0) - max(lower[i]-v, 0)
	}
	for storage, a := range stored(sampleMatrix()) {
		constraints, got := must(model.NewConstraints(a, lower, upper)), make([]float64, sampleRows)
		constraints.Violations(got, x)
		assert.InDeltaSlice(t, want, got, 1e-13, storage)
		assert.InDeltaSlice(t, product(sampleMatrix().T(), want), evaluate(constraints, x), 1e-13, storage)
	}

	_, lower, upper = must(model.NewConstraints(rows([]float64{1}), []float64{-1e30}, []float64{1e30})).Rows()
	assert.Equal(t, []float64{math.Inf(-1), math.Inf(1)}, []float64{lower[0], upper[0]})
	for _, empty := range []*blocks.Matrix{must(blocks.NewDense(0, 2, nil)), must(blocks.NewSparse(0, 2, nil, nil, nil))} {
		assert.Equal(t, []float64{0, 0}, evaluate(must(model.NewConstraints(empty, nil, nil)), []float64{1, 2}))
	}
}

func TestMaximaAndTheirPieces(t *testing.T) {
	x := []float64{-2, 0, 3}
	l1 := must(model.NewL1([]float64{1, 5, 2}))
	assert.Equal(t, []float64{-1, 0, 2}, evaluate(l1, x))
	worst := must(model.NewMaxAffine(rows([]float64{1, 0, 0}, []float64{0, 1, 2}), []float64{9, 0}))
	for want, f := range map[float64]core.Objective{8: l1, 7: worst} {
		assert.Equal(t, want, must(f.Value(x)))
		c, d, weights := f.(core.MaxObjective).Pieces()
		pieces := make([]float64, len(d))
		c.MultiplyRows(pieces, x, d, 0)
		floats.Scale(-1, pieces)
		assert.Equal(t, -want, weights.(proj.LinearMinimizer).MinimizeLinear(make([]float64, len(d)), pieces))
	}
}

func TestEntropyAtItsEdge(t *testing.T) {
	f := must(model.NewEntropy([]float64{1e30, 2}))
	x, hessian := []float64{0, 4}, make([]float64, 2)
	assert.InDelta(t, 4*math.Ln2, must(f.Value(x)), 1e-15)
	require.NoError(t, f.Derivative(hessian, nil, x))
	assert.False(t, math.IsInf(hessian[0]-evaluate(f, x)[0], 0))
	_, err := f.Value([]float64{-1, 1})
	assert.ErrorContains(t, err, "negative")
}

func TestEntropyProxInvertsItsCondition(t *testing.T) {
	const reference = 3
	f := must(model.NewEntropy([]float64{reference}))
	for _, step := range []float64{1e-310, 1e-12, 1e-3, 1, 1e9} {
		for exponent := -60.0; exponent < 20; exponent += 0.37 {
			want := math.Exp(exponent)
			x, slope := f.Prox(0, want+step*(1+math.Log(want/reference)), step)
			require.InEpsilon(t, want, x, 1e-13, "step %g", step)
			require.InEpsilon(t, want/(want+step), slope, 1e-13, "step %g", step)
		}
	}
}

func TestCournot(t *testing.T) {
	// Sales of 4 fetch 10 − ½·4² = 2 a unit.
	small := must(model.NewCournot([][]float64{{1}, {5}}, []float64{10}, []float64{0.5}, 2))
	assert.InDelta(t, 5*3-2*3, small.FirmCost(1, []float64{1, 1, 3, 3}), 1e-14)
	assert.Equal(t, []float64{1, -10, 5, -10}, evaluate(small, make([]float64, 4)))

	game, x := sampleCournot(1.5), uniform(sampleSize, 0.5, 1.5)
	marginal, total := evaluate(game, x), 0.0
	for firm := range 2 {
		gradient := numericalGradient(func(x []float64) float64 { return game.FirmCost(firm, x) }, x)
		start, end := firm*sampleSize/2, (firm+1)*sampleSize/2
		assert.InDeltaSlice(t, gradient[start:end], marginal[start:end], 1e-6)
		total += game.FirmCost(firm, x)
	}
	assert.InDelta(t, total, must(game.TotalCost().Value(x)), 1e-11)
}

func TestCournotCondition(t *testing.T) {
	proven := func(firms int, sigma float64) bool {
		cost := make([][]float64, firms)
		for i := range cost {
			cost[i] = []float64{1}
		}
		return must(model.NewCournot(cost, []float64{1}, []float64{1}, sigma)).ProvenMonotone()
	}
	for sigma, most := range map[float64]int{1.01: 203, 1.1: 23, 2: 5, 3: 4} {
		assert.True(t, proven(most, sigma), sigma)
		assert.False(t, proven(most+1, sigma), sigma)
	}
	assert.True(t, proven(1000, 1))
	assert.False(t, proven(2, 3.5))
}

func TestGameAndProgram(t *testing.T) {
	line := func(constant float64, slopes ...float64) core.Objective {
		return must(model.NewQuadratic(model.QuadraticTerms{Linear: slopes, Constant: constant}))
	}
	x := []float64{1, 1}
	game := must(model.NewGame(
		model.Player{Strategies: proj.Free(1), Cost: line(0, 1, 2)},
		model.Player{Strategies: proj.Free(1), Cost: line(0, 3, 4)},
	))
	assert.Equal(t, []float64{1, 4}, evaluate(game, x))
	assert.Equal(t, 10.0, must(game.Utilitarian().Value(x)))
	assert.Equal(t, 7.0, must(game.Egalitarian().Value(x)))

	below := must(model.NewConstraints(rows([]float64{1, 0}), []float64{4}, []float64{5}))
	program := must(model.NewProgram(2, below, line(-1, 1, 2), line(-9, 3, 4)))
	assert.Equal(t, []float64{-3 + 2*1, 2 * 2}, evaluate(program, x))
	solver := must(core.NewSolver(core.Problem{Blocks: []proj.Set{proj.Free(2)}, Mapping: program, Start: x}, core.Options{}))
	assert.Equal(t, 3.0, solver.Step(0).Violation)
	require.NoError(t, below.SetBounds([]float64{0}, []float64{5}))
	assert.Equal(t, 2.0, solver.Step(0).Violation)
	assert.EqualValues(t, 1, program.Revision())
}

func TestCallbackErrorsPassThrough(t *testing.T) {
	broken := errors.New("broken")
	f := core.ObjectiveFunc(func(_, _ []float64) (float64, error) { return 0, broken })
	game := must(model.NewGame(model.Player{Strategies: proj.Free(1), Cost: f}))
	own := must(model.NewGame(model.Player{
		Strategies: proj.Free(1), Cost: must(model.NewL1([]float64{1})), OwnGradient: f.Gradient,
	}))
	congestion := must(model.NewCongestion(rows([]float64{1}), func(_, _, _ []float64) error { return broken }))
	for _, m := range []any{game, own, game.Utilitarian(), game.Egalitarian(), must(model.NewProgram(1, nil, f)), congestion} {
		for range 2 { // the first failure must leave the model usable
			assert.ErrorIs(t, vectorOf(m)([]float64{0}, []float64{1}), broken)
		}
	}
}
