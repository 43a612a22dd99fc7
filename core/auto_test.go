package core_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

var inf = math.Inf(1)

func matrix(rows ...[]float64) *blocks.Matrix { return built(blocks.FromRows(rows)) }

func quadratic(diagonal, linear []float64) *model.Quadratic {
	return built(model.NewQuadratic(model.QuadraticTerms{Diagonal: diagonal, Linear: linear}))
}

func cube(n int, lower, upper float64) []proj.Set {
	return []proj.Set{built(proj.NewBox(copiesOf(lower, n), copiesOf(upper, n)))}
}

// differentiable shows an affine mapping's derivative, but not that it is affine.
type differentiable struct {
	core.Mapping
	core.Revised
	m *blocks.Matrix
}

func (d differentiable) DerivativeShape() (m, a *blocks.Matrix) { return d.m, nil }
func (d differentiable) Derivative(_, _, _ []float64) error     { return nil }

// inEachEngine runs a test on a problem with an affine mapping as given, as one that only
// the second-order engine can exploit, and behind a callback for the first-order engine.
func inEachEngine(t *testing.T, problem core.Problem, test func(*testing.T, core.Problem)) {
	t.Run("disclosed", func(t *testing.T) { test(t, problem) })
	hidden, affine := problem, problem.Mapping.(*model.Affine)
	m, _ := affine.Affine()
	hidden.Mapping = differentiable{affine, affine, m}
	t.Run("differentiable", func(t *testing.T) { test(t, hidden) })
	hidden.Mapping = core.MappingFunc(problem.Mapping.Evaluate)
	t.Run("callback", func(t *testing.T) { test(t, hidden) })
}

func requireAnswer(t *testing.T, problem core.Problem, want ...float64) *core.Result {
	t.Helper()
	result := built(core.Solve(problem, core.Options{}))
	require.Equal(t, core.Solved, result.Status, "%v at %v", result.Err, result.X)
	require.InDeltaSlice(t, want, result.X, 1e-6)
	return result
}

// segment has the equilibria x₀ + x₁ = 1 in the unit square, with F multiplied by a factor.
func segment(factor float64, objective core.Objective) core.Problem {
	row := []float64{factor, factor}
	mapping := built(model.NewAffine(matrix(row, row), []float64{-factor, -factor}))
	return core.Problem{Blocks: cube(2, 0, 1), Mapping: mapping, Objective: objective}
}

func TestEachObjectiveChoosesItsEquilibrium(t *testing.T) {
	for name, c := range map[string]struct {
		objective core.Objective
		first     float64
	}{
		"quadratic":  {quadratic([]float64{1, 3}, nil), 0.75},
		"linear":     {quadratic(nil, []float64{2, 1}), 0},
		"l1":         {built(model.NewL1([]float64{1, 2})), 1},
		"max-affine": {built(model.NewMaxAffine(matrix([]float64{1, 0}, []float64{0, 4}), []float64{0, 0})), 0.8},
		"entropy":    {built(model.NewEntropy([]float64{1, 9})), 0.1},
	} {
		t.Run(name, func(t *testing.T) {
			inEachEngine(t, segment(1, c.objective), func(t *testing.T, problem core.Problem) {
				result := requireAnswer(t, problem, c.first, 1-c.first)
				best := built(c.objective.Value([]float64{c.first, 1 - c.first}))
				assert.LessOrEqual(t, result.LowerBound, best)
				assert.InEpsilon(t, best, result.LowerBound, 1e-4)
			})
		})
	}
}

func TestEitherFunctionMayBeAbsent(t *testing.T) {
	requireAnswer(t, core.Problem{Blocks: []proj.Set{built(proj.NewSimplex(2, 1))}, Objective: quadratic([]float64{1, 3}, nil)}, 0.75, 0.25)
	requireAnswer(t, core.Problem{Blocks: cube(1, 2, 2)}, 2)
	inEachEngine(t, segment(1, nil), func(t *testing.T, problem core.Problem) {
		result := built(core.Solve(problem, core.Options{}))
		assert.Equal(t, core.Solved, result.Status)
		assert.InDelta(t, 1, result.X[0]+result.X[1], 1e-8)
	})
}

func TestTheUnitsOfMappingAndObjectiveDoNotMatter(t *testing.T) {
	for _, mapping := range []float64{1e-10, 1e-5, 1, 1e10} {
		for _, objective := range []float64{1e-10, 1, 1e5, 1e10} {
			t.Run(fmt.Sprint(mapping, objective), func(t *testing.T) {
				problem := segment(mapping, quadratic([]float64{objective, 3 * objective}, nil))
				inEachEngine(t, problem, func(t *testing.T, problem core.Problem) { requireAnswer(t, problem, 0.75, 0.25) })
			})
		}
	}
}

func TestTheUnitsOfVariablesDoNotMatter(t *testing.T) {
	const small, large = 1e-5, 1e4 // x = (small·a, large·b), with a + b = 1
	mapping := built(model.NewAffine(
		matrix([]float64{1 / small / small, 1 / small / large}, []float64{1 / small / large, 1 / large / large}),
		[]float64{-1 / small, -1 / large}))
	problem := core.Problem{
		Blocks: []proj.Set{proj.Nonnegative(2)}, Mapping: mapping,
		Objective: quadratic([]float64{1 / small / small, 3 / large / large}, nil),
	}
	inEachEngine(t, problem, func(t *testing.T, problem core.Problem) {
		result := built(core.Solve(problem, core.Options{}))
		require.Equal(t, core.Solved, result.Status)
		assert.InEpsilonSlice(t, []float64{0.75 * small, 0.25 * large}, result.X, 1e-6)
	})
}

// A weak direction of F looks like a free one until η is smaller still.
func TestAWeakMappingStillOutranksTheObjective(t *testing.T) {
	for _, weak := range []float64{1e-4, 1e-8, 1e-12} {
		mapping := built(model.NewAffine(matrix([]float64{1, 0}, []float64{0, weak}), []float64{-0.5, -0.5 * weak}))
		problem := core.Problem{Blocks: cube(2, 0, 1), Mapping: mapping, Objective: quadratic([]float64{1, 1}, nil)}
		requireAnswer(t, problem, 0.5, 0.5)
	}
}

func TestAFarStartIsForgotten(t *testing.T) {
	for _, far := range []float64{-1e3, 1e6, 1e12, 1e100} {
		problem := segment(1, quadratic([]float64{1, 3}, nil))
		problem.Blocks, problem.Start = []proj.Set{proj.Free(2)}, []float64{far, far / 3}
		inEachEngine(t, problem, func(t *testing.T, problem core.Problem) { requireAnswer(t, problem, 0.75, 0.25) })
	}
}

// The oligopoly of Murphy, Sherali and Soyster, with the parameters of the GAMS model oligomcp.
func TestFiveFirmsThroughCallbacks(t *testing.T) {
	costs, betas := []float64{10, 8, 6, 4, 2}, []float64{1.2, 1.1, 1, 0.9, 0.8}
	problem := core.Problem{Blocks: []proj.Set{proj.Nonnegative(5)}, Start: copiesOf(10, 5)}
	evaluations := 0
	problem.Mapping = core.MappingFunc(func(dst, q []float64) error {
		evaluations++
		total := 0.0
		for _, quantity := range q {
			require.GreaterOrEqual(t, quantity, 0.0)
			total += quantity
		}
		price := math.Pow(5000/total, 1/1.1)
		for i := range q {
			dst[i] = costs[i] + math.Pow(q[i]/5, 1/betas[i]) - price + q[i]*price/(1.1*total)
		}
		return nil
	})
	equilibrium := []float64{36.932511, 41.818142, 43.706579, 42.659240, 39.178953}
	requireAnswer(t, problem, equilibrium...)
	assert.Less(t, evaluations, 80)
	problem.Objective = quadratic(copiesOf(1, 5), nil)
	requireAnswer(t, problem, equilibrium...)
}

// The nearest point to (2, 2, 3) in the unit disc times the line, below the parabola x₂ ≤ 1 − (x₀ − x₁)².
func TestNonlinearConstraintsThroughCallbacks(t *testing.T) {
	disc := core.ObjectiveFunc(func(gradient, x []float64) (float64, error) {
		copy(gradient, []float64{2 * x[0], 2 * x[1], 0})
		return x[0]*x[0] + x[1]*x[1] - 1, nil
	})
	parabola := core.ObjectiveFunc(func(gradient, x []float64) (float64, error) {
		d := x[0] - x[1]
		copy(gradient, []float64{2 * d, -2 * d, 1})
		return x[2] + d*d - 1, nil
	})
	distance := core.ObjectiveFunc(func(gradient, x []float64) (float64, error) {
		d := []float64{x[0] - 2, x[1] - 2, x[2] - 3}
		copy(gradient, d)
		return (d[0]*d[0] + d[1]*d[1] + d[2]*d[2]) / 2, nil
	})
	problem := core.Problem{
		Blocks: []proj.Set{proj.Free(3)}, Mapping: built(model.NewProgram(3, nil, disc, parabola)),
		Objective: distance, Start: []float64{0.3, -0.2, 0},
	}
	requireAnswer(t, problem, math.Sqrt(0.5), math.Sqrt(0.5), 1)
}

// x₀ + x₁ is greatest at (0.6, 0.8), where (1, 1) = 0.25·(1, 0) + 0.625·(1.2, 1.6). The larger disc has no price.
func TestAProgramPricesItsInequalities(t *testing.T) {
	disc := func(radius float64) core.Objective {
		return built(model.NewQuadratic(model.QuadraticTerms{Diagonal: []float64{2, 2}, Constant: -radius * radius}))
	}
	rows := built(model.NewConstraints(matrix([]float64{1, 0}), []float64{math.Inf(-1)}, []float64{0.6}))
	result := built(core.Solve(core.Problem{
		Blocks: []proj.Set{proj.Free(2)}, Mapping: built(model.NewProgram(2, rows, disc(1), disc(2))),
		Objective: built(model.NewQuadratic(model.QuadraticTerms{Linear: []float64{-1, -1}})),
	}, core.Options{}))
	require.Equal(t, core.Solved, result.Status)
	assert.True(t, result.Certified)
	assert.Equal(t, core.InteriorPoint, result.Engine)
	assert.InDeltaSlice(t, []float64{0.6, 0.8}, result.X, 1e-7)
	assert.InDeltaSlice(t, []float64{0.25, 0.625, 0}, result.Multipliers, 1e-6)
}

func TestConflictingRowsAreReported(t *testing.T) {
	// x₀ ≥ 3 and x₀ ≤ 1 meet halfway. The linear objective keeps the active-set method out.
	rows := built(model.NewConstraints(matrix([]float64{1, 0}, []float64{1, 0}, []float64{1, 1}), []float64{3, -inf, 5}, []float64{inf, 1, inf}))
	for _, objective := range []core.Objective{quadratic(nil, []float64{1, 1}), quadratic([]float64{1, 1}, nil)} {
		problem := core.Problem{Blocks: []proj.Set{proj.Free(2)}, Mapping: rows, Objective: objective}
		require.NoError(t, rows.SetBounds([]float64{3, -inf, 5}, []float64{inf, 1, inf}))
		result := requireAnswer(t, problem, 2, 3)
		assert.True(t, result.Conflict)
		assert.InDelta(t, 1, result.Violation, 1e-6)

		require.NoError(t, rows.SetBounds([]float64{1, -inf, 5}, []float64{inf, 1, inf}))
		assert.False(t, requireAnswer(t, problem, 1, 4).Conflict)
	}
}

func TestAnEmptyRow(t *testing.T) {
	for lower, conflict := range map[float64]bool{-1: false, 0: false, 1e-17: false, 1: true} {
		rows := built(model.NewConstraints(matrix([]float64{0}, []float64{1}), []float64{lower, 2}, []float64{inf, inf}))
		for _, objective := range []core.Objective{quadratic(nil, []float64{1}), quadratic([]float64{1}, nil)} {
			problem := core.Problem{Blocks: []proj.Set{proj.Free(1)}, Mapping: rows, Objective: objective}
			assert.Equal(t, conflict, requireAnswer(t, problem, 2).Conflict, lower)
		}
	}
}

func TestPriceOfStability(t *testing.T) {
	// On the segment, ½‖x‖² + c is least at ¼ + c; on the square, at c.
	for constant, ratio := range map[float64]float64{1: 1.25, -1: 1 / 0.75, -0.1: math.NaN(), 0: math.NaN()} {
		objective := built(model.NewQuadratic(model.QuadraticTerms{Diagonal: []float64{1, 1}, Constant: constant}))
		stability := built(core.PriceOfStability(segment(1, objective), core.Options{}))
		assert.InDelta(t, 0.25+constant, stability.Equilibrium.Objective, 1e-6)
		assert.InDelta(t, constant, stability.Optimum.Objective, 1e-6)
		assert.InDelta(t, ratio, stability.Ratio, 1e-6, constant)
	}
}
