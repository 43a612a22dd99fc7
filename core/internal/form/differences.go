package form

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// maxDifferenced is the most variables for which a dense Hessian is taken by differences.
	maxDifferenced = 2000
	// secant is the length of a difference, relative to its variable. It is far above rounding,
	// so that neither a callback's own errors nor a kink can pass for a huge curvature.
	secant = 1e-4
	// leastSize is the share of the longest variable that a shorter one counts as.
	leastSize = 1e-2
)

// differences estimates the Hessian of the last objective from its gradients at points of X.
// The estimate only steers Newton's method: a tangent has the true gradient at its own point.
//
// A step along an axis is brought back into its set. With those steps as the columns of S,
// the estimate is SᵀHS, which acts as H does along X.
type differences struct {
	gradient Field
	model    *Model
	hessian  *blocks.Matrix

	point, steps []float64 // where the estimate was taken; steps is empty if there is none
	base, probe  []float64
	changes      []float64 // HS, column by column
}

func newDifferences(gradient Field, model *Model) *differences {
	n := model.N
	d := &differences{gradient: gradient, model: model, changes: make([]float64, n*n)}
	d.point, d.steps, d.base, d.probe = make([]float64, n), make([]float64, 0, n), make([]float64, n), make([]float64, n)
	d.hessian, _ = blocks.NewDense(n, n, d.changes) // its shape is in range, and its entries are zero
	return d
}

func (d *differences) forget() {
	if d != nil {
		d.steps = d.steps[:0]
	}
}

func (d *differences) DerivativeShape() (m, a *blocks.Matrix) { return d.hessian, nil }

// Derivative renews the estimate, unless x is within its steps of the last point.
func (d *differences) Derivative(diagonal, _, x []float64) error {
	clear(diagonal)
	near := len(d.steps) > 0
	for j, step := range d.steps {
		near = near && math.Abs(x[j]-d.point[j]) <= math.Abs(step)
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
	n, h := len(x), d.hessian.Values()
	copy(d.point, x)
	copy(d.probe, x)
	d.steps = d.steps[:n]
	if err := d.gradient.Evaluate(d.base, x); err != nil {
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
			if err := d.gradient.Evaluate(change, d.probe); err != nil {
				return err
			}
			asm.AddScaled(change, -1, d.base)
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
		for k := range j {
			mean := (h[j*n+k] + h[k*n+j]) / 2
			h[j*n+k], h[k*n+j] = mean, mean
		}
	}
	if !linalg.AllFinite(h) {
		return ErrNotFinite
	}
	return nil
}

// step sets block i of the probe to the step along axis j, and returns the share of that step which was made.
func (d *differences) step(i, j int) float64 {
	b := d.model.Blocks[i : i+1]
	copy(d.probe[b[0].Start:b[0].End], d.point[b[0].Start:])
	d.probe[j] += d.steps[j]
	Restore(b, d.probe, nil)
	return (d.probe[j] - d.point[j]) / d.steps[j]
}
