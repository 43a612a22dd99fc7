package asm

import "math"

// Clamp sets dst to z moved into [lower, upper]. NaN in z stays NaN; the
// bounds must not be NaN. dst may be z.
func Clamp(dst, z, lower, upper []float64) { clamp(dst, z, lower, upper) }

func clampGo(dst, z, lower, upper []float64) {
	agree(len(z) == len(dst) && len(lower) == len(dst) && len(upper) == len(dst))
	for i := range dst {
		dst[i] = clamped(z[i], lower[i], upper[i])
	}
}

// clamped lets NaN through, since it fails both comparisons.
func clamped(value, lower, upper float64) float64 {
	if value < lower {
		value = lower
	}
	if value > upper {
		value = upper
	}
	return value
}

// SimplexPass is one trial of the root search that projects on a simplex. It
// sets dst = max(z − shift, 0) and returns the sum of those entries and how
// many are positive. NaN in z reaches dst and the sum. dst may be z, or nil
// when only the sums are wanted.
func SimplexPass(dst, z []float64, shift float64) (sum, count float64) {
	return simplexPass(dst, z, shift)
}

func simplexPassGo(dst, z []float64, shift float64) (sum, count float64) {
	agree(dst == nil || len(dst) == len(z))
	for i := range z {
		value := z[i] - shift
		if value > 0 {
			count++
		} else if value < 0 {
			value = 0
		}
		sum += value
		if dst != nil {
			dst[i] = value
		}
	}
	return sum, count
}

// PlanePass is one trial of the root search that projects on a box cut by a
// hyperplane. It sets dst to z − shift·normal, clamped as by [Clamp], and
// returns level = normalᵀdst and the rate at which that falls as shift grows:
// slope = Σ normal² over the entries strictly between their bounds. dst may be
// z, or nil when only the sums are wanted.
func PlanePass(dst, z, normal, lower, upper []float64, shift float64) (level, slope float64) {
	return planePass(dst, z, normal, lower, upper, shift)
}

func planePassGo(dst, z, normal, lower, upper []float64, shift float64) (level, slope float64) {
	n := len(z)
	agree(dst == nil || len(dst) == n)
	agree(len(normal) == n && len(lower) == n && len(upper) == n)
	for i, a := range normal {
		value := z[i] - float64(shift*a) // never fused, so that all levels clamp the same entries
		if lower[i] < value && value < upper[i] {
			slope += a * a
		} else {
			value = clamped(value, lower[i], upper[i])
		}
		level += a * value
		if dst != nil {
			dst[i] = value
		}
	}
	return level, slope
}

// PlaneNewton takes one Newton step of that search, from shift towards the level
// offset, or stays at shift if the slope there is zero. It sets dst as [PlanePass]
// does at the next shift, and returns that shift, level = normalᵀdst, and
// magnitude = Σ|normalᵢ·dstᵢ|, which bounds the rounding in the level. dst may be z.
func PlaneNewton(dst, z, normal, lower, upper []float64, shift, offset float64) (next, level, magnitude float64) {
	return planeNewton(dst, z, normal, lower, upper, shift, offset)
}

func planeNewtonGo(dst, z, normal, lower, upper []float64, shift, offset float64) (next, level, magnitude float64) {
	agree(len(dst) == len(z))
	if level, slope := planePassGo(nil, z, normal, lower, upper, shift); slope > 0 {
		shift += (level - offset) / slope
	}
	for i, a := range normal {
		dst[i] = clamped(z[i]-float64(shift*a), lower[i], upper[i])
		term := a * dst[i]
		level += term
		magnitude += math.Abs(term)
	}
	return shift, level, magnitude
}
