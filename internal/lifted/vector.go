package lifted

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
)

func scale(v []float64, factor float64) {
	for i := range v {
		v[i] *= factor
	}
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// Finite reports whether every entry is.
func Finite(v []float64) bool { return finite(asm.MaxAbs(v)) }

func clamp(v, lower, upper float64) float64 {
	if v < lower {
		return lower
	}
	if v > upper {
		return upper
	}
	return v
}

func fill(v []float64, value float64) {
	for i := range v {
		v[i] = value
	}
}

func maxProduct(a, b []float64) (largest float64) {
	for i, v := range a {
		if product := math.Abs(v * b[i]); product > largest {
			largest = product
		}
	}
	return largest
}

// quotient is a/b, or 0 where b is.
func quotient(a, b float64) float64 {
	if b == 0 {
		return 0
	}
	return a / b
}

func firstPositive(values ...float64) float64 {
	for _, v := range values {
		if v > 0 {
			return v
		}
	}
	return 0
}

// addAbs adds |A||x| to dst. A nil matrix is zero.
func addAbs(dst []float64, a *blocks.Matrix, x []float64) {
	if a == nil {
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

// addAbsTransposed adds |A|ᵀ|y| to dst. A nil matrix is zero.
func addAbsTransposed(dst []float64, a *blocks.Matrix, y []float64) {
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
