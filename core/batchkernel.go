package core

import (
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/batch"
	"github.com/equisel/equisel/proj"
)

const (
	// mostSparseEntries is the mean number of entries in a block's rows up to which the records
	// that a sparse kernel prefetches fit in the cache. Beyond it the general loop's calls cost nothing.
	mostSparseEntries = 4096
	// sparseWork is what an entry of a sparse matrix costs, in vectorized multiply-adds.
	sparseWork = 8
)

type kernelMaker func(batch.Draws, *arena.Arena) batchKernel

// kernelFor finds the kernel that suits the problem's structure, or nil, and its multiply-adds for a variable's F.
// room is the most entries of a matrix that may be copied.
func kernelFor(problem Problem, room int) (newKernel kernelMaker, work float64) {
	if newKernel = aggregativeKernel(problem); newKernel != nil {
		return newKernel, variableWork
	}
	mapping, ok := problem.Mapping.(AffineMapping)
	sets, objective := problem.Blocks, separableOf(problem.Objective)
	if !ok || objective == nil || !allDescribed(sets, batch.IsBox) {
		return nil, 0
	}
	m, _ := mapping.Affine()
	if len(m.Values()) > room {
		return nil, 0
	}
	work = float64(len(m.Values())) / float64(problem.Size())
	switch {
	case m.IsDense():
		return func(draws batch.Draws, store *arena.Arena) batchKernel {
			return batch.NewDense(sets, mapping.Affine, objective, draws, store)
		}, work
	case len(m.Values())/len(sets) <= mostSparseEntries:
		return func(draws batch.Draws, store *arena.Arena) batchKernel {
			return batch.NewSparse(sets, mapping.Affine, objective, draws, store)
		}, sparseWork * work
	}
	return nil, 0
}

func aggregativeKernel(problem Problem) kernelMaker {
	mapping, ok := problem.Mapping.(Aggregative)
	sets, separable := problem.Blocks, separableOf(problem.Objective)
	if !ok || !allDescribed(sets, batch.IsCutBox) || problem.Size() != len(sets)*largestBlock(sets) {
		return nil
	}
	var gradient batch.Terms
	if objective, ok := problem.Objective.(Aggregative); ok && objective.AggregateExponent() == mapping.AggregateExponent() {
		gradient, separable = objective.AggregateTerms, noTerms
	}
	if separable == nil {
		return nil
	}
	return func(draws batch.Draws, store *arena.Arena) batchKernel {
		return batch.NewAggregative(sets, mapping.AggregateExponent(), mapping.AggregateTerms, gradient, separable, draws, store)
	}
}

// separableOf returns the terms of an objective that is absent or a quadratic without a matrix, and otherwise nil.
func separableOf(objective Objective) batch.Separable {
	switch objective := objective.(type) {
	case absentModel:
		return noTerms
	case QuadraticObjective:
		if p, _, _ := objective.Quadratic(); p == nil {
			return func() (diagonal, linear []float64) {
				_, diagonal, linear = objective.Quadratic()
				return diagonal, linear
			}
		}
	}
	return nil
}

func noTerms() (diagonal, linear []float64) { return nil, nil }

func allDescribed(sets []proj.Set, is func(proj.Description) bool) bool {
	for _, set := range sets {
		if described, ok := set.(proj.Described); !ok || !is(described.Describe()) {
			return false
		}
	}
	return true
}
