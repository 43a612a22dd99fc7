package asm

// Step adds weight·x to the running sum of an average, then sets
//
//	dst = x − step·(mapping + regularization·gradient).
//
// dst may be x, mapping or gradient.
func Step(dst, sum, x, mapping, gradient []float64, weight, step, regularization float64) {
	stepFree(dst, sum, x, mapping, gradient, weight, step, regularization)
}

func stepFreeGo(dst, sum, x, mapping, gradient []float64, weight, step, regularization float64) {
	n := len(dst)
	agree(len(sum) == n && len(x) == n && len(mapping) == n && len(gradient) == n)
	for i, value := range x {
		sum[i] += weight * value
		dst[i] = value - step*(mapping[i]+regularization*gradient[i])
	}
}

// StepClamp is [Step] in place followed by [Clamp]: a whole projected step on a box.
func StepClamp(x, sum, mapping, gradient, lower, upper []float64, weight, step, regularization float64) {
	stepClamp(x, sum, mapping, gradient, lower, upper, weight, step, regularization)
}

func stepClampGo(x, sum, mapping, gradient, lower, upper []float64, weight, step, regularization float64) {
	n := len(x)
	agree(len(sum) == n && len(mapping) == n && len(gradient) == n && len(lower) == n && len(upper) == n)
	for i, value := range x {
		sum[i] += weight * value
		x[i] = clamped(value-step*(mapping[i]+regularization*gradient[i]), lower[i], upper[i])
	}
}
