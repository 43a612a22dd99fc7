package asm

import "math"

// Dot returns xᵀy.
func Dot(x, y []float64) float64 { return dot(x, y) }

func dotGo(x, y []float64) (sum float64) {
	agree(len(y) == len(x))
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}

// AddScaled adds alpha·x to dst, which may be x.
func AddScaled(dst []float64, alpha float64, x []float64) { addScaled(dst, alpha, x) }

func addScaledGo(dst []float64, alpha float64, x []float64) {
	agree(len(x) == len(dst))
	for i := range dst {
		dst[i] += alpha * x[i]
	}
}

// Combine sets dst = x + alpha·y. dst may be x or y.
func Combine(dst, x []float64, alpha float64, y []float64) { combine(dst, x, alpha, y) }

func combineGo(dst, x []float64, alpha float64, y []float64) {
	agree(len(x) == len(dst))
	agree(len(y) == len(dst))
	for i := range dst {
		dst[i] = x[i] + alpha*y[i]
	}
}

// MultiplyAdd sets dst = a∘x + b, entry by entry. dst may be any of the inputs.
func MultiplyAdd(dst, a, x, b []float64) { multiplyAdd(dst, a, x, b) }

func multiplyAddGo(dst, a, x, b []float64) {
	agree(len(a) == len(dst) && len(x) == len(dst) && len(b) == len(dst))
	for i := range dst {
		dst[i] = a[i]*x[i] + b[i]
	}
}

// MultiplyCombined sets dst = a∘(x + alpha·y) + b, which is [Combine] and
// [MultiplyAdd] in one pass. dst may be any of the inputs.
func MultiplyCombined(dst, a, x []float64, alpha float64, y, b []float64) {
	multiplyCombined(dst, a, x, alpha, y, b)
}

func multiplyCombinedGo(dst, a, x []float64, alpha float64, y, b []float64) {
	agree(len(a) == len(dst) && len(x) == len(dst) && len(y) == len(dst) && len(b) == len(dst))
	for i := range dst {
		dst[i] = a[i]*(x[i]+alpha*y[i]) + b[i]
	}
}

// MaxAbs returns the largest magnitude in x: 0 if x is empty, NaN if any entry is.
func MaxAbs(x []float64) float64 { return maxAbs(x) }

func maxAbsGo(x []float64) float64 {
	// Magnitudes order as their bits do, with NaN above infinity.
	var largest uint64
	for _, value := range x {
		largest = max(largest, math.Float64bits(value)&^(1<<63))
	}
	return math.Float64frombits(largest)
}
