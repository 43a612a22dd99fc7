package core_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// Solve sets the path up only once the exact engine has given up, as it does without curvature.
func TestSolveGivesTheBitsOfASolver(t *testing.T) {
	box, err := proj.NewBox([]float64{0, 0}, []float64{1, 4})
	require.NoError(t, err)
	sum, err := blocks.FromRows([][]float64{{1, 1}})
	require.NoError(t, err)
	rows, err := model.NewConstraints(sum, []float64{1}, []float64{1})
	require.NoError(t, err)
	for _, curvature := range []float64{3, 0} {
		cost, err := model.NewQuadratic(model.QuadraticTerms{Diagonal: []float64{1, curvature}})
		require.NoError(t, err)
		problem := core.Problem{Blocks: []proj.Set{box}, Mapping: rows, Objective: cost}
		for _, limit := range []int{0, 1, 2, 5} {
			solver, err := core.NewSolver(problem, core.Options{MaxIterations: limit})
			require.NoError(t, err)
			once, err := core.Solve(problem, core.Options{MaxIterations: limit})
			require.NoError(t, err)
			assert.Equal(t, solver.Solve(), once)
		}
	}
}
