package asm

import "math"

// Step adds weight·x to the running sum of an average, then sets
//
//	dst = x − step·(mapping + regularization·gradient).
//
// It returns Σ|dst|, which is finite only if the whole step is. dst may be x,
// mapping or gradient.
func Step(dst, sum, x, mapping, gradient []float64, weight, step, regularization float64) (magnitude float64) {
	return stepFree(dst, sum, x, mapping, gradient, weight, step, regularization)
}

func stepFreeGo(dst, sum, x, mapping, gradient []float64, weight, step, regularization float64) (magnitude float64) {
	n := len(dst)
	agree(len(sum) == n && len(x) == n && len(mapping) == n && len(gradient) == n)
	for i, value := range x {
		moved := value - step*(mapping[i]+regularization*gradient[i])
		sum[i] += weight * value
		dst[i] = moved
		magnitude += math.Abs(moved)
	}
	return magnitude
}

// StepClamp is [Step] in place followed by [Clamp]: a whole projected step on a
// box. It returns the magnitude before the clamp, so that an infinite step
// does not pass for one that reached a bound.
func StepClamp(x, sum, mapping, gradient, lower, upper []float64, weight, step, regularization float64) (magnitude float64) {
	return stepClamp(x, sum, mapping, gradient, lower, upper, weight, step, regularization)
}

func stepClampGo(x, sum, mapping, gradient, lower, upper []float64, weight, step, regularization float64) (magnitude float64) {
	n := len(x)
	agree(len(sum) == n && len(mapping) == n && len(gradient) == n && len(lower) == n && len(upper) == n)
	for i, value := range x {
		moved := value - step*(mapping[i]+regularization*gradient[i])
		sum[i] += weight * value
		x[i] = clamped(moved, lower[i], upper[i])
		magnitude += math.Abs(moved)
	}
	return magnitude
}
