package activeset

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// inverseCholesky is the lower triangular W with W·S·Wᵀ = I, for a positive
// definite S that grows and shrinks by its last row. Keeping the inverse turns
// every solve into two matrix products.
type inverseCholesky struct {
	size, width int
	entries     []float64 // row by row
	product     []float64
}

func newInverseCholesky(width int, store *arena.Arena) inverseCholesky {
	return inverseCholesky{width: width, entries: store.Floats(width * width), product: store.Floats(width)}
}

func (w *inverseCholesky) row(i int) []float64 { return w.entries[i*w.width:][:w.width] }

func (w *inverseCholesky) rows() []float64 { return w.entries[:w.size*w.width] }

// grow borders S with a finite row of the full width, and reports whether S is still positive definite.
func (w *inverseCholesky) grow(border []float64) bool {
	i := w.size
	l, row := w.product[:i], w.row(i)
	asm.DenseRows(l, w.rows(), border, nil)
	pivot := border[i] - asm.Dot(l, l)
	if !(pivot > 0) {
		return false
	}
	inverse := 1 / math.Sqrt(pivot)
	linalg.Scale(l, -inverse)
	clear(row)
	asm.AddRows(row, w.rows(), l)
	row[i] = inverse
	w.size++
	return true
}

// solve overwrites x with S⁻¹x, and noise, a bound on the error in x, with one on the result's.
func (w *inverseCholesky) solve(x, noise []float64) {
	for i := w.size - 1; i >= 0; i-- {
		sum, bound := 0.0, 0.0
		for j, entry := range w.row(i)[:i+1] {
			sum += entry * x[j]
			bound += math.Abs(entry) * noise[j]
		}
		x[i], noise[i] = sum, bound
	}
	for i := range w.size {
		value, bound := x[i], noise[i]
		x[i], noise[i] = 0, 0
		for j, entry := range w.row(i)[:i+1] {
			x[j] += entry * value
			noise[j] += math.Abs(entry) * bound
		}
	}
}

// columnNorms sets dst to the norms of the columns of a matrix whose rows lie width apart.
func columnNorms(dst, rows []float64, width int) {
	clear(dst)
	for ; len(rows) > 0; rows = rows[width:] {
		asm.MultiplyAdd(dst, rows[:len(dst)], rows[:len(dst)], dst)
	}
	for j, sum := range dst {
		dst[j] = math.Sqrt(sum)
	}
}
