package core

import (
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/batch"
	"github.com/equisel/equisel/proj"
)

// batchedStrideWork is strideWork for a batch kernel, which gets through its work about four times as fast.
const batchedStrideWork = 4 * strideWork

// batched is [arbirg] for the structures that have a kernel for a whole batch of iterations.
// It draws the same blocks, and its iterates differ only by rounding.
type batched struct {
	scheduler
	sampler blockSampler
	kernel  batchKernel
	mean    []float64 // one block
}

// batchKernel holds the iterate and its average. Package batch documents the methods.
type batchKernel interface {
	Restart(x []float64)
	Run(from, to int) (reached int)
	Refresh()
	Mean(dst []float64, block int, weight float64)
}

func (m *batched) restart(x []float64) {
	m.scheduler.restart(x)
	m.sampler.restart()
	m.kernel.Restart(x)
}

// advance draws and refreshes at fixed values of k, so it does not matter where a call ends.
func (m *batched) advance(n int) (done int, err error) {
	if m.failure != nil {
		return 0, m.failure
	}
	for done < n {
		from := int(m.k % batch.Length)
		to := from + min(n-done, batch.Length-from)
		reached := m.kernel.Run(from, to)
		if done += reached - from; reached < to {
			m.k += uint64(reached - from)
			return done, ErrNotFinite
		}
		if m.skip(to - from); to == batch.Length {
			m.sampler.nextBatch()
			if m.k%(refreshSweeps*uint64(m.sampler.count)) == 0 {
				m.kernel.Refresh()
			}
		}
	}
	return done, nil
}

func (m *batched) point(dst []float64) {
	for i, set := range m.problem.Blocks {
		mean := m.mean[:set.Size()]
		m.kernel.Mean(mean, i, m.weight())
		projectMean(dst[:len(mean)], mean, set)
		dst = dst[len(mean):]
	}
}

// newBatched returns nil if the problem has no kernel, or the caller's workspace no room for it.
func newBatched(problem Problem, options Options, store *arena.Arena) *batched {
	newKernel := kernelFor(problem)
	if newKernel == nil || !batch.Vectorized() {
		return nil
	}
	before := *store
	sampler, err := newBlockSampler(len(problem.Blocks), options, store)
	size := largestBlock(problem.Blocks)
	m := &batched{scheduler: newScheduler(problem, options.Schedule, size, sampler.largestProbability, store), sampler: sampler, mean: store.Floats(size)}
	m.strideLength = strideFor(problem, size, batchedStrideWork)
	m.kernel = newKernel(batch.Draws{Blocks: sampler.drawn, StepSizes: m.stepSizes, Regularizations: m.regularizations, Weights: m.weights}, store)
	if err != nil || options.Workspace != nil && store.Overflowed() {
		*store = before
		return nil
	}
	return m
}

// kernelFor returns the constructor of the kernel that suits the problem's structure, or nil.
func kernelFor(problem Problem) func(batch.Draws, *arena.Arena) batchKernel {
	sets := problem.Blocks
	separable := separableOf(problem.Objective)
	if affine, ok := problem.Mapping.(AffineMapping); ok && separable != nil && allDescribed(sets, batch.IsBox) {
		if m, _ := affine.Affine(); m.IsDense() {
			return func(draws batch.Draws, store *arena.Arena) batchKernel {
				return batch.NewAffine(sets, affine.Affine, separable, draws, store)
			}
		}
	}
	mapping, ok := problem.Mapping.(Aggregative)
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
