package core

import (
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/batch"
)

// batchedStrideWork is strideWork for a kernel, which gets through its work about four times as fast.
const batchedStrideWork = 4 * strideWork

// batched is [arbirg] for the structures that have a kernel for a whole batch of iterations.
// It draws the same blocks, and its iterates differ only by rounding.
type batched struct {
	scheduler
	sampler blockSampler
	blocks  [batch.Length + batch.Lookahead]int32 // drawn ahead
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
	m.sampler.draw(m.blocks[:])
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
			m.sampler.draw(m.blocks[copy(m.blocks[:], m.blocks[batch.Length:]):])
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

// newBatched returns nil if the problem has no kernel, or the storage no room for it.
func newBatched(problem Problem, options Options, store *arena.Arena) *batched {
	if !batch.Vectorized() {
		return nil
	}
	newKernel, work := kernelFor(problem, store.Room())
	if newKernel == nil {
		return nil
	}
	before := *store
	sampler, err := newBlockSampler(len(problem.Blocks), options, store)
	size := largestBlock(problem.Blocks)
	m := &batched{scheduler: newScheduler(problem, options.Schedule, size, sampler.largestProbability, store), sampler: sampler, mean: store.Floats(size)}
	m.strideLength = max(1, int(batchedStrideWork/(blockWork+(work+variableWork)*float64(size))))
	m.kernel = newKernel(batch.Draws{Blocks: &m.blocks, StepSizes: m.stepSizes, Regularizations: m.regularizations, Weights: m.weights}, store)
	if err != nil || options.Workspace != nil && store.Overflowed() {
		*store = before
		return nil
	}
	return m
}
