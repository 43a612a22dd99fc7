package model_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

func diagonalQuadratic(diagonal ...float64) *model.Quadratic {
	return must(model.NewQuadratic(model.QuadraticTerms{Diagonal: diagonal}))
}

func TestSumAddsItsTermsAndFollowsTheirUpdates(t *testing.T) {
	x, norm := vector{1, -2}, must(model.NewL1(vector{3, 1}))
	sum := must(model.NewSum(2, diagonalQuadratic(2, 4), must(model.NewSum(2, norm, norm))))
	assert.Equal(t, []any{9 + 2*5.0, vector{2 + 6, -8 - 2}}, []any{must(sum.Value(x)), evaluate(sum, x)})

	revision, block := sum.Revision(), vector{nan}
	require.NoError(t, norm.SetWeights(vector{0, 5}))
	require.NoError(t, sum.GradientBlock(block, x, 1))
	assert.Greater(t, sum.Revision(), revision)
	assert.Equal(t, []any{9 + 2*10.0, vector{-8 - 10}}, []any{must(sum.Value(x)), block})
}

func TestSumsNestToAStatedDepth(t *testing.T) {
	var f core.Objective = diagonalQuadratic(1)
	for range model.MaxSumDepth {
		f = must(model.NewSum(1, f))
	}
	assert.ErrorContains(t, failure(model.NewSum(1, diagonalQuadratic(1), f)), "terms[1]: sums may be nested 8 deep")
}

func TestSumNamesATermThatDoesNotFit(t *testing.T) {
	sum := must(model.NewSum(2, diagonalQuadratic(1, 1), must(model.NewL1(vector{1}))))
	assert.ErrorContains(t, sum.CheckBlocks([]proj.Set{proj.Free(2)}), "terms[1]: weights: is for 1 variables")
}

func TestSumPassesOnATermsError(t *testing.T) {
	refusal, x := errors.New("refused"), vector{1}
	sum := must(model.NewSum(1, diagonalQuadratic(1), core.ObjectiveFunc(func(_, _ vector) (float64, error) { return 0, refusal })))
	assert.ErrorIs(t, failure(sum.Value(x)), refusal)
	assert.ErrorIs(t, sum.Gradient(vector{0}, x), refusal)
	assert.ErrorIs(t, sum.Track(new(arena.Arena), nil).(core.BlockObjective).GradientBlock(vector{0}, x, 0), refusal)
	assert.True(t, math.IsInf(sum.BlockWork(1), 1), "a callback's cost is unknown")
}

func TestTrackedSumFollowsTheWholeGradient(t *testing.T) {
	bowl := diagonalQuadratic(uniform(trackedSize, 0, 1)...)
	fit := must(model.NewViolation(scattered(t, 150), uniform(150, 0, 0.5), uniform(150, 0.5, 1)))
	inner := must(model.NewSum(trackedSize, must(model.NewMaxAffine(scattered(t, 40), nil)), bowl))
	sum := must(model.NewSum(trackedSize, fit, inner, struct{ core.Objective }{bowl}))
	wander(t, sum, sum.Gradient)
}

// wholeCounted is a tracked objective that counts its whole gradients.
type wholeCounted struct {
	*model.Violation
	count *int
}

func (w wholeCounted) Gradient(dst, x vector) error {
	*w.count++
	return w.Violation.Gradient(dst, x)
}

func TestSumCostsOneBlockAndSharesTheGamesAggregates(t *testing.T) {
	game := must(model.NewCournot(slices.Repeat([]vector{{1, 2}}, trackedSize/4), vector{30, 40}, vector{0.1, 0.2}, 1.02))
	fit := wholeCounted{must(model.NewViolation(scattered(t, 20), uniform(20, 0, 0.5), uniform(20, 0.5, 1))), new(int)}
	sum := must(model.NewSum(trackedSize, fit, must(model.NewSum(trackedSize, game.TotalCost()))))
	assert.Less(t, sum.BlockWork(4), float64(trackedSize))

	const iterations = 500
	iterate := func(f core.Objective) (x vector, wholeGradients int) {
		*fit.count = 0
		problem := core.Problem{Blocks: must(game.Blocks(slices.Repeat([]vector{{5, 5}}, trackedSize/4))), Mapping: game, Objective: f}
		options := core.Options{Method: core.ARBIRG, MaxIterations: iterations, Schedule: core.Schedule{Gamma0: 0.1, Eta0: 1}}
		return must(core.Solve(problem, options)).X, *fit.count
	}
	got, count := iterate(sum)
	assert.Zero(t, count)
	want, count := iterate(struct{ core.Objective }{sum})
	assert.Equal(t, iterations, count)
	assert.InDeltaSlice(t, want, got, 1e-12)
}
