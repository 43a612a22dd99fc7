package core

import (
	"math"

	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/lifted"
)

const (
	// scheduledIterations is the default limit of the paper's methods, which seldom stop by themselves.
	scheduledIterations = 1_000_000
	// firstCheckSweeps is how many passes over all blocks come before the first check.
	// Later ones come each time the count has doubled, so that they cost next to nothing.
	firstCheckSweeps = 256
)

// scheduled gives one of the paper's methods a stopping rule. Their iterates do not
// settle, so Solved needs proof: an equilibrium whose value meets the lower bound.
type scheduled struct {
	iteration
	standard
	stage *lifted.Problem
	w     []float64

	iterations, firstCheck, nextCheck int
	lowerBound                        float64
}

func newScheduled(problem Problem, options Options, store *arena.Arena) (method, error) {
	it, err := newIteration(problem, options, store)
	if err != nil {
		return nil, err
	}
	stage, err := liftForChecks(problem, store)
	if err != nil {
		return nil, err
	}
	s := &scheduled{
		iteration: it, standard: newStandard(options.Tolerance),
		stage: stage, firstCheck: firstCheckSweeps,
	}
	s.w = store.Floats(s.stage.Size)
	if options.Tolerance == NeverStop {
		s.firstCheck = math.MaxInt
	} else if options.Method == ARBIRG {
		s.firstCheck *= len(problem.Blocks)
	}
	return s, nil
}

// liftForChecks hides the pieces of f, whose weights the paper's methods do not find.
func liftForChecks(problem Problem, store *arena.Arena) (*lifted.Problem, error) {
	if _, ok := problem.Objective.(MaxObjective); ok {
		problem.Objective = struct{ Objective }{problem.Objective}
	}
	return lift(problem, store)
}

func (s *scheduled) defaultLimit() int { return scheduledIterations }

func (s *scheduled) restart(x []float64, _ bool) {
	s.iteration.restart(x)
	s.iterations, s.nextCheck, s.lowerBound = 0, s.firstCheck, math.Inf(-1)
}

func (s *scheduled) advance(limit int) (int, Status, error) {
	done, err := s.iteration.advance(min(limit, s.stride(), s.nextCheck-s.iterations))
	if err != nil {
		return done, Failed, err
	}
	if s.iterations += done; s.iterations < s.nextCheck {
		return done, Unsolved, nil
	}
	s.iterations, s.nextCheck = 0, min(s.nextCheck, math.MaxInt/2)*2
	solved, err := s.check()
	if err != nil {
		status, err := statusOf(err)
		return done, status, err
	}
	if solved {
		return done, Solved, nil
	}
	return done, Unsolved, nil
}

// check raises the lower bound, and reports whether the present point is proven to be the answer.
func (s *scheduled) check() (bool, error) {
	stage, x := s.stage, s.w[:s.stage.N]
	s.point(x)
	if err := stage.Prepare(x, true); err != nil {
		return false, err
	}
	stage.RestoreX(x)
	stage.Eta = s.regularization()
	if err := stage.Rescale(s.w); err != nil {
		return false, err
	}
	stage.LiftRows(s.w)
	bound, err := stage.LowerBound(s.w)
	if err != nil {
		return false, err
	}
	s.lowerBound = max(s.lowerBound, bound)
	value, err := stage.Value(x)
	if err != nil {
		return false, err
	}
	imbalance, violation, err := stage.Imbalance(x, s.balance)
	solved := max(imbalance, violation.Relative) <= s.balance && math.Abs(value-s.lowerBound) <= s.valueError(stage, value)
	if stage.Modulus() > 0 { // the best equilibrium is unique, so x must be proven too
		solved = solved && stage.Radius(value-s.lowerBound) <= displacementSlack*s.tolerance
	}
	return solved, err
}

func (s *scheduled) report(result *Result) {
	s.point(result.X)
	result.LowerBound = s.lowerBound
}
