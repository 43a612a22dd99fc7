package asm

import "math"

// CompensatedDot adds Σ values[k]·x[columns[k]] to the sum high + low, in twice
// the working precision (Ogita, Rump and Oishi), and the magnitudes of those
// products to terms. If columns is nil it adds Σ values[k]·x[k] instead, over
// vectors of one length. A column out of range panics.
//
// high is a plain floating-point sum and low gathers its rounding errors.
// Barring underflow, n products added to zero leave an error in high + low of
// at most about n²·2⁻¹⁰⁶·terms, and typically below 2⁻¹⁰⁴·terms. A product or a
// partial sum that is not finite makes low NaN.
func CompensatedDot(high, low, terms float64, columns []int32, values, x []float64) (newHigh, newLow, newTerms float64) {
	return compensatedDot(high, low, terms, columns, values, x)
}

func compensatedDotGo(high, low, terms float64, columns []int32, values, x []float64) (newHigh, newLow, newTerms float64) {
	if columns == nil {
		agree(len(x) == len(values))
		for k, value := range values {
			high, low, terms = plusProduct(high, low, terms, value, x[k])
		}
		return high, low, terms
	}
	agree(len(columns) == len(values))
	for k, value := range values {
		j := uint(columns[k])
		if j >= uint(len(x)) {
			panic(badIndex)
		}
		high, low, terms = plusProduct(high, low, terms, value, x[j])
	}
	return high, low, terms
}

// CompensatedAddScaled adds alpha·values[k] to the sum high[j] + low[j], and its
// magnitude to terms[j], as [CompensatedDot] adds one product. Here j is
// columns[k], or k if columns is nil, in which case values is as long as the
// other three. A column out of range panics, with the sums partly written.
func CompensatedAddScaled(high, low, terms []float64, alpha float64, columns []int32, values []float64) {
	if !compensatedAddScaled(high, low, terms, alpha, columns, values) {
		panic(badIndex)
	}
}

// compensatedAddScaledGo reports whether every column was in range.
func compensatedAddScaledGo(high, low, terms []float64, alpha float64, columns []int32, values []float64) bool {
	agree(len(low) == len(high))
	agree(len(terms) == len(high))
	if columns == nil {
		agree(len(values) == len(high))
		for k, value := range values {
			high[k], low[k], terms[k] = plusProduct(high[k], low[k], terms[k], alpha, value)
		}
		return true
	}
	agree(len(columns) == len(values))
	for k, value := range values {
		j := uint(columns[k])
		if j >= uint(len(high)) {
			return false
		}
		high[j], low[j], terms[j] = plusProduct(high[j], low[j], terms[j], alpha, value)
	}
	return true
}

// plusProduct is Knuth's two-sum of high and ab. The sum takes in the share v of
// the product, and one fused ab − v gives both what it dropped and what the
// multiplication did.
func plusProduct(high, low, terms, a, b float64) (_, _, _ float64) {
	product := float64(a * b) // the conversion forbids fusing
	sum := high + product
	v := sum - high
	return sum, low + (high - (sum - v) + math.FMA(a, b, -v)), terms + math.Abs(product)
}
