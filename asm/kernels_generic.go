//go:build purego || !(amd64 || arm64)

package asm

func vectorLevels() []string { return nil }

func dot(x, y []float64) float64 { return dotGo(x, y) }

func addScaled(dst []float64, alpha float64, x []float64) { addScaledGo(dst, alpha, x) }

func combine(dst, x []float64, alpha float64, y []float64) { combineGo(dst, x, alpha, y) }

func multiplyAdd(dst, a, x, b []float64) { multiplyAddGo(dst, a, x, b) }

func multiplyCombined(dst, a, x []float64, alpha float64, y, b []float64) {
	multiplyCombinedGo(dst, a, x, alpha, y, b)
}

func maxAbs(x []float64) float64 { return maxAbsGo(x) }

func stepFree(dst, sum, x, mapping, gradient []float64, weight, step, regularization float64) float64 {
	return stepFreeGo(dst, sum, x, mapping, gradient, weight, step, regularization)
}

func stepClamp(x, sum, mapping, gradient, lower, upper []float64, weight, step, regularization float64) float64 {
	return stepClampGo(x, sum, mapping, gradient, lower, upper, weight, step, regularization)
}

func clamp(dst, z, lower, upper []float64) { clampGo(dst, z, lower, upper) }

func simplexPass(dst, z []float64, shift float64) (sum, count float64) {
	return simplexPassGo(dst, z, shift)
}

func planePass(dst, z, normal, lower, upper []float64, shift float64) (level, slope float64) {
	return planePassGo(dst, z, normal, lower, upper, shift)
}

func planeNewton(dst, z, normal, lower, upper []float64, shift, offset float64) (next, level, magnitude float64) {
	return planeNewtonGo(dst, z, normal, lower, upper, shift, offset)
}

func denseRows(dst, rows, x, offset []float64) { denseRowsGo(dst, rows, x, offset) }

func magnitudeRows(dst, rows, x, offset []float64) { magnitudeRowsGo(dst, rows, x, offset) }

func addOuter(rows, weights, x []float64) { addOuterGo(rows, weights, x) }

func addRows(dst, rows, weights []float64) { addRowsGo(dst, rows, weights) }

func sparseRows(dst []float64, starts, columns []int32, values, x, offset []float64) bool {
	return sparseRowsGo(dst, starts, columns, values, x, offset)
}

func power(dst, x []float64, exponent float64) { powerGo(dst, x, exponent) }

func subtractProduct(c, a, b []float64, rows, columns, depth, stride int) {
	subtractProductGo(c, a, b, rows, columns, depth, stride)
}

func compensatedDot(high, low, terms float64, columns []int32, values, x []float64) (newHigh, newLow, newTerms float64) {
	return compensatedDotGo(high, low, terms, columns, values, x)
}

func compensatedAddScaled(high, low, terms []float64, alpha float64, columns []int32, values []float64) bool {
	return compensatedAddScaledGo(high, low, terms, alpha, columns, values)
}
