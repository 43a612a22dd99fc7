package model

import (
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/proj"
)

var offsetField = finiteField("offset")

// Affine is the monotone mapping F(x) = Mx + q. M need not be symmetric or invertible.
type Affine struct {
	revision
	matrix *blocks.Matrix
	offset []float64
	guard  *guard
}

// NewAffine returns F(x) = m·x + offset, where a nil offset is zero. It refuses
// a matrix for which it finds an x with xᵀMx < 0 beyond rounding.
func NewAffine(m *blocks.Matrix, offset []float64) (*Affine, error) {
	if m == nil {
		return nil, errNoMatrix
	}
	guard, err := newGuard(m, monotone)
	if err != nil {
		return nil, err
	}
	n, _ := m.Shape()
	if offset, err = offsetField.adoptOrZero(offset, n); err != nil {
		return nil, err
	}
	return &Affine{matrix: m.Clone(), offset: offset, guard: guard}, nil
}

// Evaluate sets dst to Mx + q.
func (a *Affine) Evaluate(dst, x []float64) error {
	a.matrix.MultiplyRows(dst, x, a.offset, 0)
	return nil
}

// SetOffset replaces q.
func (a *Affine) SetOffset(offset []float64) error { return a.replace(offsetField, a.offset, offset) }

// SetMatrixValues replaces the values of M, in the order in which the matrix was
// built, after checking them as [NewAffine] does.
func (a *Affine) SetMatrixValues(values []float64) error {
	if err := a.guard.admit(values); err != nil {
		return err
	}
	return a.replaceValues(a.matrix, values)
}

// Affine implements [core.AffineMapping].
func (a *Affine) Affine() (m *blocks.Matrix, q []float64) { return a.matrix, a.offset }

// CheckBlocks implements [core.BlockChecker].
func (a *Affine) CheckBlocks(sets []proj.Set) error { return checkColumns(sets, a.matrix) }
