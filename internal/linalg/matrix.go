package linalg

import (
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
)

// AddAbs adds |A||x| to dst. A nil matrix is zero.
func AddAbs(dst []float64, a *blocks.Matrix, x []float64) {
	if a == nil {
		return
	}
	if _, columns := a.Shape(); a.IsDense() {
		asm.MagnitudeRows(dst, a.Values()[:len(dst)*columns], x[:columns], dst)
		return
	}
	for i := range dst {
		columns, values := a.Row(i)
		sum := 0.0
		for k, j := range columns {
			sum += math.Abs(values[k] * x[j])
		}
		dst[i] += sum
	}
}

// AddAbsTransposed adds |A|ᵀ|y| to dst. A nil matrix is zero.
func AddAbsTransposed(dst []float64, a *blocks.Matrix, y []float64) {
	if a == nil {
		return
	}
	for i, weight := range y {
		if weight == 0 {
			continue
		}
		columns, values := a.Row(i)
		for k, j := range columns {
			dst[j] += math.Abs(values[k] * weight)
		}
	}
}

// Entry returns a[i][j].
func Entry(a *blocks.Matrix, i, j int) float64 {
	columns, values := a.Row(i)
	if a.IsDense() {
		return values[j]
	}
	if k, found := slices.BinarySearch(columns, int32(j)); found {
		return values[k]
	}
	return 0
}

// IsSymmetric reports whether a semidefinite matrix is symmetric, but for the rounding of a Gram matrix's entries.
func IsSymmetric(a *blocks.Matrix) bool {
	rows, _ := a.Shape()
	for i := range rows {
		columns, values := a.Row(i)
		for k, j := range columns {
			skew := values[k] - Entry(a, int(j), i)
			if skew != 0 && !(math.Abs(skew) <= Rounding*math.Sqrt(Entry(a, i, i))*math.Sqrt(Entry(a, int(j), int(j)))) {
				return false
			}
		}
	}
	return true
}
