package core

import (
	"math"

	"github.com/equisel/equisel/internal/arena"
)

// scheduled runs one of the paper's methods.
type scheduled struct{ iteration }

func newScheduled(problem Problem, options Options, store *arena.Arena) (method, error) {
	it, err := newIteration(problem, options, store)
	return &scheduled{it}, err
}

func (s *scheduled) restart(x []float64, _ bool) { s.iteration.restart(x) }
func (s *scheduled) defaultLimit() int           { return 100000 }

func (s *scheduled) advance(limit int) (int, Status, error) {
	done, err := s.iteration.advance(min(limit, s.stride()))
	if err != nil {
		return done, Failed, err
	}
	return done, Unsolved, nil
}

func (s *scheduled) report(result *Result) {
	s.point(result.X)
	result.LowerBound = math.Inf(-1)
}
