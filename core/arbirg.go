package core

import "github.com/equisel/equisel/internal/arena"

// arbirg is the averaging randomized block iteratively regularized gradient method, aRB-IRG,
// of Kaushik and Yousefian. The comments follow the lines of their algorithm.
type arbirg struct {
	scheduler
	iterate averagedIterate
	models  blockModels
	sampler blockSampler

	mapping, gradient []float64 // one block of F and of ∇f
}

// restart is line 1: x̄₀ = x₀ and S₀ = γ₀^r.
func (m *arbirg) restart(x []float64) {
	m.scheduler.restart(x)
	m.iterate.restart(x, m.weight())
	m.models.refresh(x)
	m.sampler.restart()
}

func (m *arbirg) advance(n int) (int, error) {
	if m.failure != nil {
		return 0, m.failure
	}
	x := m.iterate.x
	for done := range n { // Line 2.
		// Line 3: draw the block iₖ.
		block := &m.iterate.blocks[m.sampler.next()]
		mapping, gradient := m.mapping[:block.size], m.gradient[:block.size]

		// Line 4: evaluate its part of F(xₖ) and of a subgradient of f.
		if err := m.models.mapping.EvaluateBlock(mapping, x, block.first); err != nil {
			return done, err
		}
		if err := m.models.objective.GradientBlock(gradient, x, block.first); err != nil {
			return done, err
		}

		// Line 5: move that block to Π(xₖ − γₖ(F + ηₖ∇f)), and leave the others.
		m.models.remember(x[block.first:][:block.size])
		if !m.iterate.step(block, mapping, gradient, m.stepSize(), m.regularization()) {
			return done, ErrNotFinite
		}
		m.models.move(x, block.first)

		// Line 6: obtain γₖ₊₁ and ηₖ₊₁.
		m.next()

		// Line 7: add xₖ₊₁ to the average with the weight γₖ₊₁^r.
		m.iterate.include(m.weight())
	}
	return n, nil
}

func (m *arbirg) point(dst []float64) { m.iterate.average(dst) }

func newARBIRG(problem Problem, options Options, store *arena.Arena) (iteration, error) {
	sampler, err := newBlockSampler(len(problem.Blocks), options, store)
	if err != nil {
		return nil, err
	}
	models, err := newBlockModels(problem, store)
	if err != nil {
		return nil, err
	}
	size := largestBlock(problem.Blocks)
	m := &arbirg{
		scheduler: newScheduler(problem, options.Schedule, size, sampler.largestProbability, store),
		iterate:   newAveragedIterate(problem, store),
		models:    models,
		sampler:   sampler,
		mapping:   store.Floats(size),
		gradient:  store.Floats(size),
	}
	return withBatches(m, options.Workspace != nil, store), nil
}
