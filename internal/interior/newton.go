package interior

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/factor"
)

const (
	// damping is the weight of a proximal term, in a node's own units. It makes the
	// matrix regular where the answer is not unique, and does not shift the answer.
	damping = 1e-10
	// noiseDamping keeps rounding errors from moving x by more than its reciprocal.
	noiseDamping = 1e3
)

// newton solves (J + D)Δ = r for the system's Jacobian J, without the held nodes.
type newton struct {
	*system
	lu *factor.LU
	// stiffness is D. held marks the nodes that stay where they are.
	stiffness []float64
	held      []int32

	right, correction []float64
}

func newNewton(s *system, lu *factor.LU, store *arena.Arena) newton {
	return newton{
		system: s, lu: lu, stiffness: store.Floats(s.nodes), held: store.Ints(s.nodes),
		right: store.Scratch(s.nodes), correction: store.Scratch(s.nodes),
	}
}

// damp sets D to the proximal weights for the point w.
func (n *newton) damp(w []float64) {
	for i := range n.aggregates {
		length := max(n.length[i], math.Abs(w[i]))
		if n.Primal <= i && i < n.slacks {
			n.stiffness[i] = damping * n.length[n.slackOf(i)] / length
		} else {
			n.stiffness[i] = damping * n.Unit / (length * length)
		}
	}
	for i, noise := range n.Noise[:n.Primal] {
		n.stiffness[i] += noiseDamping * noise / n.length[i]
	}
}

// factor reports whether J + D could be factored.
func (n *newton) factor() bool {
	m, saved := &n.matrix, n.correction
	for i, place := range m.diagonal {
		saved[i] = m.values[place]
		m.values[place] += n.stiffness[i]
	}
	ok := n.lu.Factor(m.values, n.held)
	for i, place := range m.diagonal {
		m.values[place] = saved[i]
	}
	return ok
}

// solve overwrites a right-hand side with the solution, and reports whether that is
// finite. Iterative refinement makes up for the pivots that a sparse order forces.
func (n *newton) solve(v []float64) bool {
	const (
		maxRounds = 4
		enough    = 1e-11
	)
	copy(n.right, v)
	size := n.norm(v)
	goal := enough * size
	if !n.lu.Solve(v) {
		return false
	}
	for range maxRounds {
		n.matrix.multiply(n.correction, v)
		asm.MultiplyAdd(n.correction, n.stiffness, v, n.correction)
		asm.Combine(n.correction, n.right, -1, n.correction)
		last := size
		if size = n.norm(n.correction); size <= goal || size > last/2 || !n.lu.Solve(n.correction) {
			break
		}
		asm.AddScaled(v, 1, n.correction)
	}
	return true
}

// norm measures a right-hand side by the most work that it could do.
func (n *newton) norm(v []float64) (largest float64) {
	for i, force := range v[:n.aggregates] {
		if work := math.Abs(force) * n.length[i]; work > largest && n.held[i] == 0 {
			largest = work
		}
	}
	return largest
}
