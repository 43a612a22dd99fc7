package stage

import (
	"cmp"
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/linalg"
)

// Violation is by how much a point misses a row.
type Violation struct {
	Multiplier       int // the row's place in w
	Amount, Relative float64
	// Distinct says that the amount cannot be an error passed on by rows with larger terms,
	// nor one that a long move along a weak direction would remove.
	Distinct bool
}

// Imbalance judges a point x of X as an equilibrium, much as a componentwise backward
// error does: each entry of F is divided by the size of its terms, and the result is
// the relative move of a projected step. An x with imbalance at most threshold is an
// exact equilibrium, up to a move of that size, of a problem whose F differs by that share.
//
// Rows violated by more than threshold, relative to their terms, must balance each
// other; the others count as rounding. The worst soft row is returned too. The hard rows act
// through their prices, and their misses, and the slacks of those with a price, count as imbalance.
func (p *Problem) Imbalance(x, prices []float64, threshold float64) (imbalance float64, worst Violation, err error) {
	return p.imbalance(x, prices, threshold, true)
}

// CoarseImbalance is [Problem.Imbalance] in the stage's lengths, for a point that ran off
// before its short variables could settle.
func (p *Problem) CoarseImbalance(x, prices []float64, threshold float64) (imbalance float64, worst Violation, err error) {
	return p.imbalance(x, prices, threshold, false)
}

func (p *Problem) imbalance(x, prices []float64, threshold float64, fine bool) (imbalance float64, worst Violation, err error) {
	// Beyond this many times the data's scale, the size of x stops excusing errors:
	// otherwise a problem with no equilibrium would have one far enough out.
	const excused = 1e3
	// A variable that F ignores takes a step this much longer than its block's others.
	const ignored = 1e-8
	force, step, target, moved := p.scratch[0][:p.N], p.scratch[1][:p.N], p.scratch[2][:p.N], p.scratch[3][:p.N]
	lengths := p.ownLength
	copy(lengths, p.Length)
	shrink := min(1, excused*p.reach/asm.MaxAbs(p.Length[:p.N]))
	if p.HasSoftRows() {
		if err := p.violations(p.misses, x); err != nil {
			return 0, worst, err
		}
		if fine {
			p.setOwnLengths(x)
		}
		worst = p.rowForces(force, step, x, threshold*shrink, fine)
		worst.Relative /= shrink
	} else {
		change := p.mappingChange
		if fine && p.setOwnLengths(x) {
			change = p.ownChange
			if err := p.measureChange(change, &p.Mapping, x, lengths, p.mappingSize, localRadius); err != nil {
				return 0, worst, err
			}
		}
		if err := p.Mapping.Evaluate(force, x); err != nil {
			return 0, worst, err
		}
		for i, f := range force {
			step[i] = min(change[i], p.mappingChange[i]) + math.Abs(f)
		}
	}
	imbalance = p.addPrices(force, step, x, prices, fine)
	if !linalg.AllFinite(force) {
		return 0, worst, form.ErrNotFinite
	}
	for i := range p.Model.Blocks {
		b := &p.Blocks[i]
		least := ignored * firstPositive(maxProduct(step[b.Start:b.End], lengths[b.Start:b.End]), 1)
		for j := b.Start; j < b.End; j++ {
			step[j] = lengths[j] / firstPositive(step[j], least/lengths[j])
		}
	}
	equalize(p.Model.Blocks, step)
	for i, v := range x {
		target[i] = v - step[i]*force[i]
	}
	for i := range p.Model.Blocks {
		p.resolveBlock(&p.Blocks[i], moved, target, step, 0, false)
	}
	if !linalg.AllFinite(moved) {
		return 0, worst, form.ErrNotFinite
	}
	if worst.Distinct {
		for i, v := range x {
			force[i] = (v - moved[i]) / step[i] // what X does not absorb
		}
		worst.Distinct = p.separates(force, threshold*shrink)
	}
	return max(imbalance, distance(x, moved, lengths)) / shrink, worst, nil
}

// DropNoisePrices sets to zero those that the rounding of F could account for. On a variable that F ignores nothing would oppose them.
func (p *Problem) DropNoisePrices(prices []float64) {
	const margin = 1e3
	for i, price := range prices {
		if math.Abs(price)*p.rowChange[p.Hard-p.Primal+i] <= margin*linalg.Rounding*p.mappingWork {
			prices[i] = 0
		}
	}
}

// addPrices adds the hard rows' part to a force and its size. It returns the most, relative
// to its terms, by which one of them is missed or is off the bound that its price pushes against.
func (p *Problem) addPrices(force, size, x, prices []float64, fine bool) (worst float64) {
	for i, price := range prices {
		k := p.Hard - p.Primal + i
		columns, values := p.Rows.Row(k)
		activity := linalg.Sum{}.PlusRow(columns, values, x)
		bound := linalg.Clamp(activity.Value(), p.RowLower[k], p.RowUpper[k])
		if price > 0 {
			bound = p.RowUpper[k]
		} else if price < 0 {
			bound = p.RowLower[k]
		}
		miss := activity.Value() - bound
		worst = max(worst, math.Abs(miss)/(activity.Terms+p.rowFloor(k, cmp.Or(price, miss), fine)))
		for e, j := range columns {
			force[j], size[j] = force[j]+price*values[e], size[j]+math.Abs(price*values[e])
		}
	}
	return worst
}

// separates reports whether the violations v are a Farkas ray within the lengths of x.
// A move d that meets the rows has −F(x)ᵀd ≥ ‖v‖², so a force too weak for that rules it out.
// Only rows violated beyond the threshold count, and their variables. It follows
// [Problem.rowForces], and overwrites force.
func (p *Problem) separates(force []float64, threshold float64) bool {
	terms := p.scratch[3][p.Primal:]
	var squares, work float64
	for k, v := range p.misses[:p.Hard-p.Primal] {
		if math.Abs(v) <= threshold*terms[k] {
			continue
		}
		squares += v * v
		columns, values := p.Rows.Row(k)
		for e, j := range columns {
			if values[e] != 0 {
				work += math.Abs(force[j]) * p.ownLength[j]
				force[j] = 0 // each variable counts once
			}
		}
	}
	return work <= squares
}

// rowForces sets force to F(x) and size to what each entry is to be compared with.
func (p *Problem) rowForces(force, size, x []float64, threshold float64, fine bool) (worst Violation) {
	violation, terms := p.misses, p.scratch[3][p.Primal:]
	p.rowTerms(terms, x)
	clear(violation[p.Hard-p.Primal:])
	clear(terms[p.Hard-p.Primal:])
	for k, v := range violation[:p.Hard-p.Primal] {
		terms[k] += p.rowFloor(k, v, fine)
		if relative := math.Abs(v) / terms[k]; relative > worst.Relative {
			worst = Violation{Multiplier: p.Primal + k, Amount: v, Relative: relative}
		}
		terms[k] = min(2*math.Abs(v)/threshold, terms[k]+math.Abs(v)) + linalg.Rounding*terms[k]/threshold
	}
	clear(force)
	clear(size)
	p.Rows.AddTransposed(force, violation)
	linalg.AddAbsTransposed(size, p.Rows, terms)
	worst.Distinct = worst.Relative > 0 && p.isDistinct(worst, size, threshold)
	return worst
}

// isDistinct reports whether a violation is large even in the stage's lengths, or else pulls
// on each of its variables far harder than the imbalance allowed there, so that it must be opposed.
func (p *Problem) isDistinct(v Violation, size []float64, threshold float64) bool {
	const margin = 10
	amount := math.Abs(v.Amount)
	if amount > threshold*p.rowChange[v.Multiplier-p.Primal] {
		return true
	}
	columns, values := p.Rows.Row(v.Multiplier - p.Primal)
	for e, j := range columns {
		if values[e] != 0 && amount*math.Abs(values[e]) <= margin*threshold*size[j] {
			return false
		}
	}
	return true
}

// rowFloor returns the least size of the terms of row k, which x misses by violation.
//
// A row whose terms all vanish can only be measured by its variables' lengths. Any other is
// held to its own data: its bound, and its terms at the point of X nearest the origin.
// Rows with neither are all met at that point, so they cannot conflict among themselves.
func (p *Problem) rowFloor(k int, violation float64, fine bool) float64 {
	const idle = 1e-3 // the share of their lengths at which variables count as zero
	bound := p.RowUpper[k]
	if violation < 0 {
		bound = p.RowLower[k]
	}
	if p.rowOffset != nil {
		bound -= p.rowOffset[k]
	}
	data, change := math.Abs(bound), 0.0
	columns, values := p.Rows.Row(k)
	for e, j := range columns {
		data += math.Abs(values[e] * p.nearest[j])
		change += math.Abs(values[e]) * p.ownLength[j]
	}
	floor := idle * firstPositive(change, p.rowChange[k])
	if fine && data > linalg.Rounding*floor { // anything less is a zero that was computed
		return min(floor, data)
	}
	return floor
}
