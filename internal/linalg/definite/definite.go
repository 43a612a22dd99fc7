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
	"github.com/equisel/equisel/internal/arena"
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
	work     [4][]float64
	columns  []int32   // room for those of a sparse row
	factor   *envelope // nil where it is unaffordable
}

// NewTester prepares for square matrices with the pattern of m.
func NewTester(m *blocks.Matrix) *Tester {
	n, _ := m.Shape()
	t := &Tester{factor: newEnvelope(m)}
	store := arena.Over(make([]float64, 7*n), nil)
	store.Vectors(n, &t.scale, &t.diagonal, &t.shift, &t.work[0], &t.work[1], &t.work[2], &t.work[3])
	if !m.IsDense() {
		t.columns = make([]int32, n)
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
	for i := range t.scale {
		t.scale[i] = 1
		if entry, _ := Entry(m, i, i); entry > 0 { // where it ends, if M is symmetric and semidefinite
			t.scale[i] = 1 / math.Sqrt(entry)
		}
	}
	if t.rebalance(m) {
		return
	}
	for i := range t.scale {
		t.scale[i] = 1
	}
	for pass := 0; pass < passes && !t.rebalance(m); pass++ {
	}
}

// rebalance is one pass of that, and reports whether it changed little.
func (t *Tester) rebalance(m *blocks.Matrix) (balanced bool) {
	scales, peak := t.scale, t.work[0][:len(t.scale)]
	clear(peak)
	for i, scale := range scales {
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
	balanced = true
	for i, p := range peak {
		if p > 0 {
			scales[i] /= math.Sqrt(p)
			balanced = balanced && p > 0.5 && p < 2
		}
	}
	return balanced
}

func (t *Tester) symmetry(m *blocks.Matrix, allowed float64) Verdict {
	for i, scale := range t.scale {
		columns, values, mirrors := t.pairs(m, i)
		for k, j := range columns {
			if math.Abs(values[k]-mirrors[k])*scale*t.scale[j] <= allowed {
				continue
			}
			verdict := Verdict{Flaw: Asymmetric, Row: i, Column: int(j)}
			if values[k] == 0 { // name the entry that was given
				verdict.Row, verdict.Column = int(j), i
			}
			if isTriangular(m) {
				verdict.Flaw = OneTriangle
			}
			return verdict
		}
	}
	return Verdict{}
}

// pairs returns entries of row i off the diagonal, with their mirror images. Over all rows, each pair comes once.
func (t *Tester) pairs(m *blocks.Matrix, i int) (columns []int32, values, mirrors []float64) {
	n := len(t.scale)
	all, entries := m.Row(i)
	if m.IsDense() {
		mirrors, matrix := t.work[2][:n-1-i], m.Values()
		for k := range mirrors {
			mirrors[k] = matrix[(i+1+k)*n+i]
		}
		return all[i+1:], entries[i+1:], mirrors
	}
	columns, values, mirrors = t.columns[:0], t.work[3][:0], t.work[2][:0]
	for k, j := range all {
		if mirror, stored := Entry(m, int(j), i); !stored || int(j) > i {
			columns, values, mirrors = append(columns, j), append(values, entries[k]), append(mirrors, mirror)
		}
	}
	return columns, values, mirrors
}

func isTriangular(m *blocks.Matrix) bool {
	var above, below bool
	rows, _ := m.Shape()
	for i := range rows {
		columns, values := m.Row(i)
		for k, j := range columns {
			above, below = above || values[k] != 0 && int(j) > i, below || values[k] != 0 && int(j) < i
		}
	}
	return above != below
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
		columns, values, mirrors := t.pairs(m, i)
		own, scaledOwn, diagonal := radius[i], scaledRadius[i], t.diagonal[i]+tolerance
		for k, j := range columns {
			size := math.Abs(values[k]/2 + mirrors[k]/2)
			scaled := size * scale * t.scale[j]
			if scaled*scaled > diagonal*(t.diagonal[j]+tolerance) {
				return Verdict{Flaw: NegativePair, Row: i, Column: int(j)}, false
			}
			own, scaledOwn, radius[j], scaledRadius[j] = own+size, scaledOwn+scaled, radius[j]+size, scaledRadius[j]+scaled
		}
		radius[i], scaledRadius[i] = own, scaledOwn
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
