package rational

import (
	"math"
	"slices"
)

const (
	zeroError = 1e-13   // the solver takes this fraction of a sum's terms for zero
	lastBits  = 0x1p-50 // four units in the last place
)

// sizes returns how large each entry of x would have to be to match the terms of
// every row that it is in, but no more than the largest entry.
func (p Problem) sizes(x []float64) []float64 {
	sizes, largest := each(x, math.Abs), normInf(x)
	planes := each(p.planes(), func(r row) []float64 { return r.a })
	for _, a := range slices.Concat(p.Mapping.Matrix, p.Objective.Matrix, planes) {
		terms := absDot(a, x)
		for i, entry := range a {
			if entry != 0 {
				sizes[i] = max(sizes[i], min(terms/math.Abs(entry), largest))
			}
		}
	}
	return sizes
}

// noise returns what rounding may leave in each entry of x in place of a zero: from
// the rows that it is in, through the answer's face, or as the last bits of x itself.
// Those are the bits of an ordinary entry, of size 1 at most, so that a large entry
// hides nothing. An answer at the origin has no scale of its own to hold the noise to.
func (p Problem) noise(a Answer, x []float64) []float64 {
	size := normInf(a.X)
	if size == 0 {
		size = math.Inf(1)
	}
	noise := each(p.sizes(x), func(v float64) float64 { return max(zeroError*v, lastBits*min(size, 1)) })
	for i, drift := range a.xDrift {
		noise[i] = max(noise[i], min(drift, negligible*size))
	}
	return noise
}

// zeroEntries keeps the noise of those entries of x that are within it of zero.
// The others are terms in their own right, which the relative tolerances cover.
func zeroEntries(x, noise []float64) []float64 {
	kept := make([]float64, len(x))
	for i := range x {
		if math.Abs(x[i]) <= noise[i] {
			kept[i] = noise[i]
		}
	}
	return kept
}
