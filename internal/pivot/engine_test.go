package pivot_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/exact"
	"github.com/equisel/equisel/internal/planted"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
	"github.com/equisel/equisel/rng"
)

func TestPlantedAnswersAndBounds(t *testing.T) {
	var applicable, solved, tight int
	eachPlanted(800, func(c planted.Case, r *rig, strict bool) {
		if strict {
			applicable++
		}
		if _, state := r.solve(false); state != exact.Optimal {
			return
		}
		value := must(c.Problem.Objective.Value(r.x))
		require.NoError(t, c.Judge(&core.Result{Status: core.Solved, X: r.x, Objective: value, LowerBound: value - r.Gap()}), c.Name)
		for j, unit := range c.Units {
			require.InDelta(t, c.X[j], r.x[j], tolerance*unit, c.Name)
		}
		if strict {
			solved++
			if r.Gap() <= 1e-6*max(math.Abs(value), c.ObjectiveUnit) {
				tight++
			}
		}
	})
	assert.GreaterOrEqual(t, 100*solved, 98*applicable)
	assert.GreaterOrEqual(t, 100*tight, 98*solved)
}

func TestStepsAndHistoryChangeNothing(t *testing.T) {
	eachPlanted(100, func(c planted.Case, r *rig, _ bool) {
		iterations, state := r.solve(false)
		answer, gap := slices.Clone(r.x), r.Gap()
		r.solve(true)

		clear(r.x)
		r.restart(false)
		steps, now := 0, exact.Running
		for now == exact.Running {
			var done int
			done, now = r.Advance(1)
			require.LessOrEqual(t, done, 1)
			steps += done
			r.Point(r.x)
			require.NoError(t, c.Judge(&core.Result{X: r.x, LowerBound: math.Inf(-1)}), c.Name)
		}
		require.Equal(t, state, now, c.Name)
		require.Equal(t, iterations, steps, c.Name)
		require.Equal(t, answer, r.x, c.Name)
		if state == exact.Optimal {
			require.Equal(t, gap, r.Gap(), c.Name)
		}
	})
}

func TestNothingIsAllocated(t *testing.T) {
	eachPlanted(30, func(c planted.Case, r *rig, _ bool) {
		assert.Zero(t, testing.AllocsPerRun(1, func() {
			r.solve(false)
			r.solve(true)
			r.Gap()
		}), c.Name)
	})
}

// weakProblem has M = BᵀDB + a skew part on the same rows, where D's last entry is 2^−exponent.
// The gradient of f at the answer combines the rows of B, and leans on the weak one so little
// that ignoring that row moves x by a small distance, perhaps up to a bound. All data are exact.
func weakProblem(random *rng.Xorshift, exponent int) (problem core.Problem, answer []float64) {
	n := 2 + random.Index(9)
	draw := func(reach int) []float64 {
		v := make([]float64, n)
		for j := range v {
			v[j] = float64(random.Index(2*reach+1) - reach)
		}
		return v
	}
	answer = draw(2)
	answer[0] = 2
	m, offset, linear := make([]float64, n*n), make([]float64, n), make([]float64, n)
	previous, skew, near := make([]float64, n), float64(random.Index(2)), math.Ldexp(1, -random.Index(18))
	for left := random.Index(n); left >= 0; left-- {
		row, weight, lean := draw(1), 1.0, 1.0
		if left == 0 {
			weight, lean = math.Ldexp(1, -exponent), near
		}
		for i := range n {
			linear[i] += lean * row[i]
			for j := range n {
				entry := weight * (row[i]*row[j] + skew*(row[i]*previous[j]-previous[i]*row[j]))
				m[i*n+j] += entry
				offset[i] -= entry * answer[j]
			}
		}
		previous = row
	}
	lower, upper, diagonal := make([]float64, n), make([]float64, n), make([]float64, n)
	for j, x := range answer {
		lower[j], upper[j], diagonal[j] = x-[]float64{0, near / 8, 1, 4}[random.Index(4)], x+4, float64(1+random.Index(3))
		linear[j] -= diagonal[j] * x
	}
	return core.Problem{
		Blocks:    []proj.Set{must(proj.NewBox(lower, upper))},
		Mapping:   must(model.NewAffine(must(blocks.NewDense(n, n, m)), offset)),
		Objective: must(model.NewQuadratic(model.QuadraticTerms{Diagonal: diagonal, Linear: linear})),
	}, answer
}

func TestWeakDirectionsAreNotTakenForNone(t *testing.T) {
	const trials = 400
	random := rng.New(1)
	for _, exponent := range []int{4, 12, 20, 27, 33, 40} {
		solved := 0
		for trial := range trials {
			problem, answer := weakProblem(&random, exponent)
			r := newRig(problem)
			if _, state := r.solve(false); state == exact.Optimal {
				solved++
				assert.InDeltaSlice(t, answer, r.x, 2*tolerance, "2^−%d, trial %d", exponent, trial)
			}
		}
		t.Logf("2^−%d: %d of %d solved", exponent, solved, trials)
		if exponent <= 4 {
			assert.GreaterOrEqual(t, 100*solved, 95*trials)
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
		iterations, state := r.solve(true)
		require.Equal(t, exact.Optimal, state)
		assert.InDeltaSlice(t, x, r.x, 1e-12)
		return iterations
	}
	expect(nil, 3, 1, 2)
	assert.Equal(t, 1, expect(mapping.SetOffset([]float64{-1, 1, 0}), 2.5, 1.5, 2), "the face is the same")
	expect(mapping.SetMatrixValues([]float64{0.5, -0.5, 0, -0.5, 0.5, 0, 0, 0, 0}), 3, 1, 2)
	expect(cost.SetDiagonal([]float64{1, 1, 2.5}), 3.5, 1.5, 1)
	expect(cost.SetLinear([]float64{0, 0, 100}), 4, 2, 0)
	expect(simplex.SetTotal(1), 1, 0, 0)

	require.NoError(t, cost.SetDiagonal([]float64{1, 0, 1}))
	_, state := r.solve(true)
	assert.Equal(t, exact.GaveUp, state, "f is not strictly convex")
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
		_, state := r.solve(false)
		assert.Equal(t, exact.GaveUp, state, push)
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
		_, state := r.solve(false)
		require.Equal(t, exact.Optimal, state, unit)
		for j, u := range unit {
			require.InEpsilon(t, answer[j]*u, r.x[j], 1e-12, unit)
		}
	}
}
