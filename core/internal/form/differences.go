package form

import (
	"cmp"
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// maxDifferenced is the most variables for which a dense derivative is taken by differences,
	// and reserveDifferenced the most where the first-order engine could do without it.
	maxDifferenced, reserveDifferenced = 2000, 200
	// secant is the length of a difference, relative to its variable. It is far above rounding,
	// so that neither a callback's own errors nor a kink can pass for a huge curvature.
	secant = 1e-4
	// leastSize is the share of the longest variable that a shorter one counts as.
	leastSize = 1e-2
)

// differences estimates the derivative H of a callback from its values at points of X.
// The estimate only steers Newton's method: a tangent has the true value at its own point.
// Where f selects, a mapping is divided by η, so its estimate is of second order along a straight step,
// and is renewed sooner. Where nothing does, Broyden's updates keep the estimate for as long as it predicts F.
//
// A step along an axis is brought back into its set. With those steps as the columns of S, the estimate
// is SᵀHS, which acts as H does along a polyhedron. In a curved set the steps start far enough inside to fit.
type differences struct {
	field     Field
	isMapping bool
	fine      bool // it is a mapping, and f selects
	model     *Model
	matrix    *blocks.Matrix

	point, steps         []float64 // where the estimate was taken; steps is empty if there is none
	anchor               []float64 // where the steps start
	value                []float64 // the field at the last x
	base, probe, halfway []float64
	changes              []float64 // HS, column by column
}

func newDifferences(field Field, isMapping bool, model *Model, store *arena.Arena) *differences {
	n := model.N
	d := &differences{field: field, isMapping: isMapping, fine: isMapping && model.Objective != nil, model: model, changes: store.Floats(n * n), steps: store.Floats(n)[:0]}
	store.Vectors(n, &d.point, &d.anchor, &d.value, &d.base, &d.probe, &d.halfway)
	d.matrix, _ = blocks.NewDense(n, n, d.changes) // its shape is in range, and its entries are zero
	return d
}

func (d *differences) forget() {
	if d != nil {
		d.steps = d.steps[:0]
	}
}

func (d *differences) DerivativeShape() (m, a *blocks.Matrix) { return d.matrix, nil }

// Derivative sets the value at x, and renews the estimate unless that still serves.
func (d *differences) Derivative(diagonal, _, x []float64) error {
	clear(diagonal)
	err := d.field.Evaluate(d.value, x)
	if err == nil && !d.isNear(x) && (d.fine || !d.isMapping || !d.update(x)) {
		err = d.estimate(x)
	}
	if err != nil {
		d.forget()
	}
	return err
}

func (d *differences) isNear(x []float64) bool {
	reach := 1.0
	if d.fine {
		reach = secant * secant
	}
	for j, step := range d.steps {
		if !(math.Abs(x[j]-d.point[j]) <= reach*math.Abs(step)) {
			return false
		}
	}
	return len(d.steps) > 0
}

// update makes the least change, in units of the steps, by which the estimate takes the anchor to x
// as the field does. It reports false if the estimate was too far off for that.
func (d *differences) update(x []float64) bool {
	const tolerated = 0.25 // of the terms of a predicted change
	if len(d.steps) == 0 {
		return false
	}
	move, miss, squares := d.probe, d.halfway, 0.0
	asm.Combine(move, x, -1, d.anchor)
	for i := range miss {
		columns, row := d.matrix.Row(i)
		predicted := linalg.Sum{}.PlusRow(columns, row, move)
		if miss[i] = d.value[i] - d.base[i] - predicted.Value(); !(math.Abs(miss[i]) <= tolerated*predicted.Terms) {
			return false
		}
	}
	for j, step := range d.steps {
		squares, move[j] = squares+move[j]*move[j]/(step*step), move[j]/(step*step)
	}
	for i := 0; i < len(miss) && squares > 0; i++ {
		_, row := d.matrix.Row(i)
		asm.AddScaled(row, miss[i]/squares, move)
	}
	copy(d.point, x)
	copy(d.anchor, x)
	copy(d.base, d.value)
	return true
}

func (d *differences) estimate(point []float64) error {
	n, h, x := len(point), d.matrix.Values(), d.anchor
	longest := cmp.Or(asm.MaxAbs(point), 1)
	copy(d.point, point)
	copy(x, point)
	for i := range d.model.Blocks {
		b := &d.model.Blocks[i]
		part := x[b.Start:b.End]
		b.leaveCurve(part, secant*max(asm.MaxAbs(part), leastSize*longest))
	}
	copy(d.probe, x)
	d.steps = d.steps[:n]
	if copy(d.base, d.value); !slices.Equal(x, point) {
		if err := d.field.Evaluate(d.base, x); err != nil {
			return err
		}
	}
	for i := range d.model.Blocks {
		for b, j := &d.model.Blocks[i], d.model.Blocks[i].Start; j < b.End; j++ {
			lower, upper, change := b.Lower[j-b.Start], b.Upper[j-b.Start], d.changes[j*n:][:n]
			d.steps[j] = secant * max(math.Abs(x[j]), leastSize*min(longest, upper-lower), math.SmallestNonzeroFloat32)
			if ahead := d.step(i, j); ahead < 1/2.0 { // the set is in the way
				d.steps[j] = -d.steps[j]
				d.step(i, j)
			}
			if err := d.difference(change, b); err != nil {
				return err
			}
			linalg.Scale(change, 1/d.steps[j])
		}
		copy(d.probe, x)
	}
	for i := range d.model.Blocks {
		for b, j := &d.model.Blocks[i], d.model.Blocks[i].Start; j < b.End; j++ {
			d.step(i, j)
			row := h[j*n:][:n]
			clear(row)
			for v := b.Start; v < b.End; v++ {
				for k, share := 0, (d.probe[v]-x[v])/d.steps[j]; k < n && share != 0; k++ {
					row[k] += share * d.changes[k*n+v]
				}
			}
		}
	}
	for j := range n {
		for k := 0; k < j && !d.isMapping; k++ {
			mean := (h[j*n+k] + h[k*n+j]) / 2
			h[j*n+k], h[k*n+j] = mean, mean
		}
	}
	if !linalg.AllFinite(h) {
		return ErrNotFinite
	}
	return nil
}

// difference sets dst to H times the probe's step, which lies in block b.
func (d *differences) difference(dst []float64, b *Block) error {
	err := d.field.Evaluate(dst, d.probe)
	if asm.AddScaled(dst, -1, d.base); err != nil || !d.fine {
		return err
	}
	for v := b.Start; v < b.End; v++ {
		d.probe[v] = d.anchor[v] + (d.probe[v]-d.anchor[v])/2
	}
	err = d.field.Evaluate(d.halfway, d.probe)
	for v, middle := range d.halfway {
		dst[v] = 4*(middle-d.base[v]) - dst[v]
	}
	return err
}

// step sets block i of the probe to the step along axis j, and returns the share of that step which was made.
func (d *differences) step(i, j int) float64 {
	b := d.model.Blocks[i : i+1]
	copy(d.probe[b[0].Start:b[0].End], d.anchor[b[0].Start:])
	d.probe[j] += d.steps[j]
	Restore(b, d.probe, nil)
	return (d.probe[j] - d.anchor[j]) / d.steps[j]
}

// SeemsStronglyMonotone reports whether the problem is a callback F alone, whose estimate at x is clearly positive definite.
// Where it is singular, its errors would send Newton's method far along the equilibria.
func (f *Form) SeemsStronglyMonotone(x []float64) (bool, error) {
	const margin = 1e-2 // the least pivot, as a share of its diagonal entry
	if f.Objective != nil || !f.Mapping.Opaque() {
		return false, nil
	}
	d := f.Levels[0].tangents[0].differences
	if err := d.Derivative(nil, nil, x); err != nil {
		if err == ErrNotFinite { // the first-order engine may yet avoid that place
			err = nil
		}
		return false, err
	}
	n, h, a := f.N, d.matrix.Values(), d.changes
	for k := range a {
		a[k] = (h[k] + h[k%n*n+k/n]) / 2
	}
	for j := range n {
		pivot := a[j*n+j]
		if !(pivot > margin*math.Abs(h[j*n+j])) {
			return false, nil
		}
		for i := j + 1; i < n; i++ {
			asm.AddScaled(a[i*n:][:n], -a[i*n+j]/pivot, a[j*n:][:n])
		}
	}
	return true, nil
}
