package core

import "github.com/equisel/equisel/internal/arena"

// airg is a-IRG, the deterministic form of aRB-IRG.
// The comments follow the lines of the algorithm in the paper.
type airg struct {
	scheduler
	iterate averagedIterate

	mapping, gradient []float64 // F and ∇f
}

// restart is line 1: x̄₀ = x₀ and S₀ = γ₀^r.
func (m *airg) restart(x []float64) {
	m.scheduler.restart(x)
	m.iterate.restart(x, m.weight())
}

func (m *airg) advance(n int) (int, error) {
	if m.failure != nil {
		return 0, m.failure
	}
	for done := range n { // Line 2.
		// Line 3: evaluate F(xₖ) and a subgradient of f.
		if err := evaluateBoth(m.problem, m.mapping, m.gradient, m.iterate.x); err != nil {
			return done, err
		}

		// Line 4: move every block to Π(xₖ − γₖ(F + ηₖ∇f)).
		for i := range m.iterate.blocks {
			block := &m.iterate.blocks[i]
			mapping, gradient := m.mapping[block.first:][:block.size], m.gradient[block.first:][:block.size]
			if !m.iterate.step(block, mapping, gradient, m.stepSize(), m.regularization()) {
				return done, ErrNotFinite
			}
		}

		// Line 5: obtain γₖ₊₁ and ηₖ₊₁.
		m.next()

		// Line 6: add xₖ₊₁ to the average with the weight γₖ₊₁^r.
		m.iterate.include(m.weight())
	}
	return n, nil
}

func (m *airg) point(dst []float64) { m.iterate.average(dst) }

func newAIRG(problem Problem, options Options, store *arena.Arena) iteration {
	return &airg{
		scheduler: newScheduler(problem, options.Schedule, problem.Size(), 1, store),
		iterate:   newAveragedIterate(problem, store),
		mapping:   store.Floats(problem.Size()),
		gradient:  store.Floats(problem.Size()),
	}
}
