package core

import (
	"math"

	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/core/internal/stage"
	"github.com/equisel/equisel/internal/arena"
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
	standard stage.Standard
	stage    *stage.Problem
	w        []float64

	iterations, firstCheck, nextCheck int
	lowerBound                        float64
}

func newScheduled(problem Problem, model form.Model, options Options, store *arena.Arena) (method, error) {
	it, err := newIteration(problem, options, store)
	if err != nil {
		return nil, err
	}
	lifted, err := stage.New(model.WithoutPieces(), store) // these methods do not find the pieces' weights
	if err != nil {
		return nil, err
	}
	s := &scheduled{
		iteration: it, standard: stage.NewStandard(options.Tolerance),
		stage: lifted, firstCheck: firstCheckSweeps,
	}
	s.w = store.Floats(s.stage.Size)
	if options.Tolerance == NeverStop {
		s.firstCheck = math.MaxInt
	} else if options.Method == ARBIRG {
		s.firstCheck *= len(problem.Blocks)
	}
	return s, nil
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
	s.point(s.w[:s.stage.N])
	solved, err := s.standard.Proves(s.stage, s.w, nil, s.regularization(), &s.lowerBound)
	if err != nil {
		status, err := statusOf(err)
		return done, status, err
	}
	if solved {
		return done, Solved, nil
	}
	return done, Unsolved, nil
}

func (s *scheduled) report(result *Result) {
	s.point(result.X)
	result.LowerBound = s.lowerBound
}
