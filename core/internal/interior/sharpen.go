package interior

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// weakest is the least slope, relative to an equation's terms, that is not taken for zero.
	weakest = 3e-14
	// sharp is the share of the rounding residual that a correction leaves.
	sharp = 1e-13
	// lastSharp is that of a large face of the last level, whose further digits no later level needs.
	lastSharp = 1e-6
	// resolved is the share from which it has failed.
	resolved       = 1e-9
	maxSharpenings = 3
	// carefulSize is the most nodes for which a second factorization is worth a few digits.
	carefulSize = 200
)

// IsFlat implements [linalg.Operator].
func (p *polish) IsFlat(direction []float64) bool {
	for k, change := range direction {
		if !p.isRow[k] && !p.literal && weakest*math.Abs(change) > p.primal*p.unit[k] {
			return true
		}
	}
	return false
}

// correct sets the step to the one that cancels the residual, however small,
// and returns the share of it that is left, or of a rounding error if that is more.
func (p *polish) correct() float64 {
	for more := p.beginCorrection(); more; {
		more = p.stepKrylov()
	}
	return p.endCorrection()
}

// beginCorrection reports whether there are Krylov steps to take.
func (p *polish) beginCorrection() bool {
	if p.beginKrylov(sharp, 0); p.kept > carefulSize && p.top == len(p.form.Levels)-1 {
		p.goal = lastSharp
		p.krylov.Hurry()
	}
	p.favourRows(0)
	if p.corrected = asm.MaxAbs(p.residual); p.corrected == 0 {
		return false
	}
	if p.factored = p.factored || p.factor(p.w); !p.factored {
		return false
	}
	for k, terms := range p.terms {
		if terms == 0 && p.residual[k] == 0 { // the step's own rounding would swamp the others
			p.weight[k] *= leastTerms
		}
	}
	linalg.Scale(p.residual, 1/p.corrected)
	copy(p.right, p.residual)
	return true
}

func (p *polish) endCorrection() float64 {
	size := p.corrected
	if size == 0 {
		return 0
	} else if !p.factored {
		return 1
	}
	left := asm.MaxAbs(p.residual)
	if p.literal {
		left = max(left, p.trulyLeft(p.right))
	}
	for k, step := range p.step {
		if p.step[k] = size * step; p.w[k] == 0 && math.Abs(p.step[k]) < leastTerms*p.typical(k) {
			p.step[k] = 0
		}
	}
	return left * min(size/linalg.Roundoff, 1)
}

// trulyLeft returns the part of a residual that the step misses by more than its own rounding.
// The Krylov recurrence does not show it, once nearly dependent steps have made that drift.
func (p *polish) trulyLeft(residual []float64) (left float64) {
	const margin = 1e3 // the step is itself a sum of many
	for k, weight := range p.weight {
		if weight > 0 {
			columns, values := p.matrix.Row(k)
			change := linalg.Sum{}.PlusRow(columns, values, p.step)
			left = max(left, math.Abs(residual[k]-weight*change.Value())-margin*linalg.Rounding*weight*change.Terms)
		}
	}
	if left <= collapse { // the next correction takes as large a share again
		return 0
	}
	return left
}

// sharpen ends a correction, to remove the errors that a residual at the level of rounding still hides. It returns the changes
// of sides that this shows, or else by what share it moved w. Along a direction of slope 1e-12 they are in the fourth digit,
// and even in the twelfth they can make a zero force look like one that pins a variable.
func (p *polish) sharpen() (changes int, moved float64) {
	left := p.endCorrection()
	if usual := p.Settings; !(left <= resolved) && p.isSmall() {
		if p.Settings = Careful; p.top == 0 {
			p.Primal, p.Dual, p.Bias = weakest/100, weakest/100, 1
		}
		clear(p.stiffness)
		if p.factored = false; p.measure() == nil {
			left = p.correct()
		}
		p.Settings = usual
	}
	// Dependent rows that were rounded leave a residual that only moves the multipliers, without end.
	var primal, dual, multipliers float64
	for k, change := range p.step {
		if unit := p.unit[k]; unit > 0 && p.isRow[k] {
			dual, multipliers = max(dual, math.Abs(change)/unit), max(multipliers, math.Abs(p.w[k])/unit)
		} else if unit > 0 {
			primal = max(primal, math.Abs(change)/unit)
		}
	}
	if p.literal && linalg.AllFinite(p.step) {
		if changes = p.amendLiterally() + p.amendDegenerate(max(primal/p.primal, dual/p.dual)); changes > 0 {
			return changes, 0
		}
		// Until a correction is small, the next may not be. One that is no smaller than the last by far may be so by chance.
		settled := primal <= max(sharp*p.primal, min(resolved*p.primal, collapse*p.lastCorrection))
		p.unresolved, p.lastCorrection = !(left <= resolved && settled), primal
	}
	if !linalg.AllFinite(p.step) || !p.literal && (primal <= sharp*p.primal || len(p.form.Levels) > 2 && p.top > 0) && dual > collapse*max(multipliers, p.dual) {
		return 0, 0
	}
	p.move()
	_ = p.remeasure() // an affine form has nothing that can fail
	return 0, max(primal/p.primal, linalg.Roundoff)
}

// amendLiterally is amend for the forces after the step, with no allowance for the data's rounding.
func (p *polish) amendLiterally() (changes int) {
	const slightest = 1e-24
	for k, side := range p.sides {
		if p.dropped[k] == 0 || p.lower[k] == p.upper[k] || p.isRow[k] && k < len(p.form.Lower) {
			continue
		}
		columns, values := p.matrix.Row(k)
		sum := linalg.Sum{High: p.force[k], Low: p.remainder[k]}.PlusRow(columns, values, p.step)
		allowed := slightest * (p.terms[k] + sum.Terms/linalg.Roundoff)
		if p.isRow[k] {
			p.sides[k] = p.sideOf(k, -sum.Value(), allowed)
		} else if float64(side)*sum.Value() < -allowed {
			p.sides[k] = 0
		}
		if p.sides[k] != side {
			changes++
		}
	}
	return changes
}

// amendDegenerate holds a free variable that the step leads past its bound, and frees a row whose zero multiplier
// it gives the wrong sign, however slightly. Each must have a real share in the step, whose relative size is given.
func (p *polish) amendDegenerate(size float64) (changes int) {
	for k, step := range p.step[:len(p.form.Lower)] {
		if p.dropped[k] != 0 || p.lower[k] == p.upper[k] || p.worst == 0 || !(math.Abs(step) > collapse*size*p.typical(k)) {
			continue
		}
		if outward := -math.Copysign(1, step); !p.isRow[k] && p.w[k] == p.bound(k, outward) {
			p.sides[k], changes = int32(outward), changes+1
		} else if p.isRow[k] && p.w[k] == 0 && float64(p.sides[k])*step > 0 {
			p.sides[k], changes = 0, changes+1
		}
	}
	return changes
}

// refineMultipliers sets dst to the further digits of a level's multipliers that make its variables'
// equations hold to twice the precision, or to zero if the rows' rounding does not cover them.
func (p *polish) refineMultipliers(dst []float64) {
	f, soft := p.form, p.form.Levels[p.top].Soft
	clear(dst)
	if asm.MaxAbs(p.w[f.Variables:][soft.Start:soft.End]) == 0 || !p.affine || p.measure() != nil {
		return
	}
	if clear(p.residual[f.Variables:]); !(p.correct() < collapse) {
		return
	}
	for i := range dst {
		k := f.Variables + i
		dst[i] = p.step[k]
		if soft.Has(i) && math.Abs(dst[i]) > 4*exact*p.terms[k] || p.lower[k] < p.upper[k] && float64(p.sides[k])*(p.w[k]+dst[i]) > 0 {
			clear(dst)
			return
		}
	}
	for i, correction := range dst {
		sum := linalg.SumOf(p.w[f.Variables+i]).Plus(1, correction)
		p.w[f.Variables+i], dst[i] = sum.High, sum.Low
	}
}

// Digits sets dst to what rounding took from the z and y just proposed, if the data are exact, and otherwise to zero.
func (e *Engine) Digits(dst []float64) {
	p := &e.polish
	if clear(dst); !p.literal || p.measure() != nil || !(p.correct() <= resolved) {
		return
	}
	for k := range dst {
		if size, w := math.Abs(p.step[k]), p.w[k]; size <= exact*math.Abs(w) && size > resolved*exact*math.Abs(w) && w != p.lower[k] && w != p.upper[k] {
			dst[k] = p.step[k]
		}
	}
}

// isSmall reports whether a second factorization of the face is cheap, or a weak slope of a mapping is worth it.
func (p *polish) isSmall() bool {
	return p.kept <= carefulSize/4 || p.kept <= carefulSize && p.form.Levels[0].Curved
}
