package core_test

import (
	"errors"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

func requireStatus(t *testing.T, want core.Status, result *core.Result) {
	t.Helper()
	require.Equal(t, want.String(), result.Status.String(), "%v at %v", result.Err, result.X)
	for _, v := range result.X {
		require.Less(t, math.Abs(v), inf)
	}
}

func TestNoEquilibrium(t *testing.T) {
	// The two entries of F sum to −2, so they cannot both be nonnegative.
	mapping := built(model.NewAffine(matrix([]float64{1, -1}, []float64{-1, 1}), []float64{-1, -1}))
	for _, objective := range []core.Objective{nil, quadratic([]float64{1, 1}, nil), quadratic(nil, []float64{1, 1})} {
		problem := core.Problem{Blocks: []proj.Set{proj.Nonnegative(2)}, Mapping: mapping, Objective: objective}
		inEachEngine(t, problem, func(t *testing.T, problem core.Problem) {
			require.NoError(t, mapping.SetOffset([]float64{-1, -1}))
			solver := built(core.NewSolver(problem, core.Options{}))
			requireStatus(t, core.NoEquilibrium, solver.Solve())
			requireStatus(t, core.NoEquilibrium, solver.Solve())

			require.NoError(t, mapping.SetOffset([]float64{-1, 2}))
			result := solver.Solve()
			requireStatus(t, core.Solved, result)
			assert.InDeltaSlice(t, []float64{1, 0}, result.X, 1e-6)
		})
	}
}

func TestUnboundedObjective(t *testing.T) {
	problem := segment(1, quadratic(nil, []float64{1, 0}))
	problem.Blocks = []proj.Set{proj.Free(2)}
	inEachEngine(t, problem, func(t *testing.T, problem core.Problem) {
		result := built(core.Solve(problem, core.Options{}))
		requireStatus(t, core.Unbounded, result)
		assert.Equal(t, -inf, result.LowerBound)
	})
}

// F + η∇f has no solution until η is small, although the problem has one.
func TestAnObjectiveThatPullsAwayIsNotUnbounded(t *testing.T) {
	mapping := built(model.NewAffine(matrix([]float64{0, 0}, []float64{0, 1}), []float64{1e-3, -1}))
	problem := core.Problem{Blocks: []proj.Set{proj.Nonnegative(2)}, Mapping: mapping, Objective: quadratic(nil, []float64{-1, 0})}
	inEachEngine(t, problem, func(t *testing.T, problem core.Problem) { requireAnswer(t, problem, 0, 1) })
}

func TestCallbacksThatAreNotMonotoneOrConvex(t *testing.T) {
	twisted := core.MappingFunc(func(dst, x []float64) error {
		dst[0], dst[1] = x[0]+4*x[1]+1, x[1]-1
		return nil
	})
	saddle := core.ObjectiveFunc(func(gradient, x []float64) (float64, error) {
		copy(gradient, []float64{x[0], -x[1]})
		return (x[0]*x[0] - x[1]*x[1]) / 2, nil
	})
	for _, problem := range []core.Problem{{Mapping: twisted}, {Objective: saddle}} {
		problem.Blocks = cube(2, -1, 1)
		requireStatus(t, core.NotMonotone, built(core.Solve(problem, core.Options{})))
	}
}

// Whenever a callback begins to fail, the solve says so, and the next one is none the worse.
func TestAFailedSolveSpoilsNothing(t *testing.T) {
	broken := errors.New("the sensor is gone")
	healthy := segment(1, quadratic([]float64{1, 3}, nil))
	var remaining int
	var cause error
	fails := func(dst []float64) bool {
		if remaining--; remaining < 0 {
			dst[0] = math.NaN()
		}
		return remaining < 0
	}
	mapping, set := healthy, healthy
	mapping.Mapping = core.MappingFunc(func(dst, x []float64) error {
		require.False(t, math.IsNaN(x[0]+x[1]))
		if fails(dst) && cause == broken {
			return broken
		} else if remaining < 0 {
			return nil
		}
		return healthy.Mapping.Evaluate(dst, x)
	})
	set.Blocks = []proj.Set{proj.Func(2, func(dst, z []float64) {
		healthy.Blocks[0].Project(dst, z)
		fails(dst)
	})}
	for _, c := range []struct {
		problem core.Problem
		cause   error
	}{{mapping, broken}, {mapping, core.ErrNotFinite}, {set, core.ErrNotFinite}} {
		cause = c.cause
		solver := built(core.NewSolver(c.problem, core.Options{}))
		for calls := range 80 {
			solver.Reset()
			remaining = calls
			result := solver.Solve()
			requireStatus(t, core.Failed, result)
			require.ErrorIs(t, result.Err, c.cause)

			remaining = math.MaxInt
			requireStatus(t, core.Solved, solver.Resume())
			require.InDeltaSlice(t, []float64{0.75, 0.25}, result.X, 1e-6)
			require.NoError(t, result.Err)
		}
	}
}

func TestLimitsAndCancellationCanBeResumed(t *testing.T) {
	inEachEngine(t, segment(1, quadratic([]float64{1, 0}, nil)), func(t *testing.T, problem core.Problem) {
		solver := built(core.NewSolver(problem, core.Options{MaxIterations: 2}))
		result := solver.Solve()
		requireStatus(t, core.IterationLimit, result)
		assert.Equal(t, 2, result.Iterations)

		solver.Cancel()
		requireStatus(t, core.Cancelled, solver.Resume())
		assert.Equal(t, 2, result.Iterations)

		require.NoError(t, solver.SetLimits(0, time.Nanosecond))
		requireStatus(t, core.TimeLimit, solver.Resume())
		assert.Equal(t, 3, result.Iterations, "a time limit is overshot by one unit of work")

		require.Error(t, solver.SetLimits(-1, 0))
		require.NoError(t, solver.SetLimits(0, 0))
		requireStatus(t, core.Solved, solver.Resume())
		assert.Equal(t, built(core.Solve(problem, core.Options{})), result)
	})
}

func TestNeverStopRunsToTheLimit(t *testing.T) {
	problem := segment(1, quadratic([]float64{1, 3}, nil))
	result := built(core.Solve(problem, core.Options{Tolerance: core.NeverStop, MaxIterations: 5000}))
	requireStatus(t, core.IterationLimit, result)
	assert.InDeltaSlice(t, []float64{0.75, 0.25}, result.X, 1e-6)
}

func TestThePaperMethodsAreSolvedByProofAlone(t *testing.T) {
	// F and f agree on a corner, which every iterate reaches at once.
	mapping := built(model.NewAffine(matrix([]float64{0}), []float64{1}))
	corner := core.Problem{Blocks: cube(1, 1, 2), Mapping: mapping, Objective: quadratic(nil, []float64{1})}
	for _, method := range paperMethods {
		options := core.Options{Method: method, MaxIterations: 2000}
		requireStatus(t, core.Solved, built(core.Solve(corner, options)))
		result := built(core.Solve(segment(1, quadratic([]float64{1, 3}, nil)), options))
		requireStatus(t, core.IterationLimit, result)
		assert.LessOrEqual(t, result.LowerBound, 0.375)
	}
}

func TestBadProblemsAndOptionsAreRefused(t *testing.T) {
	good := segment(1, nil)
	for message, c := range map[string]struct {
		problem core.Problem
		options core.Options
	}{
		"blocks: ":    {},
		"blocks[0]":   {problem: core.Problem{Blocks: []proj.Set{proj.Free(0)}}},
		"start: ":     {problem: core.Problem{Blocks: good.Blocks, Start: []float64{0, math.NaN()}}},
		"mapping: ":   {problem: core.Problem{Blocks: cube(3, 0, 1), Mapping: good.Mapping}},
		"objective: ": {problem: core.Problem{Blocks: good.Blocks, Objective: quadratic([]float64{1}, nil)}},
		"tolerance: ": {good, core.Options{Tolerance: math.NaN()}},
		"method: ":    {good, core.Options{Method: 9}},
		"negative":    {good, core.Options{TimeLimit: -1}},
	} {
		_, err := core.NewSolver(c.problem, c.options)
		assert.ErrorContains(t, err, message)
	}
}
