package model

import (
	"errors"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/proj"
)

var (
	diagonalField = newField("diagonal", "finite and at least 0, as a convex quadratic needs", 0)
	linearField   = finiteField("linear")

	errConstant    = errors.New("constant: not finite")
	errHasMatrix   = errors.New("diagonal: a quadratic has a matrix or a diagonal, not both")
	errHasNoMatrix = errors.New("matrix: this quadratic was made without one")
)

// fewVariables is the most for which a loop is quicker than the calls of three kernels.
const fewVariables = 32

// QuadraticTerms are the terms of ½xᵀPx + cᵀx + constant. Those left out are
// zero, but one of the first three is needed to tell the number of variables.
type QuadraticTerms struct {
	// Matrix is P, symmetric and positive semidefinite, with both triangles.
	Matrix *blocks.Matrix
	// Diagonal is a diagonal P, in place of Matrix.
	Diagonal []float64
	// Linear is c.
	Linear   []float64
	Constant float64
}

// Quadratic is a convex quadratic or linear objective.
type Quadratic struct {
	revision
	matrix   *blocks.Matrix // P, or nil
	diagonal []float64      // P, if matrix is nil
	linear   []float64
	constant float64
	guard    *guard  // of matrix
	modulus  float64 // of strong convexity
}

// NewQuadratic returns the objective with the given terms. It refuses a matrix
// that it finds asymmetric or indefinite beyond what rounding its entries to single
// precision or eight digits explains; see [Quadratic.Indefiniteness].
func NewQuadratic(terms QuadraticTerms) (*Quadratic, error) {
	if !linearField.holds(terms.Constant) {
		return nil, errConstant
	}
	q := &Quadratic{constant: terms.Constant}
	n := len(terms.Diagonal)
	if terms.Diagonal == nil {
		n = len(terms.Linear)
	}
	var err error
	switch {
	case terms.Matrix != nil && terms.Diagonal != nil:
		return nil, errHasMatrix
	case terms.Matrix != nil:
		if q.guard, err = newGuard(terms.Matrix, convex); err != nil {
			return nil, err
		}
		q.matrix, q.modulus = terms.Matrix.Clone(), q.guard.least
		n, _ = q.matrix.Shape()
	case n == 0:
		return nil, errors.New("matrix, diagonal, linear: one is needed, with at least one variable")
	default:
		if q.diagonal, err = diagonalField.adoptOrZero(terms.Diagonal, n); err != nil {
			return nil, err
		}
		q.modulus = slices.Min(q.diagonal)
	}
	if q.linear, err = linearField.adoptOrZero(terms.Linear, n); err != nil {
		return nil, err
	}
	return q, nil
}

// Value returns f(x).
func (q *Quadratic) Value(x []float64) (float64, error) {
	if q.matrix == nil && len(x) <= fewVariables {
		sum, linear := 0.0, q.linear[:len(x)]
		for j, curvature := range q.diagonal[:len(x)] {
			sum += (curvature*x[j]/2 + linear[j]) * x[j]
		}
		return sum + q.constant, nil
	}
	// f = ½xᵀ(Px + c) + ½cᵀx + constant.
	twice := asm.Dot(q.linear, x)
	var buffer [chunk]float64
	for first := 0; first < len(x); first += chunk {
		end := min(first+chunk, len(x))
		q.gradientFrom(buffer[:end-first], x, first)
		twice += asm.Dot(buffer[:end-first], x[first:end])
	}
	return twice/2 + q.constant, nil
}

// Gradient sets dst to Px + c.
func (q *Quadratic) Gradient(dst, x []float64) error {
	q.gradientFrom(dst, x, 0)
	return nil
}

func (q *Quadratic) gradientFrom(dst, x []float64, first int) {
	end := first + len(dst)
	if q.matrix != nil {
		q.matrix.MultiplyRows(dst, x, q.linear[first:end], first)
		return
	}
	asm.MultiplyAdd(dst, q.diagonal[first:end], x[first:end], q.linear[first:end])
}

// SetLinear replaces c.
func (q *Quadratic) SetLinear(linear []float64) error {
	return q.replace(linearField, q.linear, linear)
}

// SetDiagonal replaces P in a quadratic that was made without a matrix.
func (q *Quadratic) SetDiagonal(diagonal []float64) error {
	if q.matrix != nil {
		return errHasMatrix
	}
	if err := q.replace(diagonalField, q.diagonal, diagonal); err != nil {
		return err
	}
	q.modulus = slices.Min(diagonal)
	return nil
}

// SetMatrixValues replaces the values of P, in the order in which the matrix was
// built, after checking them as [NewQuadratic] does.
func (q *Quadratic) SetMatrixValues(values []float64) error {
	if q.matrix == nil {
		return errHasNoMatrix
	}
	if err := q.guard.admit(values); err != nil {
		return err
	}
	q.modulus = q.guard.least
	return q.replaceValues(q.matrix, values)
}

// Constant returns the constant term.
func (q *Quadratic) Constant() float64 { return q.constant }

// SetConstant replaces the constant term.
func (q *Quadratic) SetConstant(constant float64) error {
	if !linearField.holds(constant) {
		return errConstant
	}
	q.constant = constant
	q.count++
	return nil
}

// Quadratic implements [core.QuadraticObjective].
func (q *Quadratic) Quadratic() (p *blocks.Matrix, diagonal, c []float64) {
	return q.matrix, q.diagonal, q.linear
}

// StrongConvexity returns a proven lower bound on the least eigenvalue of P, or 0 if it knows no positive one.
func (q *Quadratic) StrongConvexity() float64 { return q.modulus }

// Indefiniteness is 0 unless P is symmetric and semidefinite only to within the rounding of its
// entries, as a singular covariance in single precision is. Then it is an ε > 0 for which the symmetric
// part of P + εI is proven semidefinite. That is within about twice the least such ε where P is small
// or banded enough to factorize, and can be far larger elsewhere. P itself is used as given.
func (q *Quadratic) Indefiniteness() float64 {
	if q.guard == nil {
		return 0
	}
	return q.guard.shift
}

// CheckBlocks implements [core.BlockChecker].
func (q *Quadratic) CheckBlocks(sets []proj.Set) error {
	if q.matrix != nil {
		return checkColumns(sets, q.matrix)
	}
	return checkSize(sets, "diagonal, linear", len(q.linear))
}
