package definite

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
)

// The factor may take a fixed allowance, which covers every pattern up to about
// 800 variables, plus a multiple of the stored entries, which covers dense
// matrices up to 3000.
const (
	freeEntries     = 1e6
	entriesPerValue = 2
	freeWork        = 1e8 // multiply-adds
	workPerValue    = 500
)

// envelope is a Cholesky factor L stored by rows, each from its first nonzero
// to the diagonal. Fill stays inside that, and all the work is dot products. A dense
// one has Lᵀ beside it in a square, so that whole blocks can be multiplied.
type envelope struct {
	position []int32 // of each variable in the order of elimination
	starts   []int   // of each row in values
	values   []float64
	width    int // of the longest row
	square   bool
}

// newEnvelope returns nil if the factor is over budget.
func newEnvelope(m *blocks.Matrix) *envelope {
	n, _ := m.Shape()
	e := &envelope{position: narrowOrder(m), starts: make([]int, n+1), square: m.IsDense()}
	stored := float64(len(m.Values()))
	entries, work := 0.0, 0.0
	for i, r := range reaches(m, e.position) {
		length := float64(r) + 1
		entries += length
		work += length * length / 2
		if entries > freeEntries+entriesPerValue*stored || work > freeWork+workPerValue*stored {
			return nil
		}
		e.starts[i+1] = int(entries)
		e.width = max(e.width, int(length))
	}
	if e.square {
		e.starts[n] = n * n
	}
	e.values = make([]float64, e.starts[n])
	return e
}

// reaches returns how far each row of the factor extends to the left of its diagonal.
func reaches(m *blocks.Matrix, position []int32) []int32 {
	if m.IsDense() {
		return position // the natural order, and every row is full
	}
	reach := make([]int32, len(position))
	for i, p := range position {
		columns, _ := m.Row(i)
		for _, j := range columns {
			row, column := max(p, position[j]), min(p, position[j])
			reach[row] = max(reach[row], row-column)
		}
	}
	return reach
}

// row returns row i of L and the column at which it begins.
func (e *envelope) row(i int) (values []float64, first int) {
	if e.square {
		return e.values[i*e.width:][:i+1], 0
	}
	values = e.values[e.starts[i]:e.starts[i+1]]
	return values, i + 1 - len(values)
}

// roundingBound bounds ‖LLᵀ − A‖₂ for a computed factor of an A whose diagonal is
// at most 1: an entry is a sum of width terms, and a row has under 2·width entries.
func (e *envelope) roundingBound() float64 {
	return float64(e.width+8) * float64(min(2*e.width, len(e.position))) * epsilon
}

// load sets the envelope to the lower triangle of DSD.
func (e *envelope) load(m *blocks.Matrix, scale []float64) {
	clear(e.values)
	for i, p := range e.position {
		columns, values := m.Row(i)
		for k, j := range columns {
			row, column := int(max(p, e.position[j])), int(min(p, e.position[j]))
			share := values[k] * scale[i] * scale[j]
			if row != column {
				share /= 2
			}
			e.values[e.starts[row+1]-1-(row-column)] += share
		}
	}
}

// factorize reports whether D(S − μI)D + diag(shift) has a Cholesky factor.
func (e *envelope) factorize(m *blocks.Matrix, scale, shift []float64, mu float64) bool {
	if e.square {
		return e.factorizeSquare(m.Values(), scale, shift, mu)
	}
	e.load(m, scale)
	for i, p := range e.position {
		e.values[e.starts[p+1]-1] += shift[i] - mu*scale[i]*scale[i]
	}
	for i := range e.position {
		row, first := e.row(i)
		for j := first; j < i; j++ {
			above, aboveFirst := e.row(j)
			from := max(first, aboveFirst)
			known := asm.Dot(row[from-first:j-first], above[from-aboveFirst:j-aboveFirst])
			row[j-first] = (row[j-first] - known) / above[j-aboveFirst]
		}
		last := i - first
		pivot := row[last] - asm.Dot(row[:last], row[:last])
		if pivot <= 0 || math.IsNaN(pivot) {
			return false
		}
		row[last] = math.Sqrt(pivot)
	}
	return true
}

// factorizeSquare finds the rows of Lᵀ a strip at a time, from the strips before.
func (e *envelope) factorizeSquare(m, scale, shift []float64, mu float64) bool {
	const strip = 8
	a, n := e.values, len(scale)
	for i, left := range scale {
		row, entries := a[i*n+i:][:n-i], m[i*n+i:][:n-i]
		for k, right := range scale[i:] {
			row[k] = entries[k]*left*right/2 + m[(i+k)*n+i]*right*left/2
		}
		row[0] += shift[i] - mu*left*left
	}
	for i := range n {
		first, row := i-i%strip, a[i*n+i:][:n-i]
		if i == first {
			asm.SubtractProduct(a[i*n+i:], a[i*n:], a[i:], min(strip, n-i), n-i, i, n)
		}
		if asm.SubtractProduct(row, a[i*n+first:], a[first*n+i:], 1, n-i, i-first, n); !(row[0] > 0) {
			return false
		}
		factor := 1 / math.Sqrt(row[0])
		for k, entry := range row {
			row[k], a[(i+k)*n+i] = factor*entry, factor*entry
		}
	}
	return true
}

// solve replaces v by (LLᵀ)⁻¹v.
func (e *envelope) solve(v, work []float64) {
	for i, p := range e.position {
		work[p] = v[i]
	}
	for i := range work {
		row, first := e.row(i)
		work[i] = (work[i] - asm.Dot(row[:i-first], work[first:i])) / row[i-first]
	}
	for i := len(work) - 1; i >= 0; i-- {
		row, first := e.row(i)
		work[i] /= row[i-first]
		asm.AddScaled(work[first:i], -work[i], row[:i-first])
	}
	for i, p := range e.position {
		v[i] = work[p]
	}
}
