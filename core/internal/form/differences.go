package form

import (
	"math"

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
// A mapping is divided by η, so its estimate is of second order along a straight step, and is renewed sooner.
//
// A step along an axis is brought back into its set. With those steps as the columns of S,
// the estimate is SᵀHS. That acts as H does along a polyhedron, and only roughly so on a curved boundary.
type differences struct {
	field     Field
	isMapping bool
	model     *Model
	matrix    *blocks.Matrix

	point, steps         []float64 // where the estimate was taken; steps is empty if there is none
	base, probe, halfway []float64
	changes              []float64 // HS, column by column
}

func newDifferences(field Field, isMapping bool, model *Model, store *arena.Arena) *differences {
	n := model.N
	d := &differences{field: field, isMapping: isMapping, model: model, changes: store.Floats(n * n), steps: store.Floats(n)[:0]}
	store.Vectors(n, &d.point, &d.base, &d.probe, &d.halfway)
	d.matrix, _ = blocks.NewDense(n, n, d.changes) // its shape is in range, and its entries are zero
	return d
}

func (d *differences) forget() {
	if d != nil {
		d.steps = d.steps[:0]
	}
}

func (d *differences) DerivativeShape() (m, a *blocks.Matrix) { return d.matrix, nil }

// Derivative renews the estimate, unless x is within its steps of the last point.
func (d *differences) Derivative(diagonal, _, x []float64) error {
	clear(diagonal)
	near, reach := len(d.steps) > 0, 1.0
	if d.isMapping {
		reach = secant * secant
	}
	for j, step := range d.steps {
		near = near && math.Abs(x[j]-d.point[j]) <= reach*math.Abs(step)
	}
	if near {
		return nil
	}
	err := d.estimate(x)
	if err != nil {
		d.forget()
	}
	return err
}

func (d *differences) estimate(x []float64) error {
	n, h := len(x), d.matrix.Values()
	copy(d.point, x)
	copy(d.probe, x)
	d.steps = d.steps[:n]
	if err := d.field.Evaluate(d.base, x); err != nil {
		return err
	}
	longest := asm.MaxAbs(x)
	if longest == 0 {
		longest = 1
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
	if asm.AddScaled(dst, -1, d.base); err != nil || !d.isMapping {
		return err
	}
	for v := b.Start; v < b.End; v++ {
		d.probe[v] = d.point[v] + (d.probe[v]-d.point[v])/2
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
	copy(d.probe[b[0].Start:b[0].End], d.point[b[0].Start:])
	d.probe[j] += d.steps[j]
	Restore(b, d.probe, nil)
	return (d.probe[j] - d.point[j]) / d.steps[j]
}
