package lifted

import (
	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/proj"
)

// Model is a user's problem with its structure laid bare.
// Its slices and matrices are views, whose values may change between solves.
type Model struct {
	Sets []proj.Set

	// F is Mapping, or else the gradient of half the squared violation of
	// RowLower ≤ Rows·x ≤ RowUpper and of h(x) ≤ 0 for each of the Inequalities.
	Mapping            Term
	Rows               *blocks.Matrix
	RowLower, RowUpper []float64
	Inequalities       []Function

	// Objective is f, or nil. Its gradient is Gradient unless Pieces is not nil;
	// then f is the maximum of uᵀ(Pieces·x + PieceOffset) over u in PieceWeights.
	Objective    Function
	Gradient     Term
	Pieces       *blocks.Matrix
	PieceOffset  []float64
	PieceWeights proj.Set

	// What else is known of f; either may be nil.
	Separable interface {
		Prox(i int, z, step float64) (x, slope float64)
	}
	Convexity interface{ StrongConvexity() float64 }
}

// Affine reports whether the lifted operator is.
func (m *Model) Affine() bool {
	return m.Mapping.General == nil && m.Gradient.General == nil && len(m.Inequalities) == 0
}

// Opaque reports whether some part of the operator has no known derivative.
func (m *Model) Opaque() bool {
	return m.Mapping.Opaque() || m.Gradient.Opaque() || len(m.Inequalities) > 0
}

// Term is F or ∇f. It is (Matrix + diag(Diagonal))·x + Offset, each part
// optional, unless General is set.
type Term struct {
	Matrix           *blocks.Matrix
	Diagonal, Offset []float64

	General interface {
		Evaluate(dst, x []float64) error
	}
	// Derivative, if not nil, is that of General.
	Derivative interface {
		DerivativeShape() (m, a *blocks.Matrix)
		Derivative(d, s, x []float64) error
	}
}

// Opaque reports whether the term is known by its values alone.
func (t *Term) Opaque() bool { return t.General != nil && t.Derivative == nil }

func (t *Term) evaluate(dst, x []float64) error {
	switch {
	case t.General != nil:
		return t.General.Evaluate(dst, x)
	case t.Matrix != nil:
		t.Matrix.MultiplyRows(dst, x, t.Offset, 0)
	case t.Offset != nil:
		copy(dst, t.Offset)
	default:
		clear(dst)
	}
	if t.Diagonal != nil {
		asm.MultiplyAdd(dst, t.Diagonal, x, dst)
	}
	return nil
}
