package activeset

import (
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// maxCondition limits the diagonal of P⁻¹ times that of P. Beyond it, rounding
// could have made a singular P look definite.
const maxCondition = 1e11

// metric is f = ½xᵀPx + cᵀx, with the lower triangular W for which WPWᵀ = I.
type metric struct {
	matrix   *blocks.Matrix // P, or nil if that is a diagonal
	revision uint64         // its revision when last read, plus one
	source   []float64      // the problem's diagonal
	diagonal []float64      // P's
	linear   []float64

	inverse  []float64 // W, row by row; empty for a diagonal
	rows     int       // how many of those are done
	factored bool
	// reach is the root of P⁻¹'s diagonal: how far each x can go for one unit of distance. Sizes are compared in it.
	reach, perReach []float64
}

func (m *metric) allocate(f *form.Form, store *arena.Arena) {
	store.Vectors(f.N, &m.diagonal, &m.reach, &m.perReach)
	m.linear, m.source = f.Last().Linear, f.Last().Diagonal
	if f.Last().RowsAlone {
		linalg.Fill(m.diagonal, 1)
		m.source = m.diagonal
	} else if m.matrix = f.Gradient.Matrix; m.matrix != nil {
		m.inverse = store.Floats(f.N * f.N)
	}
}

func (m *metric) reread() (changed bool) {
	if m.matrix != nil {
		changed, m.revision = m.revision != m.matrix.Revision()+1, m.matrix.Revision()+1
	} else if changed = !slices.Equal(m.diagonal, m.source); changed {
		copy(m.diagonal, m.source)
	}
	if changed {
		m.factored, m.rows = false, 0
	}
	return changed
}

// factorMore does one unit of the factorization. It reports false if P is not safely positive definite.
func (m *metric) factorMore(row, product []float64) bool {
	n := len(m.diagonal)
	if m.factored {
		return true
	}
	if m.matrix == nil {
		for j, entry := range m.diagonal {
			m.reach[j] = 1 / entry
		}
	}
	for work := 0; m.matrix != nil && m.rows < n; work += m.rows * n {
		if work > 8*unitWork {
			return true
		}
		if !m.grow(row, product) {
			return false
		}
	}
	for j, squared := range m.reach {
		if !(squared*m.diagonal[j] <= maxCondition && squared > 0) {
			return false
		}
		m.reach[j] = math.Sqrt(squared)
		m.perReach[j] = 1 / m.reach[j]
	}
	m.factored = true
	return true
}

// grow finds the next row of W, by making a unit vector P-orthogonal to those before, and adds its squares to reach.
func (m *metric) grow(border, product []float64) bool {
	i, n := m.rows, len(m.diagonal)
	if i == 0 {
		clear(m.reach)
	}
	if columns, values := m.matrix.Row(i); len(values) == n {
		border = values
	} else {
		clear(border)
		for e, j := range columns {
			border[j] = values[e]
		}
	}
	above, row, product := m.inverse[:i*n], m.inverse[i*n:][:n], product[:i]
	asm.DenseRows(product, above, border, nil)
	pivot := border[i] - asm.Dot(product, product)
	if !(pivot > 0) {
		return false
	}
	scale := 1 / math.Sqrt(pivot)
	linalg.Scale(product, -scale)
	clear(row)
	asm.AddRows(row, above, product)
	row[i], m.diagonal[i], m.rows = scale, border[i], i+1
	asm.MultiplyAdd(m.reach, row, row, m.reach)
	return true
}

// orthonormal sets dst to W.
func (m *metric) orthonormal(dst []float64) {
	if copy(dst, m.inverse); m.matrix == nil {
		clear(dst)
		for j, reach := range m.reach {
			dst[j*len(m.reach)+j] = reach
		}
	}
}

// times sets dst to Px + c, where c may be nil.
func (m *metric) times(dst, x, c []float64) {
	if m.matrix != nil {
		m.matrix.MultiplyRows(dst, x, c, 0)
		return
	}
	if c == nil {
		clear(dst)
		c = dst
	}
	asm.MultiplyAdd(dst, m.diagonal, x, c)
}

// descent sets dst to −∇f(x).
func (m *metric) descent(dst, x []float64) {
	if m.matrix != nil {
		m.matrix.MultiplyRows(dst, x, m.linear, 0)
		linalg.Scale(dst, -1)
		return
	}
	dst, x, linear := dst[:len(m.diagonal)], x[:len(m.diagonal)], m.linear[:len(m.diagonal)]
	for j, entry := range m.diagonal {
		dst[j] = -(entry*x[j] + linear[j])
	}
}

// size returns the largest entry of x, in units of reach.
func (m *metric) size(x []float64) (largest float64) {
	x = x[:len(m.perReach)]
	for j, weight := range m.perReach {
		largest = linalg.Max(largest, math.Abs(x[j])*weight)
	}
	return largest
}
