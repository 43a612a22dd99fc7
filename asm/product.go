package asm

import "math/bits"

// A product is cut into panels, so that the part of B that every row of A meets
// stays in cache, and no call of assembly, which cannot be preempted, is long.
const (
	panelRows    = 256
	panelColumns = 192
	panelDepth   = 64
)

// SubtractProduct sets C −= A·B, the update at the heart of a factorization.
// C is rows × columns, A is rows × depth and B is depth × columns. Each is a
// row-major block whose rows start stride entries apart, and the slices may run
// on past their blocks. C must share no entry with A or B.
func SubtractProduct(c, a, b []float64, rows, columns, depth, stride int) {
	agree(min(rows, columns, depth) >= 0)
	if min(rows, columns, depth) == 0 {
		return
	}
	agree(holdsBlock(c, rows, columns, stride) && holdsBlock(a, rows, depth, stride) && holdsBlock(b, depth, columns, stride))
	for i := 0; i < rows; i += panelRows {
		for k := 0; k < depth; k += panelDepth {
			for j := 0; j < columns; j += panelColumns {
				subtractProduct(c[i*stride+j:], a[i*stride+k:], b[k*stride+j:],
					min(panelRows, rows-i), min(panelColumns, columns-j), min(panelDepth, depth-k), stride)
			}
		}
	}
}

// holdsBlock reports whether a block that is not empty lies inside values.
func holdsBlock(values []float64, rows, columns, stride int) bool {
	high, lastRow := bits.Mul(uint(rows-1), uint(stride))
	return columns <= min(stride, len(values)) && high == 0 && lastRow <= uint(len(values)-columns)
}

func subtractProductGo(c, a, b []float64, rows, columns, depth, stride int) {
	for i := range rows {
		for k, factor := range a[i*stride:][:depth] {
			addScaledGo(c[i*stride:][:columns], -factor, b[k*stride:][:columns])
		}
	}
}
