package definite

import (
	"math"
	"slices"

	"github.com/equisel/equisel/blocks"
)

const (
	// relativeError is the most by which an entry moves when it is rounded to single
	// precision (2⁻²⁴), to eight digits (5e-8), or to one and then the other.
	relativeError = 0x1p-23
	// decimalError is half a unit of the sixth decimal, to which %f rounds.
	decimalError = 5e-7

	smallestNormal = 0x1p-1022
)

// NearlyConvex is [Tester.Convex], but also accepts a matrix that a convex one may have
// been rounded to. It then sets Shift, and leaves Least at 0.
//
// Let rounding have added E to a semidefinite matrix, with |DED| ≤ B entry by entry. Then
// DED + diag(B·1) is diagonally dominant, so DSD + diag(B·1) is semidefinite. A matrix
// for which it is not is indefinite by more than rounding explains, whatever its size.
func (t *Tester) NearlyConvex(m *blocks.Matrix) Verdict {
	if verdict := t.Convex(m); verdict.Flaw == None {
		return verdict
	}
	absolute := 0.0
	if hasSixDecimals(m.Values()) {
		absolute = decimalError
	}
	// Mirror images that agreed to double precision can still be rounded in opposite directions.
	peak := slices.Max(t.scale)
	if verdict := t.symmetry(m, tolerance+2*(relativeError+min(absolute*peak*peak, absolute))); verdict.Flaw != None {
		return verdict
	}
	if verdict := t.allowForRounding(m, absolute); verdict.Flaw != None {
		return verdict
	}
	switch {
	case t.refute(m, t.shift):
		return Verdict{Flaw: Indefinite}
	case t.factor == nil:
		return Verdict{Shift: t.gershgorinShift(m)}
	}
	return Verdict{Shift: t.leastShift(m)}
}

func hasSixDecimals(values []float64) bool {
	for _, value := range values {
		if math.Round(value*1e6)/1e6 != value {
			return false
		}
	}
	return true
}

// entryError is the entry of B for a value in row i and column j. The absolute error
// counts only up to six digits of the scaled matrix, or it would excuse any small one.
func (t *Tester) entryError(value, absolute float64, i, j int) float64 {
	if value == 0 {
		return 0
	}
	return relativeError*(math.Abs(value)*t.scale[i]*t.scale[j]) + min(absolute*t.scale[i]*t.scale[j], absolute)
}

// allowForRounding sets t.shift to tolerance + B·1. On the way it looks for a principal
// minor of order 1 or 2 that is negative however its own entries were rounded.
func (t *Tester) allowForRounding(m *blocks.Matrix, absolute float64) Verdict {
	largest := t.work[0] // that each diagonal entry may have been
	for i, scale := range t.scale {
		entry, _ := Entry(m, i, i)
		if t.diagonal[i] = entry * scale * scale; t.diagonal[i] < -tolerance { // rounding keeps a sign
			return Verdict{Flaw: NegativeDiagonal, Row: i, Column: i}
		}
		largest[i] = t.diagonal[i] + t.entryError(entry, absolute, i, i) + tolerance
	}
	shift := t.uniformShift(tolerance)
	for i, scale := range t.scale {
		columns, values := m.Row(i)
		for k, column := range columns {
			j := int(column)
			bound := t.entryError(values[k], absolute, i, j)
			least := math.Abs(values[k])*scale*t.scale[j] - bound
			if j != i && least > 0 && least*least > largest[i]*largest[j] {
				return Verdict{Flaw: NegativePair, Row: i, Column: j}
			}
			shift[i] += bound / 2 // an entry of M is half of two entries of S
			shift[j] += bound / 2
		}
	}
	return Verdict{}
}

// leastShift returns an ε with S + εI proven semidefinite, given that DSD + diag(t.shift) has a
// factor. It bisects the exponent, and ends within a factor of 2 of the least that can be proved.
func (t *Tester) leastShift(m *blocks.Matrix) float64 {
	// A computed factor of A proves that A + margin·diag(A) is semidefinite.
	margin := t.factor.roundingBound()
	low, high := math.MaxFloat64, smallestNormal
	for i, scale := range t.scale {
		low = min(low, tolerance/scale/scale) // with less, Convex would have accepted S
		high = max(high, (t.shift[i]+2*margin)/scale/scale)
		t.shift[i] = -margin * math.Abs(t.diagonal[i])
	}
	for low = max(low, smallestNormal); high > 2*low; {
		if middle := math.Sqrt(low) * math.Sqrt(high); t.factor.factorize(m, t.scale, t.shift, -middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high * (1 + margin)
}

// gershgorinShift returns the ε that makes S + εI diagonally dominant. It can be far
// more than is needed, but nothing less is proven without a factorization.
func (t *Tester) gershgorinShift(m *blocks.Matrix) float64 {
	radius := t.work[0]
	clear(radius)
	for i := range radius {
		columns, values := m.Row(i)
		for k, j := range columns {
			if int(j) != i {
				radius[i] += math.Abs(values[k]) / 2
				radius[j] += math.Abs(values[k]) / 2
			}
		}
	}
	grow := 1 + float64(len(radius)+8)*epsilon // covers the rounding of the sums
	shift := smallestNormal
	for i := range radius {
		entry, _ := Entry(m, i, i)
		shift = max(shift, grow*(grow*radius[i]-entry))
	}
	return shift
}
