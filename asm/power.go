package asm

import "math"

// Power sets dst = x^exponent, entry by entry, for x ≥ 0. The error is at most
// 4 + |exponent| units in the last place; rounding x alone costs |exponent|/2.
// Zero, infinity, NaN and negative x give what [math.Pow] does. dst may be x.
func Power(dst, x []float64, exponent float64) { power(dst, x, exponent) }

// splitLimit is the largest exponent for which mantissa^exponent cannot overflow.
const splitLimit = 1024

// powerGo writes x = m·2^k with m near 1, so that x^y = exp(y·ln m)·2^(k·y),
// and takes the whole part of k·y out exactly. [math.Pow] does not, and loses
// hundreds of units when x is far from 1.
func powerGo(dst, x []float64, exponent float64) {
	agree(len(x) == len(dst))
	head := float64(float32(exponent)) // short enough that k·head is exact
	for i, value := range x {
		if !(value > 0 && value <= math.MaxFloat64 && math.Abs(exponent) <= splitLimit) {
			dst[i] = math.Pow(value, exponent)
			continue
		}
		mantissa, scale := math.Frexp(value)
		if mantissa < math.Sqrt2/2 {
			mantissa, scale = 2*mantissa, scale-1
		}
		k := float64(scale)
		whole := math.RoundToEven(k * head)
		fraction := (k*head - whole) + k*(exponent-head)
		dst[i] = math.Ldexp(math.Exp(fraction*math.Ln2+exponent*math.Log(mantissa)), int(whole))
	}
}
