package core_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
	"github.com/equisel/equisel/rng"
)

func hardRows(a [][]float64, lower, upper []float64) *model.Constraints {
	return built(model.NewConstraints(built(blocks.FromRows(a)), lower, upper))
}

// pulledPlayers has F(x) = x − (4, 3, 0, 1) and the rows x₁ + x₂ ≤ 3, 2 ≤ x₃ ≤ 5, x₄ = 4 and x₁ ≥ −7,
// each times its unit. Its one equilibrium is (2, 1, 2, 4), at the prices (2, −2, −3, 0) over the units.
func pulledPlayers(u ...float64) core.Problem {
	identity := [][]float64{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}
	problem := affineProblem(built(proj.NewBox([]float64{-9}, []float64{9})), identity, []float64{-4, -3, 0, -1}, copiesOf(0, 4), nil)
	problem.Objective = nil
	problem.Shared = hardRows([][]float64{{u[0], u[0], 0, 0}, {0, 0, u[1], 0}, {0, 0, 0, u[2]}, {u[3], 0, 0, 0}},
		[]float64{math.Inf(-1), 2 * u[1], 4 * u[2], -7 * u[3]}, []float64{3 * u[0], 5 * u[1], 4 * u[2], math.Inf(1)})
	return problem
}

func stepped(problem core.Problem, options core.Options, n int) *core.Result {
	return built(core.NewSolver(problem, options)).Step(n)
}

func TestPaperMethodsPriceSharedRows(t *testing.T) {
	forEachPaperMethod(t, func(t *testing.T, options core.Options) {
		result := stepped(pulledPlayers(1, 1, 1, 1), options, 200_000)
		assert.InDeltaSlice(t, []float64{2, 1, 2, 4}, result.X, 0.02)
		assert.InDeltaSlice(t, []float64{2, -2, -3, 0}, result.Multipliers, 0.02)
	})
}

func TestTheObjectiveChoosesAmongEquilibriaThatMeetTheRows(t *testing.T) {
	// x₁ ≤ 0.4 cuts the best equilibrium (0.75, 0.25) off. F vanishes on those that are left, so the row is free.
	problem := segmentProblem(1, 3)
	problem.Shared = hardRows([][]float64{{1, 0}}, []float64{math.Inf(-1)}, []float64{0.4})
	forEachPaperMethod(t, func(t *testing.T, options core.Options) {
		options.Schedule = core.Schedule{Gamma0: 2, Eta0: 0.25} // the mean η comes to 0.016, and x₂ to 0.6/(1 + 3η)
		result := stepped(problem, options, 200_000)
		assert.InDeltaSlice(t, []float64{0.4, 0.6}, result.X, 0.05)
		assert.InDelta(t, 0, result.Multipliers[0], 0.05)
	})
}

func TestWithoutAMappingPaperMethodsPriceTheObjective(t *testing.T) {
	// ½(x₁² + 3x₂²) on x₁ + x₂ ≥ 1 is least at (0.75, 0.25), where its gradient is 0.75·(1, 1).
	row := hardRows([][]float64{{1, 1}}, []float64{1}, []float64{math.Inf(1)})
	hard, soft := segmentProblem(1, 3), segmentProblem(1, 3)
	hard.Mapping, hard.Shared, soft.Mapping = nil, row, row
	forEachPaperMethod(t, func(t *testing.T, options core.Options) {
		for _, problem := range []core.Problem{hard, soft} {
			assert.Equal(t, []float64{0}, stepped(problem, options, 0).Multipliers)
			result := stepped(problem, options, 200_000)
			assert.InDeltaSlice(t, []float64{0.75, 0.25}, result.X, 0.05)
			assert.InDelta(t, -0.75, result.Multipliers[0], 0.05)
		}
	})
}

func TestTheUnitsOfSharedRowsDoNotChangeTheIterates(t *testing.T) {
	units := []float64{0x1p20, 0x1p-20, 8, 0x1p-40}
	forEachPaperMethod(t, func(t *testing.T, options core.Options) {
		want, got := stepped(pulledPlayers(1, 1, 1, 1), options, 300), stepped(pulledPlayers(units...), options, 300)
		assert.Equal(t, want.X, got.X)
		for i, unit := range units {
			assert.Equal(t, want.Multipliers[i], got.Multipliers[i]*unit)
		}
	})
}

// sampleRows returns more rows than one block of multipliers takes, all met at (0.7, …, 0.7).
func sampleRows(dense bool) *model.Constraints {
	const count = 11
	s, level := &sampler{rng.New(3)}, make([]float64, count)
	a := s.sparse(count)
	if dense {
		a = s.dense(count)
	}
	a.MultiplyRows(level, copiesOf(0.7, sampleSize), nil, 0)
	lower, upper := slices.Clone(level), slices.Clone(level)
	for i := range level {
		lower[i] -= []float64{0, 0.1, math.Inf(1), 0.1, math.Inf(1)}[i%5]
		upper[i] += []float64{0, 0.1, 0.1, math.Inf(1), math.Inf(1)}[i%5]
	}
	return built(model.NewConstraints(a, lower, upper))
}

func TestPaperMethodsApproachTheAnswerOfAuto(t *testing.T) {
	for _, dense := range []bool{false, true} {
		problem := sampleProblems()["ball/game/diagonal"]
		problem.Objective, problem.Shared = nil, sampleRows(dense)
		want := built(core.Solve(problem, core.Options{}))
		require.Equal(t, core.Solved, want.Status)
		forEachPaperMethod(t, func(t *testing.T, options core.Options) {
			solver := built(core.NewSolver(problem, options))
			early := euclidean(want.X, solver.Step(500).X)
			late := euclidean(want.X, solver.Step(100_000).X)
			assert.Less(t, late, max(early/4, 1e-5))
			assert.Less(t, late, 0.05)
		})
	}
}

func TestSharedRowsKeepThePaperMethodsContracts(t *testing.T) {
	problems := sampleProblems()
	forEachPaperMethod(t, func(t *testing.T, options core.Options) {
		for i, name := range []string{"box_hyperplane/curved_cournot/curved_total", "box_hyperplane/none/func", "func/program/diagonal", "box/per_block/diagonal"} {
			problem, rows := problems[name], sampleRows(i%2 == 0)
			problem.Shared = rows
			a, lower, upper := rows.Rows()
			values, raised := copiesOf(0.3, max(len(a.Values()), 2*len(lower))), copiesOf(2, len(upper))
			solver := built(core.NewSolver(problem, options))
			solver.Step(77)
			before := slices.Clone(solver.Step(1423).X)
			assert.Equal(t, iterated(problem, options, 1500), before, "%s, split", name)

			// The update turns absent bounds into present ones, and equations into ranges.
			update := func(solver *core.Solver) {
				solver.Step(1500) // past a refresh of Ax
				_, _ = rows.SetMatrixValues(values), rows.SetBounds(values[:len(lower)], raised)
				solver.Step(10)
			}
			assert.Zero(t, mallocs(problem, options, update), name)
			solver.Reset()
			assert.Equal(t, iterated(problem, options, 1500), solver.Step(1500).X, "%s, updated", name)
			assert.NotEqual(t, before, iterated(problem, options, 1500), name)
		}
	})
}

func TestAWarmPaperSolveKeepsItsMultipliers(t *testing.T) {
	forEachPaperMethod(t, func(t *testing.T, options core.Options) {
		problem := pulledPlayers(1, 1, 1, 1)
		solver := built(core.NewSolver(problem, options))
		before := slices.Clone(solver.Step(5000).Multipliers)
		require.Greater(t, before[0], 1.0)
		// The second row loses its lower bound, and so its price.
		require.NoError(t, problem.Shared.(*model.Constraints).SetBounds([]float64{-1e30, -1e30, 4, -7}, []float64{3.1, 5, 4, 1e30}))
		after := solver.Step(0).Multipliers
		assert.InDeltaSlice(t, []float64{before[0], 0, before[2]}, after[:3], 1e-12)
		solver.Reset()
		assert.Equal(t, copiesOf(0, 4), solver.Step(0).Multipliers)
	})
}

func TestWithSharedRowsAnIterationStillEvaluatesOneBlock(t *testing.T) {
	sets := slices.Repeat([]proj.Set{proj.Nonnegative(1)}, 3)
	var calls [3]int
	problem := core.Problem{
		Blocks: sets, Shared: hardRows([][]float64{{1, 1, 1}}, []float64{1}, []float64{1}),
		Mapping: core.PerBlockMapping(sets, func(dst, x []float64, block int) error {
			require.Len(t, x, 3)
			calls[block]++
			dst[0] = x[block]
			return nil
		}),
	}
	// The one block of multipliers has the mean weight, 3 of 12.
	options := core.Options{Method: core.ARBIRG, BlockWeights: []float64{6, 1, 2}}
	iterated(problem, options, 12_000)
	assert.InEpsilonSlice(t, []int{6000, 1000, 2000}, calls[:], 0.1)

	options.BlockWeights = copiesOf(1, 4)
	_, err := core.NewSolver(problem, options)
	assert.ErrorContains(t, err, "block weights: 4 entries for 3 blocks")
}

func TestPaperMethodsClaimOnlyWhatMeetsTheRows(t *testing.T) {
	problem := pulledPlayers(1, 1, 1, 1)
	result := built(core.Solve(problem, core.Options{Method: core.SR}))
	assert.Equal(t, core.Solved, result.Status)
	assert.InDeltaSlice(t, []float64{2, 1, 2, 4}, result.X, 1e-6)

	// F vanishes at the start, which misses a row that nothing can meet.
	problem.Start = []float64{4, 3, 0, 1}
	for _, row := range [][]float64{{1, 0, 0, 0}, {0, 0, 0, 0}} {
		problem.Shared = hardRows([][]float64{row}, []float64{10}, []float64{11})
		for _, method := range paperMethods {
			result := built(core.Solve(problem, core.Options{Method: method, MaxIterations: 20_000}))
			assert.Equal(t, core.IterationLimit, result.Status, method)
			assert.GreaterOrEqual(t, result.Violation, 1.0, method)
		}
	}
}

func TestPaperMethodsRefusePriorities(t *testing.T) {
	forEachPaperMethod(t, func(t *testing.T, options core.Options) {
		_, err := core.NewSolver(segmentProblem(1, 1).LeastNorm(), options)
		assert.ErrorContains(t, err, "priorities: "+options.Method.String())
	})
}

func TestPaperMethodsProveTheBestPointThatMeetsTheRows(t *testing.T) {
	// The least x₁ + 3x₂ on x₁ + x₂ ≥ 1 is 1, at (1, 0) and the price −1. Over X alone it is 0.
	problem := withRow(affineProblem(built(proj.NewBox([]float64{0}, []float64{2})), [][]float64{{0, 0}, {0, 0}},
		[]float64{0, 0}, []float64{0, 0}, []float64{1, 3}), 1, math.Inf(1), 1, 1)
	problem.Mapping = nil
	for _, method := range paperMethods {
		result := built(core.Solve(problem, core.Options{Method: method, MaxIterations: 100_000}))
		assert.LessOrEqual(t, result.LowerBound, 1.0, method)
		assert.Greater(t, result.LowerBound, 0.9, method)
		if method == core.SR {
			assert.Equal(t, core.Solved, result.Status)
			assert.InDeltaSlice(t, []float64{1, 0}, result.X, 1e-6)
			assert.InDelta(t, -1, result.Multipliers[0], 1e-5)
		}
	}
}
