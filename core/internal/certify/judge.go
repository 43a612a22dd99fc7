// Package certify is the judge. It checks what an engine proposes on the problem's own
// data, one equation at a time, each against the magnitudes of its own terms.
//
// A point z solves a level if it meets the rows, and there are multipliers y with which
//
//	g = Hz + c + Aᵀy + Σ Hᵤdᵤ
//
// is zero off the bounds and points inward on them, and y is zero off the rows' bounds
// and points outward on them. For the level's own soft rows, y is their miss.
//
// The sum is over the upper levels u. A constraint with a nonzero multiplier in one of them is
// pinned: it holds at all of that level's solutions, so its multiplier may now have any sign.
// Those solutions z + Δ also have ΔᵀHᵤd ≤ 0, for every d if Hᵤ is symmetric, and otherwise
// for those that keep the pinned constraints and lead inward from the other active ones.
// So (Hz + c)ᵀΔ ≥ 0 for all that the upper levels leave, and by convexity none is better.
package certify

import (
	"math"

	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// rounding is the share of its terms by which an equation may be off. It is not the user's
	// tolerance, because a small miss in one level can be a long move along a weak direction of it.
	rounding = 0x1p-46
	// sumRounding is the share of its terms that even a compensated sum loses.
	sumRounding = linalg.Rounding * linalg.Rounding
	// negligible is the share of its terms by which a row may be missed and still count as met.
	negligible = 1e-9
	// far is the share of a row's terms that no plain sum of it loses, and from which no check takes a slack for zero.
	far = 1e-6
	// manyRows is the number of rows from which it pays to look for far ones.
	manyRows = 8
)

// Verdict is what has been proved.
type Verdict int

// The verdicts.
const (
	Unproved Verdict = iota
	Solved
	NoEquilibrium
	Unbounded
)

// Judge holds what the last check found. Constraints are numbered as the form's bounds are.
type Judge struct {
	Face
	// Value is the last objective at the point of the last Solved verdict.
	Value float64

	form      *form.Form
	tolerance float64
	tick      bool // the form is of the kind in evident.go
	levels    []findings
	activity  linalg.Sums // of each row, less its miss
	distance  []float64   // of each active row from its bound
	softRay   []float64   // a Farkas ray without the hard rows
	length    float64     // ‖z‖∞
	scratch   [4][]float64
	sieve     sieve
	release   []float64 // see critical.go; empty with fewer than three levels
	measured  int       // how many levels' residuals the last check came to
	worst     float64   // the largest error so far, relative to its terms

	pieceExcess float64 // by which Value exceeds what the rows of f's pieces make of it
}

// New returns the judge of an explicit form.
func New(f *form.Form, tolerance float64, store *arena.Arena) *Judge {
	j := &Judge{
		form: f, tolerance: tolerance, tick: suitsEvidence(f), Face: newFace(f, store), levels: make([]findings, len(f.Levels)),
		sieve: sieve{rows: store.Ints(f.RowCount())},
	}
	store.Vectors(f.RowCount(), &j.activity.High, &j.activity.Low, &j.activity.Terms, &j.distance, &j.softRay)
	store.Vectors(f.Variables, &j.scratch[0], &j.scratch[1], &j.scratch[2], &j.scratch[3])
	if len(f.Levels) > 2 {
		j.release, j.sieve.directions = store.Floats(len(f.Lower)), make([][]float64, len(f.Levels)-2)
		for u := range j.sieve.directions {
			j.sieve.directions[u] = store.Floats(f.Variables)
		}
	}
	for k := range j.levels {
		found := &j.levels[k]
		store.Vectors(f.Variables, &found.gradient.High, &found.gradient.Low, &found.gradient.Terms, &found.own, &found.slope, &found.residual)
	}
	return j
}

// Point judges a certificate as the answer. conflict says that the rows cannot all be met,
// as [Judge.Conflict] has proved; otherwise they must be.
func (j *Judge) Point(c *Certificate, conflict bool) (Verdict, error) {
	solves, err := j.Solves(c, len(j.levels))
	return j.verdict(c, solves, conflict), err
}

// Answer is [Judge.Conflict] and then [Judge.Point], for an affine form and a point that has every level's variables.
func (j *Judge) Answer(c *Certificate) (verdict Verdict, conflict bool, err error) {
	if !j.isFeasible(c, len(j.levels)) {
		return Unproved, false, nil
	}
	conflict = j.isFarkasRay(c)
	solves, err := j.isOptimal(c, len(j.levels))
	return j.verdict(c, solves, conflict), conflict, err
}

func (j *Judge) verdict(c *Certificate, solves, conflict bool) Verdict {
	if solves && (conflict || !j.misses(c, 0, j.form.MappingRows, linalg.Min(negligible, j.tolerance/10)) && !j.mayHideConflict()) {
		return Solved
	}
	return Unproved
}

// Solves reports whether a certificate proves its point to solve the first count levels.
// The Face is then the one that they leave. Unless they are affine, x is first moved into X.
func (j *Judge) Solves(c *Certificate, count int) (bool, error) {
	f := j.form
	for k := range count {
		for u, d := range c.Directions[k] {
			if holds, err := j.tangentHolds(c, u, d); !holds {
				return false, err
			}
		}
	}
	for k := 0; k < count && !f.Levels[count-1].Affine; k++ {
		x, err := f.Linearize(k, c.Z, c.Multipliers[k], 1)
		if copy(c.Z, x); err != nil || !f.Smooth(x) || k+1 < count && f.Levels[k].IsEstimate() {
			return false, err
		}
	}
	if !j.isFeasible(c, count) {
		return false, nil
	}
	return j.isOptimal(c, count)
}

// isOptimal checks the first count levels in turn, at a point that was just found feasible.
func (j *Judge) isOptimal(c *Certificate, count int) (bool, error) {
	f := j.form
	flat := true // no level above the present one has curvature
	clear(j.release)
	for k := range count {
		l, last := &f.Levels[k], k+1 == len(f.Levels)
		if flat = flat && (last || !l.Curved); l.RowsAlone && linalg.AllZero(c.Multipliers[k]) && (k > 0 || linalg.AllZero(c.Remainder)) {
			j.levels[k].clear() // the rows are met, so g = 0 and nothing is pinned
			j.Value = 0
			continue
		}
		if stationary, err := j.isStationary(c, k); !stationary || !j.areCritical(c, k) {
			return false, err
		}
		if (!last || l.IsMapping && f.HasSoftMapping()) && !j.pin(c, k) {
			return false, nil
		}
	}
	return count == len(f.Levels) && f.Modulus() > 0 && flat || j.isAnchored(c, count), nil
}

// isFeasible checks the bounds exactly and the rows to rounding, and notes which are active.
func (j *Judge) isFeasible(c *Certificate, count int) bool {
	f, last := j.form, &j.form.Levels[count-1]
	n := last.Variables
	j.measured = 0
	lower, upper, state, pinnedBy := f.Lower[:n], f.Upper[:n], j.state[:n], j.pinnedBy[:n]
	var length, norm float64
	for v, z := range c.Z[:n] {
		if !(lower[v] <= z && z <= upper[v] && linalg.Finite(z)) {
			return false
		}
		state[v], pinnedBy[v] = place(z == lower[v], z == upper[v], lower[v] == upper[v])
		length, norm = linalg.Max(length, math.Abs(z)), norm+math.Abs(z)
	}
	j.length, j.worst = length, 0
	j.sumRows(c, count, norm)
	return j.meetsRows(last.Rows)
}

// sumRows sets the activities of the first count levels' rows, and leaves their misses in distance.
// For a row that is far from its bounds a plain sum will do, with a bound on its terms from norm, which is ‖z‖₁.
func (j *Judge) sumRows(c *Certificate, count int, norm float64) {
	f, m := j.form, j.form.Levels[count-1].Rows
	high, low, terms, misses := j.activity.High[:m], j.activity.Low[:m], j.activity.Terms[:m], j.distance[:m]
	clear(misses)
	for k := range count {
		if soft := f.Levels[k].Soft; soft.End > soft.Start {
			copy(misses[soft.Start:soft.End], c.Multipliers[k][soft.Start:])
		}
	}
	if m < manyRows || !f.Levels[count-1].Affine {
		for i, miss := range misses {
			high[i], low[i], terms[i] = -miss, 0, math.Abs(miss)
		}
		j.activity.AddProduct(f.A, c.Z, m)
		return
	}
	f.A.MultiplyRows(high, c.Z, nil, 0)
	lower, upper, largest := f.Lower[f.Variables:][:m], f.Upper[f.Variables:][:m], f.Largest[:m]
	for i, miss := range misses {
		low[i], terms[i] = 0, largest[i]*norm
		if slack := linalg.Min(high[i]-lower[i], upper[i]-high[i]); miss != 0 || !(slack > far*terms[i]+f.Neglected[i]) {
			columns, values := f.A.Row(i)
			j.activity.Set(i, linalg.SumOf(-miss).PlusRow(columns, values, c.Z))
		}
	}
}

// meetsRows checks the first m activities against their bounds.
func (j *Judge) meetsRows(m int) bool {
	f, n := j.form, j.form.Variables
	lower, upper, neglected, distance := f.Lower[n:][:m], f.Upper[n:][:m], f.Neglected[:m], j.distance[:m]
	high, low, state, pinnedBy := j.activity.High[:m], j.activity.Low[:m], j.state[n:][:m], j.pinnedBy[n:][:m]
	for i, terms := range j.activity.Terms[:m] {
		above, below, allowed := high[i]-lower[i]+low[i], upper[i]-high[i]-low[i], rounding*terms
		slack := linalg.Min(above, below)
		if !(slack >= -allowed && neglected[i] <= slack+negligible*terms && terms <= math.MaxFloat64) {
			return false
		}
		if state[i], pinnedBy[i] = place(above <= allowed, below <= allowed, lower[i] == upper[i]); slack <= allowed {
			distance[i] = linalg.Max(math.Abs(slack)-linalg.Rounding*math.Abs(distance[i]), 0)
			j.noteError(math.Abs(slack), terms)
		}
	}
	return true
}

func (j *Judge) noteError(size, terms float64) {
	if size > j.worst*terms {
		j.worst = size / terms
	}
}

// Misses reports whether level k, which was just found solved, leaves one of its soft rows missed.
func (j *Judge) Misses(c *Certificate, k int) bool {
	return j.misses(c, k, j.form.Levels[k].Soft, negligible)
}

// misses reports whether one of some soft rows of level k is missed by more than a share of its terms.
func (j *Judge) misses(c *Certificate, k int, soft form.Span, share float64) bool {
	terms := soft.Of(j.activity.Terms)
	for i, miss := range soft.Of(c.Multipliers[k]) {
		if miss != 0 && math.Abs(miss) > share*terms[i] {
			return true
		}
	}
	return false
}
