// Package definite decides whether the symmetric part S of a square matrix is
// positive semidefinite, and bounds its least eigenvalue from below.
//
// The matrix is first equilibrated, so that the verdict does not depend on the
// units of the variables. Diagonal dominance or a Cholesky factorization then
// settles the question. Where the factorization would cost more than a constant
// times the data, the test only searches for a counterexample.
package definite

import (
	"math"
	"slices"

	"github.com/equisel/equisel/blocks"
)

// tolerance is the asymmetry or negative eigenvalue, in a matrix whose rows peak
// at 1, that is put down to rounding. It admits data saved with ten digits.
const tolerance = 1e-9

const epsilon = 0x1p-52

// Flaw is what was shown to be wrong with a matrix.
type Flaw int

// The flaws.
const (
	None             Flaw = iota
	Asymmetric            // entry (Row, Column) differs from its mirror image
	OneTriangle           // asymmetric, with nothing on one side of the diagonal
	NegativeDiagonal      // entry (Row, Row) is negative
	NegativePair          // S is indefinite on the variables Row and Column
	Indefinite            // S has a negative eigenvalue
)

// Verdict is the outcome of a test.
type Verdict struct {
	Flaw        Flaw
	Row, Column int
	// Least ≥ 0 is a proven lower bound on the least eigenvalue, or 0.
	Least float64
	// Shift is 0, or an ε > 0 for which S + εI is proven semidefinite. See [Tester.NearlyConvex].
	Shift float64
}

// Tester holds the storage for testing matrices of one pattern without allocating.
type Tester struct {
	scale    []float64 // D: the rows of DMD peak near 1
	diagonal []float64 // of DSD
	shift    []float64 // what is added to that diagonal
	work     [3][]float64
	factor   *envelope // nil where it is unaffordable
}

// NewTester prepares for square matrices with the pattern of m.
func NewTester(m *blocks.Matrix) *Tester {
	n, _ := m.Shape()
	t := &Tester{scale: make([]float64, n), diagonal: make([]float64, n), shift: make([]float64, n), factor: newEnvelope(m)}
	for i := range t.work {
		t.work[i] = make([]float64, n)
	}
	return t
}

// Monotone tests whether xᵀMx ≥ 0 for all x.
func (t *Tester) Monotone(m *blocks.Matrix) Verdict {
	t.equilibrate(m)
	verdict, dominant := t.inspect(m)
	if verdict.Flaw == None && !dominant && t.refute(m, t.uniformShift(tolerance)) {
		return Verdict{Flaw: Indefinite}
	}
	return verdict
}

// Convex tests whether m is symmetric and semidefinite. Where the factorization
// is affordable, Least is within a small factor of the least eigenvalue.
func (t *Tester) Convex(m *blocks.Matrix) Verdict {
	t.equilibrate(m)
	if verdict := t.symmetry(m, tolerance); verdict.Flaw != None {
		return verdict
	}
	verdict, dominant := t.inspect(m)
	if verdict.Flaw != None {
		return verdict
	}
	// No eigenvalue bound can exceed the least diagonal entry.
	if t.factor != nil && verdict.Least < t.leastDiagonal()/2 {
		verdict.Least = max(verdict.Least, t.leastEigenvalue(m))
	}
	if verdict.Least == 0 && !dominant && t.refute(m, t.uniformShift(tolerance)) {
		return Verdict{Flaw: Indefinite}
	}
	return verdict
}

// refute reports whether DSD + diag(shift) was found not to be positive definite.
func (t *Tester) refute(m *blocks.Matrix, shift []float64) bool {
	if t.factor == nil {
		return t.findNegativeCurvature(m, shift)
	}
	return !t.factor.factorize(m, t.scale, shift, 0)
}

func (t *Tester) uniformShift(value float64) []float64 {
	for i := range t.shift {
		t.shift[i] = value
	}
	return t.shift
}

// equilibrate is Ruiz's iteration on max(|M|, |Mᵀ|). It weighs all of M, since
// the rounding errors in S are relative to the skew part too.
func (t *Tester) equilibrate(m *blocks.Matrix) {
	const passes = 12 // each halves the spread of the exponents, which is below 2¹²
	scales, peak := t.scale, t.work[0][:len(t.scale)]
	for i := range t.scale {
		t.scale[i] = 1
	}
	for range passes {
		clear(peak)
		for i, scale := range t.scale {
			columns, values := m.Row(i)
			rowPeak := 0.0
			for k, j := range columns {
				size := math.Abs(values[k]) * scale * scales[j]
				if size > rowPeak {
					rowPeak = size
				}
				if size > peak[j] {
					peak[j] = size
				}
			}
			peak[i] = max(peak[i], rowPeak)
		}
		balanced := true
		for i, p := range peak {
			if p > 0 {
				t.scale[i] /= math.Sqrt(p)
				balanced = balanced && p > 0.5 && p < 2
			}
		}
		if balanced {
			return
		}
	}
}

func (t *Tester) symmetry(m *blocks.Matrix, allowed float64) Verdict {
	var verdict Verdict
	var above, below bool
	for i, scale := range t.scale {
		columns, values := m.Row(i)
		for k, column := range columns {
			j := int(column)
			if values[k] == 0 {
				continue
			}
			above, below = above || j > i, below || j < i
			mirror, _ := Entry(m, j, i)
			if verdict.Flaw == None && math.Abs(values[k]-mirror)*scale*t.scale[j] > allowed {
				verdict = Verdict{Flaw: Asymmetric, Row: i, Column: j}
			}
		}
	}
	if verdict.Flaw != None && above != below {
		verdict.Flaw = OneTriangle
	}
	return verdict
}

// inspect looks for a negative principal minor of order 1 or 2, and applies
// Gershgorin's theorem to both S and DSD; dominant means that this proves S semidefinite.
func (t *Tester) inspect(m *blocks.Matrix) (verdict Verdict, dominant bool) {
	for i, scale := range t.scale {
		entry, _ := Entry(m, i, i)
		if t.diagonal[i] = entry * scale * scale; t.diagonal[i] < -tolerance {
			return Verdict{Flaw: NegativeDiagonal, Row: i, Column: i}, false
		}
	}
	radius, scaledRadius := t.work[0], t.work[1]
	clear(radius)
	clear(scaledRadius)
	for i, scale := range t.scale {
		columns, values := m.Row(i)
		if m.IsDense() {
			columns, values = columns[i+1:], values[i+1:]
		}
		for k, column := range columns {
			j := int(column)
			mirror, stored := Entry(m, j, i)
			if stored && j <= i {
				continue
			}
			size := math.Abs(values[k]/2 + mirror/2)
			scaled := size * scale * t.scale[j]
			if scaled*scaled > (t.diagonal[i]+tolerance)*(t.diagonal[j]+tolerance) {
				return Verdict{Flaw: NegativePair, Row: i, Column: j}, false
			}
			radius[i] += size
			radius[j] += size
			scaledRadius[i] += scaled
			scaledRadius[j] += scaled
		}
	}
	shrink := 1 - float64(len(t.scale)+8)*epsilon // covers the rounding of the sums
	least, scaledLeast := math.Inf(1), math.Inf(1)
	dominant = true
	for i, scale := range t.scale {
		diagonal := shrink * t.diagonal[i]
		least = min(least, diagonal/scale/scale-radius[i])
		scaledLeast = min(scaledLeast, (diagonal-scaledRadius[i])/scale/scale)
		dominant = dominant && diagonal-scaledRadius[i] >= -tolerance
	}
	return Verdict{Least: max(0, least, scaledLeast)}, dominant
}

func (t *Tester) leastDiagonal() float64 {
	least := math.Inf(1)
	for i, scale := range t.scale {
		least = min(least, t.diagonal[i]/scale/scale)
	}
	return least
}

// Entry returns m[i][j] and whether the pattern holds it.
func Entry(m *blocks.Matrix, i, j int) (value float64, stored bool) {
	if rows, width := m.Shape(); int64(len(m.Values())) == int64(rows)*int64(width) {
		return m.Values()[i*width+j], true
	}
	columns, values := m.Row(i)
	if k, found := slices.BinarySearch(columns, int32(j)); found {
		return values[k], true
	}
	return 0, false
}
