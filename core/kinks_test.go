package core_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/planted"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// lasso is ½‖x − center‖² + ‖x‖₁, known by its subgradients.
type lasso struct {
	center  []float64
	modulus float64
}

func (l lasso) Value(x []float64) (value float64, _ error) {
	for i, v := range x {
		value += (v-l.center[i])*(v-l.center[i])/2 + math.Abs(v)
	}
	return value, nil
}

func (l lasso) Gradient(dst, x []float64) error {
	for i, v := range x {
		dst[i] = v - l.center[i] + math.Copysign(1, v)
	}
	return nil
}

func (l lasso) StrongConvexity() float64 { return l.modulus }

// On Σx = 3 the multiplier is ½, so x is the center less ½, shrunk by 1.
var (
	lassoCenter = []float64{4.5, 2.5, 1, 0, -1.5, 0.25}
	lassoAnswer = []float64{3, 1, 0, 0, -1, 0}
)

func lassoProblems(modulus float64) map[string]core.Problem {
	f, free := lasso{lassoCenter, modulus}, []proj.Set{proj.Free(6)}
	row := hardRows([][]float64{copiesOf(1, 6)}, []float64{3}, []float64{3})
	violation := built(model.NewViolation(matrix(copiesOf(1, 6)), []float64{3}, []float64{3}))
	return map[string]core.Problem{
		"shared":   {Blocks: free, Shared: row, Objective: f},
		"rows":     {Blocks: free, Mapping: row, Objective: f},
		"callback": {Blocks: free, Mapping: core.MappingFunc(row.Evaluate), Objective: f},
		"priority": {Blocks: free, Priorities: []core.Objective{violation}, Objective: f},
	}
}

func TestSubgradientsGiveTheValue(t *testing.T) {
	for name, problem := range lassoProblems(0) {
		result := built(core.Solve(problem, core.Options{}))
		require.Equal(t, core.Solved, result.Status, name)
		assert.InEpsilon(t, built(problem.Objective.Value(lassoAnswer)), result.Objective, 1e-6, name)
		assert.InDeltaSlice(t, lassoAnswer, result.X, 1e-3, name)
		assert.LessOrEqual(t, result.LowerBound, built(problem.Objective.Value(lassoAnswer)), name)
		if len(result.Multipliers) > 0 {
			assert.InDelta(t, 0.5, result.Multipliers[0], 1e-2, name)
		}
	}
}

func TestSubgradientsAndAModulusGiveThePoint(t *testing.T) {
	for _, modulus := range []float64{1, 0.25} {
		for name, problem := range lassoProblems(modulus) {
			result := built(core.Solve(problem, core.Options{}))
			require.Equal(t, core.Solved, result.Status, name)
			assert.InDeltaSlice(t, lassoAnswer, result.X, 1e-5, name)
		}
	}
}

func TestTheBundleAllocatesNothing(t *testing.T) {
	solver := built(core.NewSolver(lassoProblems(0)["rows"], core.Options{}))
	assert.Zero(t, testing.AllocsPerRun(1, func() { solver.Solve() }))
}

// Along x₀ = x₁ the kink is no obstacle, and f falls by a thousandth for ever.
func TestAKinkedFallIsNotSolved(t *testing.T) {
	falling := core.ObjectiveFunc(func(gradient, x []float64) (float64, error) {
		sign := math.Copysign(1, x[0]-x[1])
		copy(gradient, []float64{sign - 1e-3, -sign})
		return math.Abs(x[0]-x[1]) - 1e-3*x[0], nil
	})
	result := built(core.Solve(core.Problem{Blocks: []proj.Set{proj.Free(2)}, Objective: falling}, core.Options{}))
	assert.Contains(t, []core.Status{core.Unbounded, core.NoProgress}, result.Status)
}

// Here a round starts where the terms of a skew F cancel, and its rounding seems to oppose a short move.
func TestCancellationDoesNotDisproveMonotonicity(t *testing.T) {
	c := planted.Generate(1019)
	result := built(core.Solve(c.Problem, core.Options{}))
	require.NoError(t, c.Judge(result))
	assert.Equal(t, core.Solved, result.Status)
}
