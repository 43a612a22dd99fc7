package core_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

func forEachPaperMethod(t *testing.T, test func(*testing.T, core.Options)) {
	for _, method := range paperMethods {
		t.Run(method.String(), func(t *testing.T) { test(t, core.Options{Method: method, Tolerance: core.NeverStop}) })
	}
}

func euclidean(x, y []float64) float64 {
	length := 0.0
	for i := range x {
		length = math.Hypot(length, x[i]-y[i])
	}
	return length
}

func TestPaperMethodsDoNotAllocate(t *testing.T) {
	problems := sampleProblems()
	forEachPaperMethod(t, func(t *testing.T, options core.Options) {
		for name, problem := range problems {
			steps := 20
			if options.Method == core.ARBIRG {
				steps = 800 // past a refresh of the aggregates
			}
			var result *core.Result
			assert.Zero(t, mallocs(problem, options, func(solver *core.Solver) {
				solver.Step(steps)
				result = solver.Step(1)
			}), name)
			assert.Equal(t, core.IterationLimit, result.Status, name)
		}
	})
}

func TestSplittingAPaperSolveChangesNoBit(t *testing.T) {
	problem := sampleProblems()["box_hyperplane/curved_cournot/dense_max"]
	forEachPaperMethod(t, func(t *testing.T, options core.Options) {
		want := iterated(problem, options, 5000)
		solver := built(core.NewSolver(problem, options))
		for range 2 {
			for _, n := range []int{1, 126, 1, 700, 4000} {
				solver.Step(n)
			}
			assert.Equal(t, want, solver.Step(172).X)
			solver.Reset()
		}
	})
}

func TestPaperMethodsSeeUpdates(t *testing.T) {
	forEachPaperMethod(t, func(t *testing.T, options core.Options) {
		problem := sampleProblems()["box/sparse_constraints/diagonal"]
		solver := built(core.NewSolver(problem, options))
		before := slices.Clone(solver.Step(500).X)

		require.NoError(t, problem.Mapping.(*model.Constraints).SetMatrixValues(copiesOf(2, 14)))
		require.NoError(t, problem.Blocks[0].(*proj.Box).SetBounds(copiesOf(-1, 4), copiesOf(0.5, 4)))
		solver.Reset()
		after := solver.Step(500).X
		assert.Equal(t, iterated(problem, options, 500), after)
		assert.NotEqual(t, before, after)
	})
}

func TestTheObjectiveChoosesTheEquilibrium(t *testing.T) {
	sparsest := segmentProblem(1, 1)
	sparsest.Objective = built(model.NewL1([]float64{2, 1}))
	forEachPaperMethod(t, func(t *testing.T, options core.Options) {
		const n = 200_000 // η is then 0.024, and the regularized solutions are within 2η
		options.Schedule = core.Schedule{Gamma0: 2, Eta0: 0.5}
		assert.InDeltaSlice(t, []float64{0.75, 0.25}, iterated(segmentProblem(1, 3), options, n), 0.05)
		assert.InDeltaSlice(t, []float64{0.25, 0.75}, iterated(segmentProblem(3, 1), options, n), 0.05)
		assert.InDeltaSlice(t, []float64{0, 1}, iterated(sparsest, options, n), 0.05)
	})
}

func TestTheUnboundedScheduleConverges(t *testing.T) {
	// F vanishes on the line x₁ + x₂ = 2, x₃ = 1, which holds all the solutions in both
	// problems. f = ½‖x − (3, −1, 0)‖² + a constant picks its nearest point.
	m, q := [][]float64{{1, 1, 1}, {1, 1, 1}, {-1, -1, 1}}, []float64{-3, -3, 1}
	for name, c := range map[string]struct {
		set  proj.Set
		want []float64
	}{
		"complementarity": {proj.Nonnegative(1), []float64{2, 0, 1}},
		"equations":       {proj.Free(1), []float64{3, -1, 1}},
	} {
		t.Run(name, func(t *testing.T) {
			problem := affineProblem(c.set, m, q, copiesOf(1, 3), []float64{-3, 1, 0})
			forEachPaperMethod(t, func(t *testing.T, options core.Options) {
				options.Schedule = core.UnboundedSchedule()
				options.Schedule.Gamma0, options.Schedule.Eta0 = 1, 0.5
				early, late := euclidean(c.want, iterated(problem, options, 200)), euclidean(c.want, iterated(problem, options, 200_000))
				assert.Less(t, late, early/4)
				assert.Less(t, late, 0.05)
			})
		})
	}
}

func TestSRIsAFairRival(t *testing.T) {
	// Rotation defeats an inner solver that takes plain gradient steps. The only equilibrium is (0.5, −0.25).
	side := built(proj.NewBox([]float64{-1}, []float64{1}))
	rotation := affineProblem(side, [][]float64{{0, 1}, {-1, 0}}, []float64{0.25, 0.5}, []float64{1, 1}, nil)
	for _, gamma0 := range []float64{0, 1e-3, 10} {
		options := core.Options{Method: core.SR, Schedule: core.Schedule{Gamma0: gamma0}}
		assert.InDeltaSlice(t, []float64{0.5, -0.25}, iterated(rotation, options, 2000), 1e-8)
		assert.InDeltaSlice(t, []float64{0.75, 0.25}, iterated(segmentProblem(1, 3), options, 5000), 1e-3)
	}
}

func TestPaperMethodsSurviveFailures(t *testing.T) {
	refusal := errors.New("refused")
	unit := built(proj.NewBox([]float64{0, 0}, []float64{1, 1}))
	for name, c := range map[string]struct {
		mapping, projection float64 // added once the fault begins
		returned, want      error
	}{
		"error":      {returned: refusal, want: refusal},
		"nan":        {mapping: math.NaN(), want: core.ErrNotFinite},
		"infinity":   {mapping: math.Inf(1), want: core.ErrNotFinite},
		"projection": {projection: math.NaN(), want: core.ErrNotFinite},
	} {
		t.Run(name, func(t *testing.T) {
			forEachPaperMethod(t, func(t *testing.T, options core.Options) {
				faulty := false
				problem := core.Problem{
					Blocks: []proj.Set{unit, proj.Func(2, func(dst, z []float64) {
						if unit.Project(dst, z); faulty {
							dst[0] += c.projection
						}
					})},
					Mapping: core.MappingFunc(func(dst, x []float64) error {
						for i, v := range x {
							require.True(t, v >= 0 && v <= 1, "F was evaluated outside X")
							if dst[i] = v - 0.5; faulty && i == 0 {
								dst[i] += c.mapping
							}
						}
						if faulty {
							return c.returned
						}
						return nil
					}),
				}
				solver := built(core.NewSolver(problem, options))
				good := slices.Clone(solver.Step(200).X)
				faulty = true
				result := solver.Step(200)
				assert.Equal(t, core.Failed, result.Status)
				assert.ErrorIs(t, result.Err, c.want)
				assert.InDeltaSlice(t, good, result.X, 0.01)

				faulty = false
				assert.InDeltaSlice(t, copiesOf(0.5, 4), solver.Step(2000).X, 0.01)
			})
		})
	}
}

func TestOverflowLeavesAFinitePoint(t *testing.T) {
	problem := affineProblem(proj.Free(1), [][]float64{{1, 0}, {0, 1}}, []float64{1, 1}, []float64{1, 1}, nil)
	forEachPaperMethod(t, func(t *testing.T, options core.Options) {
		options.Schedule = core.Schedule{Gamma0: 1e9, Eta0: 1}
		result := built(core.NewSolver(problem, options)).Step(10_000)
		assert.NotContains(t, []core.Status{core.Solved, core.IterationLimit}, result.Status)
		assert.Less(t, euclidean(result.X, []float64{0, 0}), math.MaxFloat64)
	})
}
