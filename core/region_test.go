package core_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

func withRow(problem core.Problem, lower, upper float64, row ...float64) core.Problem {
	problem.Shared = hardRows([][]float64{row}, []float64{lower}, []float64{upper})
	return problem
}

func TestGapsRangeOverTheSharedRows(t *testing.T) {
	inf, ones, zeros := math.Inf(1), []float64{1, 1}, []float64{0, 0}
	identity, rotation := [][]float64{{1, 0}, {0, 1}}, [][]float64{{0, 1}, {-1, 0}}
	side := built(proj.NewBox([]float64{-1}, []float64{1}))
	cubic := core.MappingFunc(func(dst, x []float64) error { dst[0] = x[0] * x[0] * x[0]; return nil })
	for name, c := range map[string]struct {
		problem      core.Problem
		x            []float64
		primal, dual float64
	}{
		// With s = y₁ + y₂ ≥ 1.4 and x₁ + x₂ = 1.5, the gaps are the greatest 0.5(1.5 − s) and (s − 1)(1.5 − s).
		"segment":     {withRow(segmentProblem(1, 1), 1.4, inf, 1, 1), []float64{0.75, 0.75}, 0.05, 0.04},
		"slack row":   {withRow(segmentProblem(1, 1), -inf, 5, 1, 1), []float64{0.75, 0.75}, 0.75, 0.0625},
		"equilibrium": {withRow(segmentProblem(1, 1), 1.4, inf, 1, 1), []float64{0.5, 0.9}, 0, 0},
		"outside":     {withRow(segmentProblem(1, 1), 1.4, 1.5, 1, 1), []float64{1, 1}, 0.05, 0.04},
		// For a skew M both are the greatest −0.25y₁ + 0.5y₂, which in the square with y₁ − y₂ ≥ −1 is at (0, 1).
		"rotation":           {withRow(affineProblem(side, rotation, zeros, ones, nil), -1, inf, 1, -1), []float64{0.5, 0.25}, 0.5, 0.5},
		"unbounded rotation": {withRow(affineProblem(proj.Free(1), rotation, zeros, ones, nil), -1, inf, 1, -1), []float64{0.5, 0.25}, inf, inf},
		// yᵀ(x − y) is greatest at the projection of x/2, which is (1, 3).
		"unbounded identity": {withRow(affineProblem(proj.Free(1), identity, zeros, ones, nil), 3, inf, 0, 1), []float64{2, 4}, inf, 4},
		"cubic":              {withRow(core.Problem{Blocks: []proj.Set{side}, Mapping: cubic}, 0.8, inf, 1), []float64{1}, 0.2, 0.512 * 0.2},
	} {
		t.Run(name, func(t *testing.T) {
			primal := built(core.PrimalGap(c.problem, c.x))
			assert.InDelta(t, c.primal, primal, 1e-9)
			assert.GreaterOrEqual(t, primal, c.primal-1e-15, "it never understates")
			assert.InDelta(t, c.dual, built(core.DualGap(c.problem, c.x)), 1e-8)
			if !math.IsInf(c.dual, 1) {
				assert.InDelta(t, c.dual, built(core.DualGap(opaque(t, c.problem), c.x)), 1e-8)
			}
		})
	}
}

func TestGapsDoNotDependOnWhereARowIsStated(t *testing.T) {
	// A simplex is an orthant with a shared row, and the sample's sets have formulas.
	for _, name := range []string{"simplex/affine/diagonal", "simplex/curved_cournot/diagonal", "simplex/congestion/diagonal"} {
		problem := sampleProblems()[name]
		sums := make([][]float64, sampleBlocks)
		for i := range sums {
			sums[i] = make([]float64, sampleSize)
			copy(sums[i][i*sampleBlockSize:], copiesOf(1, sampleBlockSize))
		}
		orthant := proj.Nonnegative(sampleBlockSize)
		shared := problem
		shared.Blocks, shared.Shared = []proj.Set{orthant, orthant, orthant}, hardRows(sums, copiesOf(2, 3), copiesOf(2, 3))
		for _, gap := range []func(core.Problem, []float64) (float64, error){core.PrimalGap, core.DualGap} {
			assert.InEpsilon(t, built(gap(problem, problem.Start)), built(gap(shared, problem.Start)), 1e-8, name)
		}
	}
}

func TestGapsOverACurvedSetWithARow(t *testing.T) {
	// F = (0, 1) is constant, and the lowest point of the unit disc with y₁ ≥ 0.6 is (0.6, −0.8).
	problem := affineProblem(proj.Free(1), [][]float64{{0, 0}, {0, 0}}, []float64{0, 1}, []float64{1, 1}, nil)
	problem.Blocks = []proj.Set{built(proj.NewBall([]float64{0, 0}, 1))}
	problem = withRow(problem, 0.6, math.Inf(1), 1, 0)
	assert.InDelta(t, 0.9, built(core.PrimalGap(problem, []float64{0.7, 0.1})), 1e-8)
	assert.InDelta(t, 0.9, built(core.DualGap(problem, []float64{0.7, 0.1})), 1e-8)
}

func TestMeasuresRefuseRowsThatCannotHold(t *testing.T) {
	const message = "shared: no point of X meets the rows"
	problem := withRow(segmentProblem(1, 1), 3, 4, 1, 1)
	_, err := core.PrimalGap(problem, []float64{1, 1})
	require.EqualError(t, err, message)
	_, err = core.DualGap(problem, []float64{1, 1})
	require.EqualError(t, err, message)
	_, err = core.PriceOfStability(problem, core.Options{})
	require.EqualError(t, err, message)
}

func TestThePlannerMeetsTheSharedRowsAndIgnoresThePriorities(t *testing.T) {
	// Under x₁ ≥ 0.5 the planner takes (0.5, 0), and the best equilibrium is (0.75, 0.25).
	problem := withRow(segmentProblem(1, 3), 0.5, math.Inf(1), 1, 0)
	assert.InDelta(t, 0.375/0.125, built(core.PriceOfStability(problem, core.Options{})).Ratio, 1e-6)

	// A priority for a large x₂ makes the equilibrium (0.5, 0.5).
	problem.Priorities = []core.Objective{built(model.NewQuadratic(model.QuadraticTerms{Linear: []float64{0, -1}}))}
	stability := built(core.PriceOfStability(problem, core.Options{}))
	assert.InDeltaSlice(t, []float64{0.5, 0}, stability.Optimum.X, 1e-6)
	assert.InDelta(t, 0.5/0.125, stability.Ratio, 1e-6)
}
