// Package derivative compares the derivatives that a problem gives with secants of their functions: a Jacobian
// with F, a Hessian with the gradient, and a gradient with f. The solver and package fuzz both use it.
package derivative

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/proj"
)

// ErrMismatch is wrapped by each finding.
var ErrMismatch = errors.New("a derivative disagrees with its function")

type mismatch struct{ text string }

func (m *mismatch) Error() string { return m.text }
func (*mismatch) Unwrap() error   { return ErrMismatch }

// The interfaces of package core, which documents them.
type (
	// Mapping is F.
	Mapping interface {
		Evaluate(dst, x []float64) error
	}
	// Function is a convex function with its gradient.
	Function interface {
		Value(x []float64) (float64, error)
		Gradient(dst, x []float64) error
	}
	differentiable interface {
		DerivativeShape() (m, a *blocks.Matrix)
		Derivative(d, s, x []float64) error
	}
	quadratic interface {
		Quadratic() (p *blocks.Matrix, diagonal, c []float64)
	}
	maximum interface {
		Pieces() (c *blocks.Matrix, d []float64, weights proj.Set)
	}
	violation interface {
		SoftRows() (a *blocks.Matrix, lower, upper []float64)
	}
)

// part is a function with its derivative: either a field with M + diag(d) + SᵀA, or f with its gradient.
type part struct {
	field      func(dst, x []float64) error
	derivative differentiable
	m, a       *blocks.Matrix
	function   Function
	lone       bool    // the function is a whole link
	factor     float64 // by which its gradient is taken
	finding    error   // made at set-up, so that reporting it allocates nothing
}

type parts []part

// addField adds a field if its model is differentiable.
func (p *parts) addField(field func(dst, x []float64) error, model any, finding string) {
	if derivative, ok := model.(differentiable); ok {
		m, a := derivative.DerivativeShape()
		*p = append(*p, part{field: field, derivative: derivative, m: m, a: a, finding: &mismatch{finding}})
	}
}

// addFunction adds the summands of f, but for those that the solver reads as data. F is core's name for a function.
func addFunction[F Function](p *parts, name string, f Function, lone bool) {
	switch model := f.(type) {
	case interface{ Summands() []F }:
		for i, term := range model.Summands() {
			if !isData(term) {
				addFunction[F](p, fmt.Sprintf("%s: terms[%d]", name, i), term, false)
			}
		}
	default:
		*p = append(*p, part{function: f, lone: lone, factor: 1, finding: &mismatch{name + ": the gradient disagrees with the values"}})
		p.addField(f.Gradient, f, name+": the Hessian disagrees with the gradient")
	}
}

func isData(f Function) bool {
	switch f.(type) {
	case nil, quadratic, maximum, violation:
		return true
	}
	return false
}

// findParts lists all that can be checked. R and F are core's names for a row mapping and a function.
func findParts[R any, F Function](mapping Mapping, priorities []F, objective Function) (p parts) {
	switch model := mapping.(type) {
	case interface{ Program() (R, []F) }:
		_, inequalities := model.Program()
		for j, h := range inequalities {
			if !isData(h) {
				addFunction[F](&p, fmt.Sprintf("mapping: inequalities[%d]", j), h, false)
			}
		}
	case differentiable:
		p.addField(mapping.Evaluate, model, "mapping: the Jacobian disagrees with F")
	}
	for k, f := range priorities {
		if !isData(f) {
			addFunction[F](&p, fmt.Sprintf("priorities[%d]", k), f, true)
		}
	}
	if !isData(objective) {
		addFunction[F](&p, "objective", objective, true)
	}
	return p
}

// sample is a part's function at a point, row by row, with its derivative J along a direction.
type sample struct {
	value, slope []float64
	terms        []float64 // of the slope: |J|·|direction|
	magnitude    []float64 // of the terms of the value, as far as they show: |value| + |J|·|x|
}

// take samples a part at x. A function has one row.
func (c *Checker) take(dst *sample, p *part, x []float64) error {
	if p.function != nil {
		value, err := p.function.Value(x)
		if clear(c.diagonal); err == nil {
			err = p.function.Gradient(c.diagonal, x)
		}
		dst.begin(0, value)
		for j, g := range c.diagonal {
			dst.add(0, p.factor*g, c.direction[j], math.Abs(c.direction[j]), math.Abs(x[j]))
		}
		return err
	}
	clear(dst.value)
	if err := p.field(dst.value, x); err != nil {
		return err
	}
	clear(c.diagonal)
	s := c.coupling[:entries(p.a)]
	clear(s)
	if err := p.derivative.Derivative(c.diagonal, s, x); err != nil {
		return err
	}
	for i, d := range c.diagonal {
		dst.begin(i, dst.value[i])
		dst.add(i, d, c.direction[i], math.Abs(c.direction[i]), math.Abs(x[i]))
	}
	for i := range rows(p.m) {
		change, terms, magnitude := c.multiplyRow(p.m, i, x)
		dst.add(i, 1, change, terms, magnitude)
	}
	for k := range rows(p.a) {
		change, terms, magnitude := c.multiplyRow(p.a, k, x)
		columns, _ := p.a.Row(k)
		for e, i := range columns {
			dst.add(int(i), s[e], change, terms, magnitude)
		}
		s = s[len(columns):]
	}
	return nil
}

func (s *sample) begin(i int, value float64) {
	s.value[i], s.slope[i], s.terms[i], s.magnitude[i] = value, 0, 0, math.Abs(value)
}

// add accounts for row i's dependence, by a factor, on a variable or an aggregate.
func (s *sample) add(i int, factor, change, terms, magnitude float64) {
	s.slope[i] += factor * change
	s.terms[i] += math.Abs(factor) * terms
	s.magnitude[i] += math.Abs(factor) * magnitude
}

// multiplyRow returns a row's product with the direction, and the terms of that and of its product with x.
func (c *Checker) multiplyRow(m *blocks.Matrix, i int, x []float64) (change, terms, magnitude float64) {
	columns, values := m.Row(i)
	for e, j := range columns {
		term := values[e] * c.direction[j]
		change, terms, magnitude = change+term, terms+math.Abs(term), magnitude+math.Abs(values[e]*x[j])
	}
	return change, terms, magnitude
}

func rows(m *blocks.Matrix) (count int) {
	if m != nil {
		count, _ = m.Shape()
	}
	return count
}

func entries(m *blocks.Matrix) int { return len(values(m)) }

func values(m *blocks.Matrix) []float64 {
	if m == nil {
		return nil
	}
	return m.Values()
}

// restore gives a matrix its old values, since a paused solve still reads them.
// One that never changes may be shared by running solvers, and is not written to.
func restore(m *blocks.Matrix, old []float64) {
	if now := values(m); !slices.Equal(now, old) {
		copy(now, old)
	}
}
