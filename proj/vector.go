package proj

import (
	"math"

	"github.com/equisel/equisel/asm"
)

const (
	epsilon        = 0x1p-52
	smallestNormal = 0x1p-1022
)

// rounding bounds, with a factor of two to spare, the error of a sum of n
// rounded terms whose magnitudes add up to scale.
func rounding(n int, scale float64) float64 {
	return float64(n+2) * epsilon * (scale + smallestNormal)
}

func finite(value float64) bool { return math.Abs(value) <= math.MaxFloat64 }

func allFinite(x []float64) bool { return finite(asm.MaxAbs(x)) }

func fill(dst []float64, value float64) []float64 {
	for i := range dst {
		dst[i] = value
	}
	return dst
}

func repeated(value float64, n int) []float64 { return fill(make([]float64, n), value) }

// unlessAliased returns where the trial passes of a search may write:
// to dst, which saves a last pass, or nowhere if that would destroy z.
func unlessAliased(dst, z []float64) []float64 {
	if &dst[0] == &z[0] {
		return nil
	}
	return dst
}

// distance returns ‖x − center‖, free of overflow and underflow in the squares.
// A nil center is the origin.
func distance(x, center []float64) float64 {
	// Above safeSquares, the squares that underflowed are lost in rounding anyway.
	// Otherwise rescale brings every square that matters into range.
	const safeSquares, rescale = 0x1p-900, 0x1p600
	squares := sumSquares(x, center, 1)
	switch {
	case squares < safeSquares:
		return math.Sqrt(sumSquares(x, center, rescale)) / rescale
	case squares > math.MaxFloat64:
		return math.Sqrt(sumSquares(x, center, 1/rescale)) * rescale
	}
	return math.Sqrt(squares)
}

func sumSquares(x, center []float64, scale float64) float64 {
	sum := 0.0
	for i, value := range x {
		if center != nil {
			value -= center[i]
		}
		value *= scale
		sum += value * value
	}
	return sum
}
