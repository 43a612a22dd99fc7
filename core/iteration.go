package core

import (
	"math"

	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/proj"
)

// iteration is one of the paper's methods, without limits or a stopping rule.
type iteration interface {
	// restart begins at x, a point of X, with k = 0 and the seed's sequence
	// from its start. It rereads updated data.
	restart(x []float64)
	// advance does n iterations, unless a callback fails or a value is not finite.
	// How they are split among calls does not change the result.
	advance(n int) (done int, err error)
	// point sets dst to the answer so far, which is finite even after an error.
	point(dst []float64)
	// regularization returns the current η.
	regularization() float64
	// meanRegularization returns the η that the answer belongs to: for an average, the same average of ηₖ.
	meanRegularization() float64
	// stride returns how many iterations take a few microseconds, and at least 1.
	stride() int
}

func newIteration(problem Problem, options Options, store *arena.Arena) (iteration, error) {
	switch problem = problem.withModels(); options.Method {
	case ARBIRG:
		return newARBIRG(problem, options, store)
	case AIRG:
		return newAIRG(problem, options, store), nil
	default:
		return newSR(problem, options, store), nil
	}
}

// scheduler is what the three methods have in common: a schedule, completed for each solve.
type scheduler struct {
	sequences
	problem Problem
	given   Schedule
	scale   *scaleProbe // nil if nothing is left to derive
	failure error       // from the probe, and reported by the first advance

	saddle      *saddle // the mapping, if it is one
	probability float64

	strideLength int
}

// newScheduler is for a method that updates size variables in an iteration,
// each with at most the given probability.
func newScheduler(problem Problem, given Schedule, size int, probability float64, store *arena.Arena) scheduler {
	s := scheduler{sequences: newSequences(store), problem: problem, given: given, probability: probability, strideLength: strideFor(problem, size)}
	if s.saddle, _ = problem.Mapping.(*saddle); s.saddle != nil {
		problem = s.saddle.primal // the schedule suits x, and the multipliers are scaled to suit the schedule
	}
	if given.Gamma0 == 0 || given.Eta0 == 0 || given.A == 0 {
		s.scale = newScaleProbe(problem, probability, store)
	}
	return s
}

// restart also sets the multipliers that follow x, if there are any.
func (s *scheduler) restart(x []float64) {
	schedule := s.given.withExponents(BoundedSchedule())
	if s.scale != nil {
		schedule, s.failure = s.scale.complete(s.given, x[:s.scale.space.N])
	}
	s.sequences.restart(schedule)
	if s.saddle != nil {
		s.saddle.restart(x, schedule.Gamma0*math.Sqrt(s.probability), schedule.Eta0)
	}
}

// meanRegularization takes the sums of the weights γₖ^r, and of γₖ^r·ηₖ, as integrals.
func (s *scheduler) meanRegularization() float64 {
	sum := func(exponent float64) float64 {
		return (math.Pow(float64(s.k)+1.5, 1-exponent) - math.Pow(0.5, 1-exponent)) / (1 - exponent)
	}
	weight := s.schedule.A * s.schedule.R
	return s.schedule.Eta0 * sum(weight+s.schedule.B) / sum(weight)
}

func (s *scheduler) stride() int { return s.strideLength }

// The costs of a stride, in multiply-adds.
const (
	strideWork   = 16384 // a few microseconds
	blockWork    = 128   // the calls around one block
	variableWork = 16    // a variable's step, average and projection
)

func strideFor(problem Problem, size int) int {
	for _, set := range problem.Blocks {
		if _, builtIn := set.(proj.Described); !builtIn {
			return 1
		}
	}
	blocks := max(1, float64(size)/float64(problem.Size())*float64(len(problem.Blocks)))
	work := workOf(problem.Mapping, size) + workOf(problem.Objective, size) + blockWork*blocks + variableWork*float64(size)
	if !(work > 0 && work < strideWork) {
		return 1
	}
	return int(strideWork / max(work, blockWork))
}

// workOf returns the cost of a block of a mapping or an objective, or +Inf if it does not say.
func workOf(model any, size int) float64 {
	if metered, ok := model.(Metered); ok {
		return metered.BlockWork(size)
	}
	return math.Inf(1)
}

func largestBlock(sets []proj.Set) int {
	largest := 0
	for _, set := range sets {
		largest = max(largest, set.Size())
	}
	return largest
}

// evaluateBoth sets mapping to F(x) and gradient to a subgradient of f at x.
func evaluateBoth(problem Problem, mapping, gradient, x []float64) error {
	if err := problem.Mapping.Evaluate(mapping, x); err != nil {
		return err
	}
	return problem.Objective.Gradient(gradient, x)
}
