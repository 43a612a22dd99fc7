package linalg

import (
	"math"
	"runtime"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/arena"
)

const (
	// Roundoff is the relative error of one operation.
	Roundoff = 0x1p-53
	// Rounding is the relative error expected of a short sum of products.
	Rounding = 4 * Roundoff
)

const (
	// hasKernels is false where the compensated kernels are Go loops behind a call.
	hasKernels = runtime.GOARCH == "amd64"
	// A row of fewer than shortRow entries does not repay the call of a kernel.
	shortRow = 4
	// shortScatteredRow is the same for adding to scattered sums, which goes entry by entry.
	shortScatteredRow = 8
)

// Sum is a sum of products in twice the working precision (Ogita, Rump and Oishi).
// Terms is the sum of their magnitudes, to which an error in the data is proportional.
type Sum struct {
	High, Low, Terms float64
}

// SumOf returns the sum with one term.
func SumOf(value float64) Sum { return Sum{High: value, Terms: math.Abs(value)} }

// Value rounds the sum.
func (s Sum) Value() float64 { return s.High + s.Low }

// Plus returns the sum with the term ab added.
func (s Sum) Plus(a, b float64) Sum {
	p := float64(a * b) // the conversion forbids fusing
	t := s.High + p
	v := t - s.High
	// The fused ab − v holds the rounding error of p as well as the part of p that t dropped.
	return Sum{t, s.Low + (s.High - (t - v) + math.FMA(a, b, -v)), s.Terms + math.Abs(p)}
}

// PlusSum returns the sum of two sums.
func (s Sum) PlusSum(t Sum) Sum {
	high := s.High + t.High
	v := high - s.High
	return Sum{high, s.Low + (s.High - (high - v) + (t.High - v)) + t.Low, s.Terms + t.Terms}
}

// PlusRow returns the sum with the product of a sparse row and x added. The columns must ascend strictly.
func (s Sum) PlusRow(columns []int32, values, x []float64) Sum {
	values = values[:len(columns)]
	if !hasKernels || len(columns) < shortRow {
		for k, j := range columns {
			s = s.Plus(values[k], x[j])
		}
		return s
	}
	if first, end := span(columns); end-first == len(columns) {
		columns, x = nil, slices.Clip(x)[first:end]
	}
	s.High, s.Low, s.Terms = asm.CompensatedDot(s.High, s.Low, s.Terms, columns, values, x)
	return s
}

// span returns the range that ascending columns cover. They are contiguous if they are as many.
func span(columns []int32) (first, end int) {
	return int(columns[0]), int(columns[len(columns)-1]) + 1
}

// Sums is a vector of sums.
type Sums struct {
	High, Low, Terms []float64
}

// NewSums takes n of them from the arena.
func NewSums(n int, store *arena.Arena) Sums {
	all := store.Floats(3 * n)
	return Sums{all[:n:n], all[n : 2*n : 2*n], all[2*n:]}
}

// At returns entry i.
func (v *Sums) At(i int) Sum { return Sum{v.High[i], v.Low[i], v.Terms[i]} }

// Set replaces entry i.
func (v *Sums) Set(i int, s Sum) { v.High[i], v.Low[i], v.Terms[i] = s.High, s.Low, s.Terms }

// Clear makes every sum zero.
func (v *Sums) Clear() {
	clear(v.High)
	clear(v.Low)
	clear(v.Terms)
}

// AddProduct adds the product of a matrix and x, up to a count of its rows.
func (v *Sums) AddProduct(m *blocks.Matrix, x []float64, count int) {
	rows, width := m.Shape()
	rows = min(rows, count)
	high, low, terms := v.High[:rows], v.Low[:rows], v.Terms[:rows]
	if m.IsDense() {
		values, x := m.Values(), x[:width]
		for i := range high {
			high[i], low[i], terms[i] = asm.CompensatedDot(high[i], low[i], terms[i], nil, values[i*width:][:width], x)
		}
		return
	}
	for i := range high {
		columns, values := m.Row(i)
		s := Sum{high[i], low[i], terms[i]}.PlusRow(columns, values, x)
		high[i], low[i], terms[i] = s.High, s.Low, s.Terms
	}
}

// AddTransposed adds the combination y of a matrix's rows, from the first given.
func (v *Sums) AddTransposed(m *blocks.Matrix, y []float64, first int) {
	for i, weight := range y {
		if weight == 0 {
			continue
		}
		if columns, values := m.Row(first + i); len(values) == len(v.High) {
			asm.CompensatedAddScaled(v.High, v.Low, v.Terms, weight, nil, values)
		} else {
			v.AddRow(weight, columns, values)
		}
	}
}

// AddRow adds a multiple of a sparse row. The columns must ascend strictly.
func (v *Sums) AddRow(weight float64, columns []int32, values []float64) {
	values = values[:len(columns)]
	if hasKernels && len(columns) >= shortRow {
		if first, end := span(columns); end-first == len(columns) {
			asm.CompensatedAddScaled(slices.Clip(v.High)[first:end], v.Low[first:end], v.Terms[first:end], weight, nil, values)
			return
		}
		if len(columns) >= shortScatteredRow {
			asm.CompensatedAddScaled(v.High, v.Low, v.Terms, weight, columns, values)
			return
		}
	}
	high, low, terms := v.High, v.Low[:len(v.High)], v.Terms[:len(v.High)]
	for k, j := range columns {
		s := Sum{high[j], low[j], terms[j]}.Plus(weight, values[k])
		high[j], low[j], terms[j] = s.High, s.Low, s.Terms
	}
}
