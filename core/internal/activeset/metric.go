package activeset

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
)

// maxCondition limits the diagonal of P⁻¹ times that of P. Beyond it, rounding
// could have made a singular P look definite.
const maxCondition = 1e11

// metric is P together with W, where P⁻¹ = WᵀW. In the whitened variables u,
// with x = Wᵀu, the objective is a squared distance and units play no part.
type metric struct {
	dense    denseCopy // empty if P is diagonal
	factor   inverseCholesky
	source   []float64 // the problem's diagonal
	diagonal []float64 // its values when last read
	factored bool
	root     []float64 // the square roots of P's diagonal
	reach    []float64 // those of P⁻¹'s: how far a unit step in u can move each x
}

func newMetric(f *form.Form, store *arena.Arena) metric {
	m := metric{dense: newDenseCopy(f.Gradient.Matrix, store), source: f.Gradient.Diagonal}
	if store.Vectors(f.N, &m.diagonal, &m.root, &m.reach); !m.isDiagonal() {
		m.factor = newInverseCholesky(f.N, store)
	}
	return m
}

func (m *metric) isDiagonal() bool { return m.dense.source == nil }

func (m *metric) reread() (changed bool) {
	if m.isDiagonal() && !follow(m.diagonal, m.source) || !m.isDiagonal() && !m.dense.reread(m.dense.source.Revision()) {
		return false
	}
	m.factored, m.factor.size = false, 0
	return true
}

// factorMore factors a diagonal P, or one more row of a dense one. It reports
// false if P is not safely positive definite.
func (m *metric) factorMore() bool {
	n := len(m.diagonal)
	if m.factored {
		return true
	}
	if i := m.factor.size; !m.isDiagonal() && i < n {
		row := m.dense.values[i*n:][:n]
		m.diagonal[i] = row[i]
		return m.factor.grow(row)
	}
	for j, entry := range m.diagonal {
		m.root[j] = math.Sqrt(entry)
		m.reach[j] = 1 / m.root[j]
	}
	if !m.isDiagonal() {
		columnNorms(m.reach, m.factor.entries, n)
	}
	for j, root := range m.root {
		if !(square(root*m.reach[j]) <= maxCondition) {
			return false
		}
	}
	m.factored = true
	return true
}

// whiten sets dst to Wg, for a gradient or a normal g.
func (m *metric) whiten(dst, g []float64) { m.multiply(dst, m.factor.entries, m.reach, g) }

// unwhiten sets dst to Wᵀu.
func (m *metric) unwhiten(dst, u []float64) {
	if m.isDiagonal() {
		m.whiten(dst, u)
		return
	}
	clear(dst)
	asm.AddRows(dst, m.factor.entries, u)
}

// times sets dst to Px.
func (m *metric) times(dst, x []float64) { m.multiply(dst, m.dense.values, m.diagonal, x) }

// magnitudeTimes sets dst to |P|x.
func (m *metric) magnitudeTimes(dst, x []float64) { m.multiply(dst, m.dense.magnitudes, m.diagonal, x) }

// multiply applies whichever form of a matrix P has.
func (m *metric) multiply(dst, dense, diagonal, x []float64) {
	if !m.isDiagonal() {
		asm.DenseRows(dst, dense, x, nil)
		return
	}
	dst, x = dst[:len(diagonal)], x[:len(diagonal)]
	for j, entry := range diagonal {
		dst[j] = entry * x[j]
	}
}
