package core

import (
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/proj"
)

// The interfaces in this file are optional. A mapping or objective implements
// those that are true of it, and the methods exploit what they find. Returned
// slices and matrices are read-only views: their values may change in an update,
// their shapes and patterns may not.

// BlockChecker is a mapping or objective that suits only some sets X,
// for instance those with the right number of variables.
type BlockChecker interface {
	// CheckBlocks says why the model cannot be used on the product of the sets.
	CheckBlocks(sets []proj.Set) error
}

// Revised is a set, mapping or objective whose data can be updated in place.
// A solver that sees a new revision discards what it had concluded from the old data.
type Revised interface {
	// Revision counts the accepted updates.
	Revision() uint64
}

// AffineMapping is F(x) = Mx + q.
type AffineMapping interface {
	Affine() (m *blocks.Matrix, q []float64)
}

// RowMapping is F(x) = Aᵀ(Ax − clamp(Ax, lower, upper)), the gradient of half
// the squared violation of the rows lower ≤ Ax ≤ upper.
type RowMapping interface {
	Rows() (a *blocks.Matrix, lower, upper []float64)
}

// ProgramMapping is F(x) = that of some rows + Σ max(0, hⱼ(x))·∇hⱼ(x), the gradient
// of half the squared violation of the rows and of smooth convex inequalities hⱼ(x) ≤ 0.
type ProgramMapping interface {
	// Program returns the rows, or nil, and the functions hⱼ.
	Program() (rows RowMapping, inequalities []Objective)
}

// QuadraticObjective is f(x) = ½xᵀPx + cᵀx + a constant.
type QuadraticObjective interface {
	// Quadratic returns P either as a matrix or as a diagonal; the other is nil.
	Quadratic() (p *blocks.Matrix, diagonal, c []float64)
}

// MaxObjective is f(x) = the maximum of yᵀ(Cx + d) over y in a bounded set.
// A simplex gives the largest entry of Cx + d, and the box [−1, 1]ᵐ its 1-norm.
type MaxObjective interface {
	Pieces() (c *blocks.Matrix, d []float64, weights proj.Set)
}

// ViolationObjective is f(x) = ½‖Ax − clamp(Ax, lower, upper)‖².
type ViolationObjective interface {
	SoftRows() (a *blocks.Matrix, lower, upper []float64)
}

// SumObjective is the sum of some objectives, each of which may disclose its own structure.
type SumObjective interface {
	Summands() []Objective
}

// SeparableObjective is f(x) = Σ fᵢ(xᵢ). It lets first-order steps treat f
// implicitly, which a gradient that blows up at the edge of X requires.
type SeparableObjective interface {
	// Prox returns the x that minimizes step·fᵢ(x) + ½(x − z)², and dx/dz.
	Prox(i int, z, step float64) (x, slope float64)
}

// StronglyConvex is an objective for which f(x) − ½μ‖x‖² is convex on X.
// The lower bound of a [Result] is only as true as μ.
type StronglyConvex interface {
	// StrongConvexity returns μ ≥ 0.
	StrongConvexity() float64
}

// Differentiable is a nonlinear mapping with its Jacobian, or an objective with
// its Hessian, in the form
//
//	M + diag(d) + SᵀA.
//
// The rows of the constant matrix A are aggregates through which the variables
// interact, such as a market's total sales or a road's flow. S has the pattern of A.
type Differentiable interface {
	// DerivativeShape returns M and A. Either may be nil.
	DerivativeShape() (m, a *blocks.Matrix)
	// Derivative sets d and the entries of S, in the order of A.Values, to their
	// values at x. It may also rewrite the values of M.
	Derivative(d, s, x []float64) error
}

// ConstantDerivative is a [Differentiable] model that may be affine, or quadratic if it is an objective.
type ConstantDerivative interface {
	// ConstantDerivative reports whether the derivative is the same at every x. No update may change that.
	ConstantDerivative() bool
}
