package foreign

import (
	"errors"
	"math"
	"slices"

	"github.com/equisel/equisel/blocks"
)

// maxDenseDerivative is the most variables whose derivative may come without a pattern: 800 MB of values.
const maxDenseDerivative = 10_000

var (
	errNoCallbackMapping   = errors.New("mapping: only a callback takes a Jacobian, so call equisel_set_callback_mapping first")
	errNoCallbackObjective = errors.New("objective: only a callback takes a Hessian or a prox, so call equisel_set_callback_objective first")
)

// Pattern says where a derivative has entries. It is dense if both are nil.
type Pattern struct{ Row, Column []int32 }

// derivative is a caller's Jacobian or Hessian.
type derivative struct {
	evaluate VectorFunc
	matrix   *blocks.Matrix
	// Unless the matrix is dense: the values as the caller gives them, and the place of each among the matrix's.
	given  []float64
	places []int
}

func newDerivative(size int, pattern Pattern, evaluate VectorFunc) (_ *derivative, err error) {
	d, shape := &derivative{evaluate: evaluate}, Matrix{Rows: size, Columns: size, Row: pattern.Row, Column: pattern.Column}
	switch {
	case evaluate == nil:
		return nil, errNullCallback
	case size == 0:
		return nil, errorf(Length, "blocks: add them before a derivative")
	case pattern.Row != nil:
		shape.Values = make([]float64, len(pattern.Row))
	case size > maxDenseDerivative:
		return nil, errorf(Length, "pattern: %d variables need one, since a dense derivative may have at most %d", size, maxDenseDerivative)
	default:
		shape.Values = make([]float64, size*size)
	}
	if d.matrix, err = shape.build(size); err != nil || pattern.Row == nil {
		return d, err
	}
	starts := make([]int, size+1)
	for i := range size {
		columns, _ := d.matrix.Row(i)
		starts[i+1] = starts[i] + len(columns)
	}
	d.places = make([]int, len(pattern.Row))
	for k, i := range pattern.Row {
		columns, _ := d.matrix.Row(int(i))
		offset, _ := slices.BinarySearch(columns, pattern.Column[k])
		d.places[k] = starts[i] + offset
	}
	return d, nil
}

// private returns a copy with values of its own, since solvers that run in parallel each rewrite them.
func (d *derivative) private(size int) (*derivative, error) {
	if rows, _ := d.matrix.Shape(); rows != size {
		return nil, errorf(Length, "a derivative is for %d variables, but the blocks have %d", rows, size)
	}
	return &derivative{d.evaluate, d.matrix.Clone(), make([]float64, len(d.places)), d.places}, nil
}

func (d *derivative) DerivativeShape() (m, a *blocks.Matrix) { return d.matrix, nil }

func (d *derivative) Derivative(diagonal, _, x []float64) error {
	values := d.matrix.Values()
	clear(diagonal)
	clear(values)
	if d.places == nil {
		return d.evaluate(values, x)
	}
	clear(d.given)
	err := d.evaluate(d.given, x)
	for k, place := range d.places {
		values[place] += d.given[k]
	}
	return err
}

// ProxFunc is that of a [core.SeparableObjective], which may fail.
type ProxFunc func(index int, z, step float64) (x, slope float64, err error)

// Prox answers a failure with NaN, which ends the solve.
func (f ProxFunc) Prox(index int, z, step float64) (x, slope float64) {
	x, slope, err := f(index, z, step)
	if err != nil {
		return math.NaN(), math.NaN()
	}
	return x, slope
}

// SetJacobian gives a callback F its derivative.
func (h Problem) SetJacobian(pattern Pattern, evaluate VectorFunc) error {
	return h.rebuild(func(p *problem) error {
		mapping, ok := p.Mapping.(*callbackMapping)
		if !ok {
			return errNoCallbackMapping
		}
		jacobian, err := newDerivative(p.size, pattern, evaluate)
		if err == nil {
			mapping.jacobian = jacobian
		}
		return err
	})
}

// SetHessian gives a callback f its second derivative.
func (h Problem) SetHessian(pattern Pattern, evaluate VectorFunc) error {
	return h.extendObjective(func(p *problem, f *callbackObjective) error {
		hessian, err := newDerivative(p.size, pattern, evaluate)
		if err == nil {
			f.hessian = hessian
		}
		return err
	})
}

// SetProx declares a callback f a sum over the variables.
func (h Problem) SetProx(prox ProxFunc) error {
	if prox == nil {
		return errNullCallback
	}
	return h.extendObjective(func(_ *problem, f *callbackObjective) error {
		f.prox = prox
		return nil
	})
}

func (h Problem) extendObjective(extend func(*problem, *callbackObjective) error) error {
	return h.rebuild(func(p *problem) error {
		if f, ok := p.Objective.(*callbackObjective); ok {
			return extend(p, f)
		}
		return errNoCallbackObjective
	})
}
