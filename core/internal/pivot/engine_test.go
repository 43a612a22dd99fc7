package pivot_test

import (
	"flag"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/internal/planted"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
	"github.com/equisel/equisel/rng"
)

var trials = flag.Int("trials", 400, "problems for each strength of a weak direction")

func TestPlantedAnswersAndBounds(t *testing.T) {
	var applicable, solved, tight int
	eachPlanted(800, func(c planted.Case, r *rig, strict bool) {
		if strict {
			applicable++
		}
		if !r.solve(false) {
			return
		}
		value := must(c.Problem.Objective.Value(r.x))
		require.NoError(t, c.Judge(&core.Result{Status: core.Solved, X: r.x, Objective: value, LowerBound: r.lowerBound()}), c.Name)
		for j, unit := range c.Units {
			require.InDelta(t, c.X[j], r.x[j], accuracy*unit, c.Name)
		}
		if strict {
			solved++
			if value-r.lowerBound() <= 1e-6*max(math.Abs(value), c.ObjectiveUnit) {
				tight++
			}
		}
	})
	t.Logf("of %d: solved %d, tight %d", applicable, solved, tight)
	assert.GreaterOrEqual(t, 100*solved, 98*applicable)
	assert.GreaterOrEqual(t, 100*tight, 98*solved)
}

func TestStepsAndHistoryChangeNothing(t *testing.T) {
	eachPlanted(100, func(c planted.Case, r *rig, _ bool) {
		solved := r.solve(false)
		iterations, state, answer, bound := r.iterations, r.state, slices.Clone(r.x), r.lowerBound()
		r.solve(true)

		clear(r.x)
		for r.restart(false); r.state == certify.Running; {
			require.LessOrEqual(t, r.advance(1), 1)
			require.NoError(t, c.Judge(&core.Result{X: r.x, LowerBound: math.Inf(-1)}), c.Name)
		}
		require.Equal(t, state, r.state, c.Name)
		require.Equal(t, iterations, r.iterations, c.Name)
		require.Equal(t, answer, r.x, c.Name)
		require.Equal(t, solved, r.isAccepted(), c.Name)
		if solved {
			require.Equal(t, bound, r.lowerBound(), c.Name)
		}
	})
}

func TestNothingIsAllocated(t *testing.T) {
	eachPlanted(30, func(c planted.Case, r *rig, _ bool) {
		assert.Zero(t, testing.AllocsPerRun(1, func() {
			r.solve(false)
			r.solve(true)
			r.lowerBound()
		}), c.Name)
	})
}

func TestWeakDirectionsAreNotTakenForNone(t *testing.T) {
	random := rng.New(1)
	for _, exponent := range []int{4, 12, 20, 27, 33, 40, 44} {
		solved := 0
		for trial := range *trials {
			problem, answer := planted.Weak(&random, exponent)
			r := newRig(problem)
			if r.solve(false) {
				solved++
				assert.InDeltaSlice(t, answer, r.x, 2*accuracy, "2^−%d, trial %d", exponent, trial)
			}
		}
		t.Logf("2^−%d: %d of %d solved", exponent, solved, *trials)
		if exponent <= 4 {
			assert.GreaterOrEqual(t, 100*solved, 95**trials)
		}
	}
}

// The equilibria are the points of the simplex with x₀ − x₁ = −q₀/M₀₀.
func TestWarmSolvesFollowUpdates(t *testing.T) {
	simplex := must(proj.NewSimplex(3, 6))
	mapping := must(model.NewAffine(must(blocks.FromRows([][]float64{{1, -1, 0}, {-1, 1, 0}, {0, 0, 0}})), []float64{-2, 2, 0}))
	cost := must(model.NewQuadratic(model.QuadraticTerms{Diagonal: []float64{1, 1, 1}, Linear: []float64{0, 0, 0}}))
	r := newRig(core.Problem{Blocks: []proj.Set{simplex}, Mapping: mapping, Objective: cost})
	expect := func(update error, x ...float64) int {
		t.Helper()
		require.NoError(t, update)
		require.True(t, r.solve(true))
		assert.InDeltaSlice(t, x, r.x, 1e-12)
		return r.iterations
	}
	expect(nil, 3, 1, 2)
	assert.Equal(t, 1, expect(mapping.SetOffset([]float64{-1, 1, 0}), 2.5, 1.5, 2), "the face is the same")
	expect(mapping.SetMatrixValues([]float64{0.5, -0.5, 0, -0.5, 0.5, 0, 0, 0, 0}), 3, 1, 2)
	expect(cost.SetDiagonal([]float64{1, 1, 2.5}), 3.5, 1.5, 1)
	expect(cost.SetLinear([]float64{0, 0, 100}), 4, 2, 0)
	expect(simplex.SetTotal(1), 1, 0, 0)

	require.NoError(t, cost.SetDiagonal([]float64{1, 0, 1}))
	r.solve(true)
	assert.Equal(t, certify.GaveUp, r.state, "f is not strictly convex")
	assert.Equal(t, []float64{1, 0, 0}, r.x)
	expect(cost.SetDiagonal([]float64{1, 1, 1}), 1, 0, 0)
}

func TestNoEquilibriumIsGivenUp(t *testing.T) {
	for _, push := range []float64{1, 1e-6, 1e-12} {
		r := newRig(core.Problem{
			Blocks:    []proj.Set{proj.Nonnegative(2)},
			Mapping:   must(model.NewAffine(must(blocks.FromRows([][]float64{{1, -1}, {-1, 1}})), []float64{-1, 1 - push})),
			Objective: must(model.NewQuadratic(model.QuadraticTerms{Diagonal: []float64{1, 1}})),
		})
		r.solve(false)
		assert.Equal(t, certify.GaveUp, r.state, push)
	}
}

// The equilibria of a skew F on a box are a segment here, and f picks (1, 2, 0.5) from it.
func TestUnitsDoNotMatter(t *testing.T) {
	m := [][]float64{{0, 0, 2}, {0, 0, -1}, {-2, 1, 0}}
	offset, linear, answer := []float64{-1, 0.5, 0}, []float64{-3, -1, 0}, []float64{1, 2, 0.5}
	random := rng.New(2)
	draw := func(decades float64) float64 { return math.Pow(10, decades*(2*random.Float64()-1)) }
	for range 200 {
		mappingUnit, objectiveUnit, unit := draw(10), draw(10), []float64{draw(8), draw(8), draw(8)}
		var values, q, diagonal, c, upper []float64
		for i, u := range unit {
			for j, entry := range m[i] {
				values = append(values, mappingUnit*entry/(u*unit[j]))
			}
			q, upper = append(q, mappingUnit*offset[i]/u), append(upper, 3*u)
			diagonal, c = append(diagonal, objectiveUnit/(u*u)), append(c, objectiveUnit*linear[i]/u)
		}
		r := newRig(core.Problem{
			Blocks:    []proj.Set{must(proj.NewBox(make([]float64, 3), upper))},
			Mapping:   must(model.NewAffine(must(blocks.NewDense(3, 3, values)), q)),
			Objective: must(model.NewQuadratic(model.QuadraticTerms{Diagonal: diagonal, Linear: c})),
		})
		require.True(t, r.solve(false), unit)
		for j, u := range unit {
			require.InEpsilon(t, answer[j]*u, r.x[j], 1e-12, unit)
		}
	}
}
