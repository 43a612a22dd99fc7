package model_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/files"
)

func solveExample(t *testing.T, name string) (core.Problem, []float64) {
	problem := must(files.Load("../examples/" + name)).Problem
	result := must(core.Solve(problem, core.Options{}))
	require.Equal(t, core.Solved, result.Status, name)
	return problem, result.X
}

func TestExampleFilesHaveTheDocumentedAnswers(t *testing.T) {
	for name, want := range map[string][]float64{
		"allocation.json":      {1, 3.0 / 14, 6.0 / 7, 3.0 / 7},
		"zero-sum.json":        {0.375, 0.375, 0.25, 0.5, 0.5},
		"complementarity.json": {0, 2, 1},
	} {
		_, x := solveExample(t, name)
		assert.InDeltaSlice(t, want, x, 1e-5, name)
	}

	// The nodes of the Cournot game have one demand curve, and transport is free.
	problem, x := solveExample(t, "cournot.json")
	var totals [3]float64
	for i, v := range x {
		if i%6 >= 3 {
			totals[i%3] += v
		}
	}
	assert.InEpsilonSlice(t, []float64{totals[0], totals[0]}, totals[1:], 1e-5)
	assert.Less(t, must(core.PrimalGap(problem, x)), 1e-5*math.Abs(must(problem.Objective.Value(x))))
}
