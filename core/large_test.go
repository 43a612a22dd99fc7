package core_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// expander returns a problem on a random graph, whose factors fill in, and its only equilibrium.
// F(x) = (I + K)(x − answer) with K skew, on a box around the answer.
func expander(n int) (core.Problem, []float64) {
	random := rand.New(rand.NewPCG(1, 2))
	answer, offset := make([]float64, n), make([]float64, n)
	for i := range answer {
		answer[i] = math.Sin(float64(i)) / 2
	}
	var rows, columns []int
	var values []float64
	add := func(i, j int, value float64) {
		rows, columns, values = append(rows, i), append(columns, j), append(values, value)
		offset[i] -= value * answer[j]
	}
	for i := range n {
		add(i, i, 1)
		for range 6 {
			j, value := random.IntN(n), random.NormFloat64()/4
			add(i, j, value)
			add(j, i, -value)
		}
	}
	return core.Problem{
		Blocks:  []proj.Set{built(proj.NewBox(copiesOf(-1, n), copiesOf(1, n)))},
		Mapping: built(model.NewAffine(built(blocks.NewSparse(n, n, rows, columns, values)), offset)),
	}, answer
}

func TestFactorsThatDoNotFitAreNeverAllocated(t *testing.T) {
	problem, answer := expander(2500)
	floats, ints, err := core.WorkspaceSize(problem, core.Options{})
	require.NoError(t, err)
	workspace := &core.Workspace{Floats: make([]float64, floats/4), Ints: make([]int32, ints)}

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	solver := built(core.NewSolver(problem, core.Options{Workspace: workspace}))
	runtime.ReadMemStats(&after)
	assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(8*floats/4))

	result := solver.Solve()
	requireStatus(t, core.Solved, result)
	assert.Equal(t, core.FirstOrder, result.Engine)
	assert.False(t, result.Certified)
	assert.InDeltaSlice(t, answer, result.X, 1e-6)
}

func TestALimitPausesAFactorizationAndChangesNoBit(t *testing.T) {
	problem, answer := expander(1500)
	whole := snapshot(built(core.Solve(problem, core.Options{})))
	require.Equal(t, core.InteriorPoint, whole.Engine)
	assert.InDeltaSlice(t, answer, whole.X, 1e-12)

	// The shortest limit ends a call as soon as the clock has moved.
	solver := built(core.NewSolver(problem, core.Options{TimeLimit: 1}))
	result, calls := solver.Solve(), 1
	for ; result.Status == core.TimeLimit; calls++ {
		require.LessOrEqual(t, slices.Max(result.X), 1.0)
		solver.Resume()
	}
	assert.Equal(t, whole, *result)
	assert.Greater(t, calls, 5*result.Iterations)
}
