package core

import (
	"cmp"
	"fmt"
	"math"

	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/core/internal/stage"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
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

	// With shared rows the iteration is on lifted: x, and then the saddle's multipliers.
	saddle         *saddle
	lifted, prices []float64
	// model is the problem's own, whose mapping's rows have the multipliers if there are no shared ones.
	model form.Model
	// begun is false until the first iteration, before which nothing is known of the multipliers.
	begun bool

	iterations, firstCheck, nextCheck int
	lowerBound                        float64
}

func newScheduled(problem Problem, model form.Model, options Options, store *arena.Arena) (method, error) {
	if len(problem.Priorities) > 0 {
		return nil, fmt.Errorf("priorities: %v has one regularization parameter, so it can choose by the objective alone; use the method auto", options.Method)
	}
	err := cmp.Or(options.Schedule.check(), checkBlockWeights(options, len(problem.Blocks)))
	if err != nil {
		return nil, err
	}
	s := &scheduled{model: model, standard: stage.NewStandard(options.Tolerance), firstCheck: firstCheckSweeps}
	if problem.hasSharedRows() {
		if s.saddle, err = newSaddle(problem, store); err != nil {
			return nil, err
		}
		problem, options = s.saddle.lift(options)
		s.lifted, s.prices = store.Floats(problem.Size()), store.Floats(len(s.saddle.lower))
	}
	if s.stage, err = stage.New(model.WithoutPieces(), store); err != nil { // these methods do not find the pieces' weights
		return nil, err
	}
	s.w = store.Floats(s.stage.Size)
	// The iteration comes last, since it suits itself to the storage that is left.
	if s.iteration, err = newIteration(problem, options, store); err != nil {
		return nil, err
	}
	if options.Tolerance == NeverStop {
		s.firstCheck = math.MaxInt
	} else if options.Method == ARBIRG {
		s.firstCheck *= len(problem.Blocks)
	}
	return s, nil
}

func (s *scheduled) defaultLimit() int { return scheduledIterations }

func (s *scheduled) restart(x []float64, warm bool) {
	if s.saddle != nil {
		if clear(s.saddle.first); warm {
			s.point(s.lifted)
			s.saddle.setMultipliers(s.saddle.first, s.lifted, s.meanRegularization())
		}
		copy(s.lifted, x)
		x = s.lifted
	}
	s.iteration.restart(x)
	s.iterations, s.nextCheck, s.lowerBound, s.begun = 0, s.firstCheck, math.Inf(-1), false
}

func (s *scheduled) advance(limit int) (int, Status, error) {
	done, err := s.iteration.advance(min(limit, s.stride(), s.nextCheck-s.iterations))
	if s.begun = true; err != nil {
		return done, Failed, err
	}
	if s.iterations += done; s.iterations < s.nextCheck {
		return done, Unsolved, nil
	}
	s.iterations, s.nextCheck = 0, min(s.nextCheck, math.MaxInt/2)*2
	solved, err := s.proves()
	if err != nil {
		status, err := statusOf(err)
		return done, status, err
	}
	if solved {
		return done, Solved, nil
	}
	return done, Unsolved, nil
}

func (s *scheduled) proves() (bool, error) {
	s.locate(s.w[:s.stage.N])
	if s.saddle == nil {
		return s.standard.Proves(s.stage, s.w, nil, s.regularization(), &s.lowerBound)
	}
	eta := s.meanRegularization()
	s.saddle.setPrices(s.prices, s.lifted, 0)
	solved, err := s.standard.Proves(s.stage, s.w, s.prices, eta, &s.lowerBound)
	if solved || err != nil || !s.saddle.ofObjective {
		return solved, err
	}
	// λ has given the bound on f. F = 0 is in balance at no price at all.
	clear(s.prices)
	return s.standard.Proves(s.stage, s.w, s.prices, eta, &s.lowerBound)
}

// locate sets x, and with shared rows all of lifted, to the answer so far.
func (s *scheduled) locate(x []float64) {
	if s.saddle == nil {
		s.point(x)
		return
	}
	s.point(s.lifted)
	copy(x, s.lifted)
}

func (s *scheduled) report(result *Result) {
	s.locate(result.X)
	if result.LowerBound, result.Engine = s.lowerBound, NoEngine; s.begun {
		result.Engine = ProjectedGradient
	}
	switch y := result.Multipliers; {
	case s.saddle != nil:
		s.saddle.setMultipliers(y, s.lifted, s.meanRegularization())
	case s.begun && len(y) > 0 && s.stage.Objective != nil:
		// F is Aᵀ times the violations, and balances η∇f.
		if s.model.MappingMisses(y, result.X) != nil {
			clear(y)
		}
		linalg.Scale(y, 1/s.meanRegularization())
	}
}
