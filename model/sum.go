package model

import (
	"errors"
	"fmt"
	"slices"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/proj"
)

// MaxSumDepth is how many sums may lie one inside another.
const MaxSumDepth = 8

// Sum is the sum of some objectives, such as least squares and a 1-norm. Solvers see
// the structure of each term. It follows their updates, and has none of its own.
type Sum struct {
	terms functions
	depth int
}

// NewSum returns the sum of at least one objective, on size variables.
func NewSum(size int, terms ...core.Objective) (*Sum, error) {
	switch {
	case size < 1:
		return nil, fmt.Errorf("size: %d is not positive", size)
	case len(terms) == 0:
		return nil, errors.New("terms: a sum needs at least one")
	}
	depth := 1
	for i, term := range terms {
		if term == nil {
			return nil, fmt.Errorf("terms[%d]: missing", i)
		}
		if inner, ok := term.(*Sum); ok {
			if depth = max(depth, inner.depth+1); depth > MaxSumDepth {
				return nil, fmt.Errorf("terms[%d]: sums may be nested %d deep, and no more", i, MaxSumDepth)
			}
		}
	}
	return &Sum{terms: newFunctions("terms", slices.Clone(terms), size), depth: depth}, nil
}

// Value returns f(x).
func (s *Sum) Value(x []float64) (sum float64, err error) {
	for _, term := range s.terms.list {
		value, err := term.Value(x)
		if err != nil {
			return value, err
		}
		sum += value
	}
	return sum, nil
}

// Gradient sets dst to the sum of the terms' gradients.
func (s *Sum) Gradient(dst, x []float64) error {
	clear(dst)
	for i := range s.terms.list {
		if err := s.terms.addGradient(dst, 1, i, x, 0); err != nil {
			return err
		}
	}
	return nil
}

// Summands implements [core.SumObjective].
func (s *Sum) Summands() []core.Objective { return s.terms.list }

// Revision counts the accepted updates of the terms.
func (s *Sum) Revision() uint64 { return s.terms.Revision() }

// CheckBlocks implements [core.BlockChecker].
func (s *Sum) CheckBlocks(sets []proj.Set) error { return s.terms.CheckBlocks(sets) }
