package core_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

func onLine(f func(x float64) (float64, error)) core.Problem {
	return core.Problem{Blocks: []proj.Set{proj.Free(1)}, Start: []float64{1}, Mapping: core.MappingFunc(func(dst, x []float64) (err error) {
		dst[0], err = f(x[0])
		return err
	})}
}

// endings has a result of each kind, by what its reason must say.
func endings() map[string]*core.Result {
	solve := func(p core.Problem, o core.Options) *core.Result { return built(core.Solve(p, o)) }
	line := []proj.Set{proj.Free(1)}
	outOfReach := built(model.NewConstraints(built(blocks.FromRows([][]float64{{1}})), []float64{2}, []float64{3}))
	halved := core.ObjectiveFunc(func(gradient, x []float64) (float64, error) {
		copy(gradient, []float64{2 * x[0], x[1]})
		return x[0]*x[0] + x[1]*x[1], nil
	})
	unproved := segment(1, built(model.NewL1([]float64{1, 2})))
	unproved.Priorities, unproved.Mapping = []core.Objective{built(model.NewL1([]float64{1, 1}))}, core.MappingFunc(unproved.Mapping.Evaluate)
	return map[string]*core.Result{
		"raise the limit":     solve(exponentialSegment(nil, 0), core.Options{MaxIterations: 1}),
		"use the method auto": solve(segmentProblem(1, 3), core.Options{Method: core.ARBIRG, MaxIterations: 1}),
		"pushes x away":       solve(affineProblem(proj.Free(1), [][]float64{{0}}, []float64{1}, []float64{1}, nil), core.Options{}),
		"improves without":    solve(core.Problem{Blocks: line, Objective: built(model.NewQuadratic(model.QuadraticTerms{Linear: []float64{1}}))}, core.Options{}),
		"not monotone":        solve(onLine(func(x float64) (float64, error) { return -x, nil }), core.Options{}),
		"NaN":                 solve(onLine(func(float64) (float64, error) { return math.NaN(), nil }), core.Options{}),
		"returned an error":   solve(onLine(func(float64) (float64, error) { return 0, errors.New("unplugged") }), core.Options{}),
		"shared rows":         solve(core.Problem{Blocks: cube(1, 0, 1), Shared: outOfReach}, core.Options{}),
		"derivative disagree": solve(segment(1, halved), core.Options{}),
		"give the mapping a":  solve(unproved, core.Options{}),
	}
}

func TestEveryStatusButSolvedHasAReason(t *testing.T) {
	for words, result := range endings() {
		assert.Contains(t, result.Reason, words, result.Status)
		assert.Regexp(t, "^[^;]+; [^;]+$", result.Reason, "a cause, and what to try")
		assert.Less(t, len(result.Reason), 256, "the room in C")
		assert.True(t, result.Status == core.Failed || result.Engine != core.NoEngine, words)
	}
	solver := built(core.NewSolver(segmentProblem(1, 3), core.Options{}))
	solver.Cancel()
	assert.Contains(t, solver.Solve().Reason, "cancelled")
	assert.Empty(t, solver.Solve().Reason)
}

func TestAResultSurvivesJSON(t *testing.T) {
	results := endings()
	results["solved"] = built(core.Solve(segmentProblem(1, 3), core.Options{}))
	for name, result := range results {
		text, err := json.Marshal(result)
		require.NoError(t, err, name)
		var fields map[string]any
		require.NoError(t, json.Unmarshal(text, &fields))
		assert.Equal(t, []any{float64(result.Status), result.Status.String()}, []any{fields["Status"], fields["StatusName"]})
		assert.Equal(t, math.IsInf(result.LowerBound, -1), fields["LowerBound"] == nil, name)

		var back core.Result
		require.NoError(t, json.Unmarshal(text, &back))
		assert.Equal(t, []any{result.Status, result.X, result.LowerBound, result.Reason}, []any{back.Status, back.X, back.LowerBound, back.Reason})
		assert.Equal(t, math.IsNaN(result.Residual), math.IsNaN(back.Residual), name)
		assert.JSONEq(t, string(text), string(built(json.Marshal(back))), name)
	}
	assert.Contains(t, string(built(json.Marshal(results["returned an error"]))), `"Err":"unplugged"`)
}

func TestAContextEndsOnlyItsOwnSolve(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	solver := built(core.NewSolver(exponentialSegment(t, 0), core.Options{Observer: func(*core.Result) { cancel() }}))
	result := solver.SolveContext(ctx)
	assert.Equal(t, []any{core.Cancelled, 1}, []any{result.Status, result.Iterations})
	assert.Equal(t, core.Solved, solver.Resume().Status)

	ctx, cancelLate := context.WithCancel(context.Background())
	assert.Zero(t, testing.AllocsPerRun(1, func() { result = solver.SolveContext(ctx) }))
	assert.Equal(t, core.Solved, result.Status)
	cancelLate()
	assert.Equal(t, core.Solved, solver.Solve().Status)
}

func TestADeadlineIsATimeLimit(t *testing.T) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Millisecond)
	defer cancel()
	endless := core.Options{Method: core.ARBIRG, Tolerance: core.NeverStop, MaxIterations: math.MaxInt}
	assert.Equal(t, core.TimeLimit, built(core.SolveContext(ctx, segmentProblem(1, 3), endless)).Status)
	_, err := core.SolveContext(ctx, core.Problem{}, endless)
	assert.ErrorContains(t, err, "blocks")
}
