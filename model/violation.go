package model

import (
	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/proj"
)

// Violation is the objective ½‖Ax − clamp(Ax, lower, upper)‖²: rows that are to hold as nearly as
// they can. Equal bounds give least squares. As a priority it is one task of a hierarchy.
type Violation struct{ rows *Constraints }

// NewViolation returns the objective for lower ≤ a·x ≤ upper, with bounds as for [NewConstraints].
func NewViolation(a *blocks.Matrix, lower, upper []float64) (*Violation, error) {
	rows, err := NewConstraints(a, lower, upper)
	if err != nil {
		return nil, err
	}
	return &Violation{rows}, nil
}

// Value returns f(x).
func (v *Violation) Value(x []float64) (float64, error) {
	var buffer [chunk]float64
	squares, count := 0.0, len(v.rows.lower)
	for first := 0; first < count; first += chunk {
		violations := buffer[:min(chunk, count-first)]
		v.rows.violationsFrom(violations, x, first)
		squares += asm.Dot(violations, violations)
	}
	return squares / 2, nil
}

// Gradient sets dst to Aᵀ times the violations at x.
func (v *Violation) Gradient(dst, x []float64) error { return v.rows.Evaluate(dst, x) }

// Violations is [Constraints.Violations].
func (v *Violation) Violations(dst, x []float64) { v.rows.Violations(dst, x) }

// SetBounds replaces the bounds of the rows.
func (v *Violation) SetBounds(lower, upper []float64) error { return v.rows.SetBounds(lower, upper) }

// SetMatrixValues replaces the values of A, in the order in which the matrix was built.
func (v *Violation) SetMatrixValues(values []float64) error { return v.rows.SetMatrixValues(values) }

// Revision counts the accepted updates.
func (v *Violation) Revision() uint64 { return v.rows.Revision() }

// SoftRows implements [core.ViolationObjective].
func (v *Violation) SoftRows() (a *blocks.Matrix, lower, upper []float64) { return v.rows.Rows() }

// CheckBlocks implements [core.BlockChecker].
func (v *Violation) CheckBlocks(sets []proj.Set) error { return v.rows.CheckBlocks(sets) }

// Track implements [core.Tracked]: the aggregates are Ax.
func (v *Violation) Track(store core.Storage, _ core.Tracker) core.Tracker {
	return violationTracker{v.rows.track(store)}
}

// BlockWork implements [core.Metered].
func (v *Violation) BlockWork(size int) float64 { return v.rows.BlockWork(size) }

type violationTracker struct{ *constraintsTracker }

func (t violationTracker) GradientBlock(dst, x []float64, first int) error {
	return t.EvaluateBlock(dst, x, first)
}
