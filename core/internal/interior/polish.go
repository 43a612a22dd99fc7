package interior

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// exact is the share of its terms to which an equation is solved. To ask for less
	// would chase the data's own rounding along directions that are really flat.
	exact = 8 * linalg.Roundoff
	// leastTerms, as a share of the largest, stands in for terms that vanish.
	leastTerms = 1e-20
	// collapse is the share of itself below which a correction leaves an entry at zero,
	// which refinement would only approach. Should that be wrong, the next one mends it.
	collapse = 1e-3
	// maxRefinements is enough for Newton's method, and for corrections that gain three digits.
	maxRefinements = 8
)

// polish is the primal-dual active-set method: hold the bounds believed active, solve
// for the rest to rounding, and amend the belief. From a good guess it needs one or two
// factorizations; from a bad one it may cycle.
type polish struct {
	*newton
	krylov linalg.Krylov
	w      []float64
	// sides is +1 for a value held at its lower bound, −1 at its upper, and otherwise 0.
	sides []int32

	step, residual []float64
	weight         []float64 // the reciprocal of each equation's terms; zero where dropped
	kept           int       // how many nodes are not dropped
	literal        bool      // the first level's data seem free of rounding, so that no slope or force is too small to be meant
	unresolved     bool      // they leave a residual that could not be removed, or corrections that do not settle
	lastCorrection float64   // the size of the last on this face, or +Inf
	goal, ignored  float64   // the weighted residuals at which Krylov steps end, and below which they leave an equation alone
	corrected      float64   // the size of the residual that they are to cancel, which is scaled to 1
	factored       bool      // the factors are those of the present face
	worst          float64   // the largest weighted residual
}

func newPolish(n *newton, store *arena.Arena) polish {
	p := polish{newton: n, krylov: linalg.NewKrylov(n.nodes, store), sides: store.Ints(n.nodes)}
	store.Vectors(n.nodes, &p.w, &p.step, &p.residual, &p.weight)
	return p
}

// readFace sets the sides to those that w shows.
func (p *polish) readFace() {
	const near = 1e-9
	for k, w := range p.w {
		value, push, allowed := w, 0.0, 0.0
		if p.isRow[k] {
			value, push, allowed = -p.force[k], -w, near*p.terms[k]
		}
		switch p.sides[k] = 0; {
		case push > 0 || push == 0 && value <= p.lower[k]+allowed:
			p.sides[k] = 1
		case push < 0 || value >= p.upper[k]-allowed:
			p.sides[k] = -1
		}
	}
}

// hold fixes the variables that are at a bound, and the multipliers of the rows that are not.
func (p *polish) hold() {
	p.kept, p.unresolved, p.lastCorrection = 0, false, math.Inf(1)
	for k, side := range p.sides {
		if p.lower[k] == p.upper[k] {
			side = 1
		} else if side != 0 && math.IsInf(p.bound(k, float64(side)), 0) {
			side = 0
		}
		switch p.sides[k], p.dropped[k], p.stiffness[k] = side, 0, 0; {
		case p.isRow[k] && side == 0:
			p.w[k], p.dropped[k] = 0, 1
		case !p.isRow[k] && side != 0:
			p.w[k], p.dropped[k] = p.bound(k, float64(side)), 1
		default:
			p.kept++
		}
	}
	for row := 0; !p.affine && row < p.form.RowCount(); row++ {
		if b := p.form.Cone(row); b != nil && p.sides[b.Start] != 0 { // at its apex a cone is held whole
			for k := b.Start; k < b.End; k++ {
				p.w[k], p.dropped[k] = 0, 1
			}
			k := p.form.Variables + row
			p.w[k], p.dropped[k], p.sides[k] = 0, 1, 0
		}
	}
}

// solveResidual sets the step to the factors' answer to the residual, and reports whether that is finite.
func (p *polish) solveResidual() bool {
	p.setResidual()
	return p.solveRoughly(p.step)
}

// setResidual sets the step to the residual without its weights.
func (p *polish) setResidual() {
	for k, weight := range p.weight {
		if p.step[k] = 0; weight > 0 {
			p.step[k] = p.residual[k] / weight
		}
	}
}

// beginKrylov prepares for steps that reduce the residual to a goal.
func (p *polish) beginKrylov(goal, ignored float64) {
	clear(p.step)
	p.goal, p.ignored = goal, ignored
	p.krylov.Restart()
}

// stepKrylov takes one, and reports whether to go on.
func (p *polish) stepKrylov() bool { return p.krylov.Step(p, p.step, p.residual, p.goal) }

// conclude clears the noise from a solution on the face, and amends the face.
func (p *polish) conclude() (changes int, err error) {
	for sweep := 0; sweep < maxRefinements && p.worst <= plausible && p.flush(); sweep++ {
		if err := p.remeasure(); err != nil {
			return 0, err
		}
	}
	return p.amend(), nil
}

// move takes the step, and reports whether that set an entry to zero.
func (p *polish) move() (flushed bool) {
	for k, step := range p.step {
		moved := p.w[k] + step
		if moved != collapsed(p.w[k], moved) && (p.affine || k >= p.form.N) {
			moved, flushed = 0, true
		}
		p.w[k] = moved
	}
	return flushed
}

// spareZeros drops the slight steps of entries that are zero. They are the factors' errors, and an equation
// with no other terms would have to be solved to the rounding of that noise. Krylov steps restore any that were meant.
func (p *polish) spareZeros() {
	for k, step := range p.step {
		if p.w[k] == 0 && math.Abs(step) <= plausible*p.typical(k) {
			p.step[k] = 0
		}
	}
}

// collapsed returns an entry's new value, or zero if that is all but nothing of the old.
func collapsed(before, after float64) float64 {
	if math.Abs(after) <= collapse*math.Abs(before) {
		return 0
	}
	return after
}

// flush sets to zero the unknowns of each equation that fails although all its terms are noise.
func (p *polish) flush() (flushed bool) {
	for k, weight := range p.weight {
		if share := weight * p.terms[k]; share == 0 || share > 0.5 || math.Abs(p.residual[k]) <= exact*share {
			continue
		}
		columns, values := p.matrix.Row(k)
		for e, j := range columns {
			if p.dropped[j] == 0 && values[e] != 0 && p.w[j] != 0 {
				p.w[j], flushed = 0, true
			}
		}
	}
	return flushed
}

func (p *polish) isOutside() bool {
	for k, w := range p.w[:p.form.N] {
		if w < p.lower[k] || w > p.upper[k] {
			return true
		}
	}
	return false
}

// measure sets the residuals of the face's equations, each relative to its own terms.
func (p *polish) measure() error {
	if err := p.linearize(p.w); err != nil {
		return err
	}
	p.evaluate(p.w)
	p.weigh()
	return nil
}

// remeasure is measure after a correction.
func (p *polish) remeasure() error {
	if !p.affine || !p.isPlain() || p.worst > plausible {
		return p.measure()
	}
	p.sumForces(p.w)
	p.weigh()
	return nil
}

func (p *polish) weigh() {
	for k := range p.force {
		p.residual[k], p.weight[k] = 0, 0
		if p.dropped[k] != 0 {
			continue
		}
		p.forgetDrift(k)
		force, terms, size := p.force[k], p.terms[k], p.dual
		if p.isRow[k] {
			target := p.bound(k, float64(p.sides[k]))
			force, terms, size = force+target+p.remainder[k], linalg.Max(terms, math.Abs(target)), p.primal
		}
		p.weight[k] = 1 / linalg.Max(terms, leastTerms*size/p.unit[k])
		p.residual[k] = -force * p.weight[k]
	}
	p.worst = asm.MaxAbs(p.residual)
}

// favourRows discounts the variables' equations in a biased solve, if some row is off by more than a goal.
// To meet a weak row takes a multiplier so large that its rounding would outweigh the gain.
func (p *polish) favourRows(goal float64) {
	const discount = 1e-12
	missed := false
	for k, residual := range p.residual {
		missed = missed || p.isRow[k] && math.Abs(residual) > goal
	}
	for k, isRow := range p.isRow {
		if missed && !isRow && p.Bias < 1 {
			p.weight[k], p.residual[k] = p.weight[k]*discount, p.residual[k]*discount
		}
	}
}

// Apply implements [linalg.Operator] for the face's equations, without the proximal term.
func (p *polish) Apply(dst, x []float64) {
	if p.isPlain() && p.kept > carefulSize { // the next residual makes up for the rounding
		p.matrix.Multiply(dst, x)
		for k, weight := range p.weight {
			dst[k] *= weight
		}
		return
	}
	for k, weight := range p.weight {
		if dst[k] = 0; weight > 0 {
			columns, values := p.matrix.Row(k)
			dst[k] = weight * linalg.Sum{}.PlusRow(columns, values, x).Value()
		}
	}
}

// Precondition implements [linalg.Operator]. It ignores the equations that hold already,
// so that the rounding of a large one is not spread over the small ones that depend on it.
func (p *polish) Precondition(v []float64) bool {
	for k, weight := range p.weight {
		if math.Abs(v[k]) <= p.ignored {
			v[k] = 0
		} else {
			v[k] /= weight
		}
	}
	return p.solveRoughly(v)
}

// amend holds the values that crossed a bound, and frees those pulled away from theirs.
// What is off by no more than rounding is put right without changing sides.
func (p *polish) amend() (changes int) {
	for k, side := range p.sides {
		w, force, allowed := p.w[k], p.force[k], 2*exact*p.terms[k]
		switch {
		case p.lower[k] == p.upper[k]:
		case !p.isRow[k] && side != 0:
			if float64(side)*force < -allowed && !p.isStuck(k) {
				p.sides[k] = 0
			}
		case p.isRow[k] && side == 0:
			p.sides[k] = p.sideOf(k, -force, allowed)
		case p.isRow[k]:
			if float64(side)*w > 0 {
				if p.w[k] = 0; p.shows(k, w) {
					p.sides[k] = 0
				}
			}
		default:
			p.w[k] = linalg.Clamp(w, p.lower[k], p.upper[k])
			if p.w[k] != w && p.shows(k, w-p.w[k]) {
				p.sides[k] = p.sideOf(k, w, 0)
			}
			for _, bound := range [...]float64{p.lower[k], p.upper[k]} {
				if gap := p.w[k] - bound; gap != 0 && math.Abs(gap) < exact*p.primal*p.unit[k] && p.affine && !p.shows(k, gap) {
					p.w[k] = bound
				}
			}
		}
		if p.sides[k] != side {
			changes++
		}
	}
	return changes
}

// isStuck reports whether a variable at its bound has so much curvature there, as an
// entropy has at zero, that Newton's method cannot move it. The judge can tell if it need move.
func (p *polish) isStuck(k int) bool {
	return !p.affine && math.Abs(p.force[k]) < leastTerms*p.typical(k)*p.matrix.Values[p.matrix.Diagonal[k]]
}

func (p *polish) sideOf(k int, value, allowed float64) int32 {
	switch {
	case value < p.lower[k]-allowed:
		return 1
	case value > p.upper[k]+allowed:
		return -1
	}
	return 0
}

// shows reports whether a change of w[k] is above the rounding of some force.
func (p *polish) shows(k int, change float64) bool {
	columns, values := p.matrix.Row(k)
	for e, j := range columns {
		if p.unit[j] > 0 && math.Abs(values[e]*change) > 2*exact*p.terms[j] {
			return true
		}
	}
	return false
}

// isActive reports whether row k is at a bound.
func (p *polish) isActive(k int) bool {
	return p.sides[k] != 0 || p.sideOf(k, -p.force[k], -1e-12*p.terms[k]) != 0
}

// shrink sets the multipliers to zero, and the variables too if asked. Where the solution
// is not unique the next one is then the smallest, and has the least rounding error.
func (p *polish) shrink(variables bool) {
	for k, isRow := range p.isRow {
		if isRow {
			p.w[k] = 0
		} else if variables {
			p.w[k] = linalg.Clamp(0, p.lower[k], p.upper[k])
		}
	}
}

// isSolved reports whether the residual is small enough to propose the point. What is left
// of it may lie along a weak direction, so it must be rounding wherever that can be had.
func (p *polish) isSolved() bool {
	allowed := 2 * exact
	if p.top > 1 { // rows that depend on each other carry the rounding of every level above
		allowed = 12 * exact
	}
	return !p.unresolved && p.worst <= allowed || p.worst <= plausible && (!p.affine || p.kept > carefulSize && len(p.uppers) == 0)
}

// meetsSoftRows reports whether the level is nothing but soft rows, and misses none beyond rounding.
func (p *polish) meetsSoftRows() bool {
	l, first := &p.form.Levels[p.top], p.form.Variables
	for k := first + l.Soft.Start; k < first+l.Soft.End; k++ {
		if math.Abs(p.w[k]) > 2*exact*p.terms[k] {
			return false
		}
	}
	return l.RowsAlone
}
