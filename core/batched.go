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
	*arbirg
	kernel       batchKernel
	kernelStride int
	// general says that an update has changed the kind of a set, so that arbirg does this solve.
	general bool
	drawn   [batch.Length + batch.Lookahead]int32
}

// batchKernel holds the iterate and its average. Package batch documents the methods.
type batchKernel interface {
	Restart(x []float64) (suits bool)
	Run(from, to int) (reached int)
	Refresh()
	Mean(dst []float64, block int, weight float64)
}

// withBatches returns m itself if its problem has no kernel, or the storage no room for one.
func withBatches(m *arbirg, confined bool, store *arena.Arena) iteration {
	newKernel, work := kernelFor(m.problem, store.Room())
	if newKernel == nil || !batch.Vectorized() {
		return m
	}
	work = blockWork + (work+variableWork)*float64(largestBlock(m.problem.Blocks))
	b, before := &batched{arbirg: m, kernelStride: max(1, int(batchedStrideWork/work))}, *store
	b.kernel = newKernel(batch.Draws{Blocks: &b.drawn, StepSizes: m.stepSizes, Regularizations: m.regularizations, Weights: m.weights}, store)
	if confined && store.Overflowed() {
		*store = before
		return m
	}
	return b
}

func (m *batched) restart(x []float64) {
	if m.general = !m.kernel.Restart(x); m.general {
		m.arbirg.restart(x)
		return
	}
	m.scheduler.restart(x)
	m.sampler.restart()
	m.sampler.draw(m.drawn[:])
}

// advance draws and refreshes at fixed values of k, so it does not matter where a call ends.
func (m *batched) advance(n int) (done int, err error) {
	if m.general || m.failure != nil {
		return m.arbirg.advance(n)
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
			known := copy(m.drawn[:], m.drawn[batch.Length:])
			if m.sampler.draw(m.drawn[known:]); m.k%uint64(m.models.refreshEvery) < batch.Length {
				m.kernel.Refresh()
			}
		}
	}
	return done, nil
}

func (m *batched) point(dst []float64) {
	if m.general {
		m.arbirg.point(dst)
		return
	}
	for i := range m.iterate.blocks {
		block := &m.iterate.blocks[i]
		mean := m.iterate.target[:block.size]
		m.kernel.Mean(mean, i, m.weight())
		projectMean(dst[block.first:][:block.size], mean, block.set)
	}
}

func (m *batched) stride() int {
	if m.general {
		return m.arbirg.stride()
	}
	return m.kernelStride
}
