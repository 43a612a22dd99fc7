package asm

import (
	"math"
	"math/bits"
)

// DenseRows sets dst = rows·x + offset, where rows holds len(dst) rows of
// len(x) entries, one after another. offset may be nil or dst.
func DenseRows(dst, rows, x, offset []float64) { denseRows(dst, rows, x, offset) }

func denseRowsGo(dst, rows, x, offset []float64) {
	agree(isProduct(len(rows), len(dst), len(x)))
	agree(offset == nil || len(offset) == len(dst))
	for i := range dst {
		sum := dotGo(rows[i*len(x):][:len(x)], x)
		if offset != nil {
			sum += offset[i]
		}
		dst[i] = sum
	}
}

// MagnitudeRows is [DenseRows] for the magnitudes of the entries of rows and x:
// the terms to which the rounding of that product is proportional.
func MagnitudeRows(dst, rows, x, offset []float64) { magnitudeRows(dst, rows, x, offset) }

func magnitudeRowsGo(dst, rows, x, offset []float64) {
	agree(isProduct(len(rows), len(dst), len(x)))
	agree(offset == nil || len(offset) == len(dst))
	for i := range dst {
		sum := 0.0
		for j, entry := range rows[i*len(x):][:len(x)] {
			sum += math.Abs(entry * x[j])
		}
		if offset != nil {
			sum += offset[i]
		}
		dst[i] = sum
	}
}

// AddRows adds Σ weights[i]·(row i) to dst, where rows holds len(weights) rows
// of len(dst) entries: the product with the transposed matrix.
func AddRows(dst, rows, weights []float64) { addRows(dst, rows, weights) }

func addRowsGo(dst, rows, weights []float64) {
	agree(isProduct(len(rows), len(weights), len(dst)))
	for i, weight := range weights {
		addScaledGo(dst, weight, rows[i*len(dst):][:len(dst)])
	}
}

// AddOuter adds weights[i]·x to row i, where rows holds len(weights) rows of
// len(x) entries: an update of rank one.
func AddOuter(rows, weights, x []float64) { addOuter(rows, weights, x) }

func addOuterGo(rows, weights, x []float64) {
	agree(isProduct(len(rows), len(weights), len(x)))
	for i, weight := range weights {
		addScaledGo(rows[i*len(x):][:len(x)], weight, x)
	}
}

// isProduct reports whether size = rows·columns, without overflow.
func isProduct(size, rows, columns int) bool {
	high, low := bits.Mul(uint(rows), uint(columns))
	return high == 0 && low == uint(size)
}

// SparseRows sets dst = A·x + offset, where row i of A has the entries
// values[k] in columns[k], for starts[i] ≤ k < starts[i+1]. So starts has
// len(dst)+1 entries, and a part of it selects a block of rows. offset may be
// nil or dst. An index out of range panics, with dst partly written.
func SparseRows(dst []float64, starts, columns []int32, values, x, offset []float64) {
	if !sparseRows(dst, starts, columns, values, x, offset) {
		panic(badIndex)
	}
}

// sparseRowsGo reports whether every index was in range.
func sparseRowsGo(dst []float64, starts, columns []int32, values, x, offset []float64) bool {
	agree(len(starts) == len(dst)+1 && len(columns) == len(values))
	agree(offset == nil || len(offset) == len(dst))
	for i := range dst {
		start, end := int(starts[i]), int(starts[i+1])
		if start < 0 || start > end || end > len(values) {
			return false
		}
		sum := 0.0
		for k := start; k < end; k++ {
			column := uint(columns[k])
			if column >= uint(len(x)) {
				return false
			}
			sum += values[k] * x[column]
		}
		if offset != nil {
			sum += offset[i]
		}
		dst[i] = sum
	}
	return true
}
