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

// One solver passes between the active-set method and the path as updates
// take the objective's curvature away and give it back.
func TestDirectMethodFollowsUpdatesAndHandsOver(t *testing.T) {
	box, err := proj.NewBox([]float64{0}, []float64{1})
	require.NoError(t, err)
	other, err := proj.NewBox([]float64{0}, []float64{4})
	require.NoError(t, err)
	sum, err := blocks.FromRows([][]float64{{1, 1}})
	require.NoError(t, err)
	rows, err := model.NewConstraints(sum, []float64{1}, []float64{1})
	require.NoError(t, err)
	cost, err := model.NewQuadratic(model.QuadraticTerms{Diagonal: []float64{1, 3}, Constant: 7})
	require.NoError(t, err)
	solver, err := core.NewSolver(core.Problem{Blocks: []proj.Set{box, other}, Mapping: rows, Objective: cost}, core.Options{})
	require.NoError(t, err)

	expect := func(update error, x []float64, value, tolerance float64, conflict bool) {
		t.Helper()
		require.NoError(t, update)
		result := solver.Solve()
		require.Equal(t, core.Solved, result.Status)
		assert.InDeltaSlice(t, x, result.X, tolerance)
		assert.Equal(t, conflict, result.Conflict)
		assert.LessOrEqual(t, result.LowerBound, value)
		assert.InEpsilon(t, value, result.LowerBound, max(1e-8, 10*tolerance))
	}
	const exact, path = 1e-14, 1e-6
	expect(nil, []float64{0.75, 0.25}, 7.375, exact, false)
	expect(rows.SetBounds([]float64{9}, []float64{9}), []float64{1, 4}, 31.5, exact, true)
	expect(other.SetBounds([]float64{0}, []float64{10}), []float64{1, 8}, 103.5, exact, false)
	expect(cost.SetDiagonal([]float64{1, 0}), []float64{0, 9}, 7, 10*path, false)
	expect(cost.SetDiagonal([]float64{17, 1}), []float64{0.5, 8.5}, 45.25, exact, false)
	assert.Equal(t, 1, solver.Solve().Iterations, "a warm solve with the right working set")
	assert.Zero(t, testing.AllocsPerRun(10, func() {
		solver.Reset()
		solver.Solve()
	}))
}
