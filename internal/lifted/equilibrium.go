package lifted

import (
	"math"

	"github.com/equisel/equisel/asm"
)

// Violation is by how much a point misses a row.
type Violation struct {
	Multiplier       int // the row's place in w
	Amount, Relative float64
}

// Imbalance judges a point x of X as an equilibrium, much as a componentwise backward
// error does: each entry of F is divided by the size of its terms, and the result is
// the relative move of a projected step. An x with imbalance at most threshold is an
// exact equilibrium, up to a move of that size, of a problem whose F differs by that share.
//
// Rows violated by more than threshold, relative to their terms, must balance each
// other; the others count as rounding. The worst row is returned too.
func (p *Problem) Imbalance(x []float64, threshold float64) (imbalance float64, worst Violation, err error) {
	// Beyond this many times the data's scale, the size of x stops excusing errors:
	// otherwise a problem with no equilibrium would have one far enough out.
	const excused = 1e3
	// A variable that F ignores takes a step this much longer than its block's others.
	const ignored = 1e-8
	force, step, target, moved := p.scratch[0][:p.N], p.scratch[1][:p.N], p.scratch[2][:p.N], p.scratch[3][:p.N]
	lengths := p.Length[:p.N]
	shrink := min(1, excused*p.reach/asm.MaxAbs(lengths))
	if p.Rows != nil {
		if err := p.violations(p.misses, x); err != nil {
			return 0, worst, err
		}
		worst = p.rowForces(force, step, x, threshold*shrink)
		worst.Relative /= shrink
	} else {
		if err := p.Mapping.evaluate(force, x); err != nil {
			return 0, worst, err
		}
		for i, f := range force {
			step[i] = p.mappingChange[i] + math.Abs(f)
		}
	}
	if !Finite(force) {
		return 0, worst, ErrNotFinite
	}
	for i := range p.xBlocks() {
		b := &p.Blocks[i]
		least := ignored * firstPositive(maxProduct(step[b.Start:b.End], lengths[b.Start:b.End]), 1)
		for j := b.Start; j < b.End; j++ {
			step[j] = lengths[j] / firstPositive(step[j], least/lengths[j])
		}
	}
	equalize(p.xBlocks(), step)
	for i, v := range x {
		target[i] = v - step[i]*force[i]
	}
	for i := range p.xBlocks() {
		p.resolveBlock(&p.Blocks[i], moved, target, step, 0, false)
	}
	if !Finite(moved) {
		return 0, worst, ErrNotFinite
	}
	return p.Distance(x, moved) / shrink, worst, nil
}

// rowForces sets force to F(x) and size to what each entry is to be compared with.
func (p *Problem) rowForces(force, size, x []float64, threshold float64) (worst Violation) {
	// A row whose variables are all near zero is measured by this share of their lengths.
	const idle = 1e-3
	violation, terms := p.misses, p.scratch[3][p.Primal:]
	p.rowTerms(terms, x)
	for k, v := range violation {
		terms[k] += idle * p.Typical / p.Length[p.Primal+k]
		if relative := math.Abs(v) / terms[k]; relative > worst.Relative {
			worst = Violation{Multiplier: p.Primal + k, Amount: v, Relative: relative}
		}
		terms[k] = min(2*math.Abs(v)/threshold, terms[k]+math.Abs(v)) + Rounding*terms[k]/threshold
	}
	clear(force)
	clear(size)
	p.Rows.AddTransposed(force, violation)
	addAbsTransposed(size, p.Rows, terms)
	return worst
}

// LiftRows sets the y of w, after Rescale, to the multipliers that its x implies: the violations over η.
func (p *Problem) LiftRows(w []float64) {
	for k, miss := range p.misses {
		w[p.Primal+k] = miss / p.Eta
	}
}
