// Package core minimizes a convex function f over the solutions of a monotone
// variational inequality: the points x of X with F(x)ᵀ(y − x) ≥ 0 for all y in X.
//
// Describe the task as a [Problem] and call [Solve], or keep a [Solver] to solve
// repeatedly without allocating. Package proj has the sets and package model
// ready-made mappings and objectives.
package core

import (
	"errors"
	"fmt"

	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/proj"
)

// Problem is a chain, in which each link chooses among the points that the one before it leaves:
// X, then the Shared rows, the equilibria of Mapping, each of the Priorities, and last the Objective.
// Solvers only read a problem, so several may share one while nothing updates it.
type Problem struct {
	// Blocks are the factors of X; x is their variables laid end to end.
	Blocks []proj.Set
	// Mapping is F. Nil means F = 0, so that all of X is in equilibrium.
	Mapping Mapping
	// Objective is f. Nil means f = 0, so that any equilibrium will do.
	Objective Objective
	// Start is the first point, before projection onto X. Nil means the origin.
	Start []float64
	// Shared, if not nil, are hard rows lower ≤ Ax ≤ upper that may span blocks, such as a
	// model.Constraints. The equilibria are those on the part of X that meets them: in a game,
	// all players face one price for each row. F and f are evaluated on all of X.
	Shared RowMapping
	// Priorities are minimized in turn, each among the minimizers of those before it.
	// Only the chain's last link may be a callback, unless it is [StronglyConvex].
	Priorities []Objective
}

// Mapping is a continuous monotone F. It is only evaluated on X.
type Mapping interface {
	// Evaluate sets dst to F(x). It must neither change x nor keep either slice.
	Evaluate(dst, x []float64) error
}

// Objective is a convex f. It is only evaluated on X.
type Objective interface {
	// Value returns f(x).
	Value(x []float64) (float64, error)
	// Gradient sets dst to the gradient of f at x or, at a kink, to any subgradient.
	Gradient(dst, x []float64) error
}

// MappingFunc makes a [Mapping] of a plain function.
type MappingFunc func(dst, x []float64) error

// Evaluate calls the function.
func (f MappingFunc) Evaluate(dst, x []float64) error { return f(dst, x) }

// ObjectiveFunc makes an [Objective] of a plain function that returns f(x) and,
// unless gradient is nil, fills it in.
type ObjectiveFunc func(gradient, x []float64) (float64, error)

// Value calls the function with no gradient.
func (f ObjectiveFunc) Value(x []float64) (float64, error) { return f(nil, x) }

// Gradient calls the function for its gradient.
func (f ObjectiveFunc) Gradient(dst, x []float64) error {
	_, err := f(dst, x)
	return err
}

// Size returns the number of variables.
func (p Problem) Size() int {
	n := 0
	for _, set := range p.Blocks {
		n += set.Size()
	}
	return n
}

// disclose looks up what the problem's parts say of their structure.
func (p Problem) disclose() (form.Model, error) {
	return form.Disclose[RowMapping](p.Blocks, p.Shared, p.Mapping, p.Priorities, p.Objective)
}

func (p Problem) check() error {
	if len(p.Blocks) == 0 {
		return errors.New("blocks: a problem needs at least one")
	}
	for i, set := range p.Blocks {
		if set == nil || set.Size() < 1 {
			return fmt.Errorf("blocks[%d]: a block needs at least one variable", i)
		}
	}
	if p.Start != nil {
		if err := checkPoint(p.Start, p.Size()); err != nil {
			return fmt.Errorf("start: %w (%d entries, %d variables)", err, len(p.Start), p.Size())
		}
	}
	if err := p.checkShared(); err != nil {
		return fmt.Errorf("shared: %w", err)
	}
	for k, priority := range p.Priorities {
		if priority == nil {
			return fmt.Errorf("priorities[%d]: missing", k)
		}
		if err := checkFit(priority, p.Blocks); err != nil {
			return fmt.Errorf("priorities[%d]: %w", k, err)
		}
	}
	if err := checkFit(p.Mapping, p.Blocks); err != nil {
		return fmt.Errorf("mapping: %w", err)
	}
	if err := checkFit(p.Objective, p.Blocks); err != nil {
		return fmt.Errorf("objective: %w", err)
	}
	return nil
}

func (p Problem) checkShared() error {
	if p.Shared == nil {
		return nil
	}
	a, lower, upper := p.Shared.Rows()
	if a == nil {
		return errors.New("matrix: missing")
	}
	switch rows, columns := a.Shape(); {
	case columns != p.Size():
		return fmt.Errorf("matrix: is for %d variables, but the blocks have %d", columns, p.Size())
	case len(lower) != rows || len(upper) != rows:
		return fmt.Errorf("lower, upper: have %d and %d entries for %d rows", len(lower), len(upper), rows)
	}
	return nil
}

func checkFit(model any, sets []proj.Set) error {
	if checker, ok := model.(BlockChecker); ok {
		return checker.CheckBlocks(sets)
	}
	return nil
}
