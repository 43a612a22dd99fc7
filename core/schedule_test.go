package core_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/proj"
)

func TestSchedulesOutsideBothTheoremsAreRefused(t *testing.T) {
	nan := math.NaN()
	for field, schedules := range map[string][]core.Schedule{
		"gamma0:": {{Gamma0: -1}, {Gamma0: nan}, {Gamma0: math.Inf(1)}},
		"eta0:":   {{Eta0: -1}, {Eta0: nan}, {Eta0: math.Inf(1)}},
		"a:":      {{A: 0.4}, {A: 1}, {A: -0.5}, {A: nan}},
		"b:":      {{B: 0.5}, {B: -0.1}, {B: nan}},
		"a + b:":  {{A: 0.75, B: 0.25}, {A: 0.9, B: 0.4}},
		"r:":      {{R: 1}, {R: -0.1}, {R: nan}},
	} {
		for _, schedule := range schedules {
			for _, method := range paperMethods {
				_, err := core.NewSolver(segmentProblem(1, 1), core.Options{Method: method, Schedule: schedule})
				assert.ErrorContains(t, err, field, "%+v", schedule)
			}
		}
	}
}

func TestMissingExponentsFitX(t *testing.T) {
	problems := sampleProblems()
	same := func(set string, given, want core.Schedule) {
		problem := problems[set+"/affine/diagonal"]
		assert.Equal(t, iterated(problem, core.Options{Method: core.AIRG, Schedule: want}, 20),
			iterated(problem, core.Options{Method: core.AIRG, Schedule: given}, 20), "%s with %+v", set, given)
	}
	for _, set := range []string{"simplex", "ball", "box_hyperplane"} {
		same(set, core.Schedule{}, core.BoundedSchedule())
	}
	for _, set := range []string{"free", "nonnegative", "box", "halfspace", "cone", "func"} {
		same(set, core.Schedule{}, core.UnboundedSchedule())
	}
	same("free", core.Schedule{A: 0.875}, core.Schedule{A: 0.875, B: 0.0625})
	same("free", core.Schedule{B: 0.46875}, core.Schedule{A: 0.515625, B: 0.46875})
}

func TestTheDefaultScheduleIgnoresUnits(t *testing.T) {
	times := func(factor float64, field func(dst, x []float64) error) func(dst, x []float64) error {
		return func(dst, x []float64) error {
			err := field(dst, x)
			for i := range dst {
				dst[i] *= factor
			}
			return err
		}
	}
	problems := sampleProblems()
	forEachPaperMethod(t, func(t *testing.T, options core.Options) {
		for _, name := range []string{"simplex/affine/diagonal", "free/affine/diagonal", "box_hyperplane/none/quadratic"} {
			problem := problems[name]
			want := iterated(problem, options, 100)
			for _, factors := range [][2]float64{{1e-10, 1}, {1e10, 1e-10}, {1, 1e10}} {
				scaled, gradient := problem, times(factors[1], problem.Objective.Gradient)
				if problem.Mapping != nil {
					scaled.Mapping = core.MappingFunc(times(factors[0], problem.Mapping.Evaluate))
				}
				scaled.Objective = core.ObjectiveFunc(func(dst, x []float64) (float64, error) {
					if dst != nil {
						return 0, gradient(dst, x)
					}
					value, err := problem.Objective.Value(x)
					return factors[1] * value, err
				})
				assert.InDeltaSlice(t, want, iterated(scaled, options, 100), 1e-9, "%s times %v", name, factors)
			}
		}
	})
}

func TestTheDefaultStepSuitsOneSteepDirection(t *testing.T) {
	// M = 11ᵀ is 400 times steeper along 1 than its entries suggest, and X has no size to go by.
	const n = 400
	problem := affineProblem(proj.Free(1), slices.Repeat([][]float64{copiesOf(1, n)}, n), copiesOf(-1e4*n, n), copiesOf(1, n), nil)
	problem.Objective = nil
	assert.InEpsilonSlice(t, copiesOf(1e4, n), iterated(problem, core.Options{Method: core.AIRG}, 300), 0.05)
}
