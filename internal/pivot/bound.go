package pivot

import (
	"math"

	"github.com/equisel/equisel/asm"
)

// Gap returns, after Optimal, a proven bound on how far f at the answer lies above the optimal value.
//
// For y = z + tw in X, every equilibrium z + d has F(y)ᵀ(d − tw) ≤ 0. Adding this,
// divided by t, to the bound that strong convexity puts on f gives
//
//	f* ≥ f(z) − F(y)ᵀw + the minimum over the box of (F(z)/t + s)ᵀd + ‖d‖²/2‖P⁻¹‖.
//
// The first loss grows with t, and the noise in F(z) makes the second grow as 1/t².
func (e *Engine) Gap() float64 {
	noise, bent := e.scratch[0], e.scratch[1]
	asm.DenseRows(bent, e.m, e.w, nil)
	t := e.longestStep(bent)
	rounding, offPlanes := worstRounding(e.size), e.offPlanes(t, bent)
	// No entry of M or P is above 4.
	secondNoise := rounding * (asm.MaxAbs(e.c) + 4*math.Sqrt(float64(e.size))*(norm(e.z[:e.n])+norm(e.w)))

	var steady, rising, falling float64
	for j, w := range e.w[:e.n] {
		noise[j] = rounding*e.terms[j] + offPlanes
		steady += (math.Abs(e.first[j])+noise[j])*math.Abs(w) + 2*secondNoise*math.Abs(e.z[j])
		rising += bent[j]*w + secondNoise*math.Abs(w)
		if e.wideSide[j] == 0 {
			falling += noise[j] * noise[j]
		}
	}
	// A cube root to within a factor of two will do.
	if cube := e.softness * falling / rising; cube > 0 && cube < t*t*t {
		_, exponent := math.Frexp(cube)
		t = min(t, math.Ldexp(1, exponent/3))
	}
	slopes := 0.0
	for j, side := range e.side[:e.n] {
		if slope := wrongPart(e.first[j]/t+e.second[j], side) + noise[j]/t + secondNoise; slope > 0 && !e.isPinned(j) {
			slopes += slope * slope
		}
	}
	// Counting the slopes in full, not by half, covers the error in P⁻¹.
	if gap := steady + t*larger(0, rising) + e.softness*slopes; gap >= 0 {
		return gap
	}
	return math.Inf(1)
}

// longestStep returns a t ≤ η that keeps y in the box, and inside the halfspaces that z is clear of.
func (e *Engine) longestStep(bent []float64) float64 {
	t := e.regularization()
	for j, w := range e.w {
		if w != 0 && e.room(j) < 2*t*math.Abs(w) {
			t = e.room(j) / math.Abs(w) / 2
		}
	}
	for k := e.n; k < e.size; k++ {
		if e.wideSide[k] != 0 && !e.isPinned(k) && bent[k] < 0 {
			t = min(t, e.first[k]/-bent[k]/2)
		}
	}
	return t
}

// offPlanes returns the allowance in an entry of F for moving y onto the planes that rounding makes it miss.
func (e *Engine) offPlanes(t float64, bent []float64) (sum float64) {
	for i, pl := range e.planes {
		if k := e.n + i; e.wideSide[k] == 0 {
			side := e.side[k]
			sum += larger(0, wrongPart(e.first[k], side)) + t*larger(0, wrongPart(bent[k], side)) + worstRounding(len(pl.normal))*e.terms[k]
		}
	}
	return sum
}

// worstRounding bounds the rounding in a sum of products, relative to its measured terms.
func worstRounding(count int) float64 { return float64(count+2) * roundoff * (1 + sizeSlack) }
