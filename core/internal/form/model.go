package form

import (
	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/proj"
)

// Model is a user's problem with its structure laid bare.
// Its slices and matrices are views, whose values may change between solves.
type Model struct {
	// N is the length of x, which the Blocks cover.
	N      int
	Blocks []Block

	// F is Mapping, or else the gradient of half the squared violation of
	// RowLower ≤ Rows·x ≤ RowUpper and of h(x) ≤ 0 for each of the Inequalities.
	// Field evaluates it in any case, and is nil if F = 0.
	Field              Field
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
	PieceWeights Block

	mappingUpdates, objectiveUpdates updates

	// Separable is f if it is a sum over the variables, and otherwise nil.
	Separable  separable
	convexity  interface{ StrongConvexity() float64 }
	indefinite interface{ Indefiniteness() float64 }
}

// The interfaces of package core, which documents them.
type (
	// Field is a mapping or a gradient.
	Field interface {
		Evaluate(dst, x []float64) error
	}
	// Function is a convex function with its gradient.
	Function interface {
		Value(x []float64) (float64, error)
		Gradient(dst, x []float64) error
	}
	// RowMapping is the gradient of half the squared violation of some rows.
	RowMapping interface {
		Rows() (a *blocks.Matrix, lower, upper []float64)
	}
	affine interface {
		Affine() (m *blocks.Matrix, q []float64)
	}
	quadratic interface {
		Quadratic() (p *blocks.Matrix, diagonal, c []float64)
	}
	maximum interface {
		Pieces() (c *blocks.Matrix, d []float64, weights proj.Set)
	}
	separable interface {
		Prox(i int, z, step float64) (x, slope float64)
	}
	differentiable interface {
		DerivativeShape() (m, a *blocks.Matrix)
		Derivative(d, s, x []float64) error
	}
)

// Disclose looks up the optional interfaces of a problem's parts. That is done here, and
// once, because asserting one may allocate. R and F are core's names for a row mapping and a function.
func Disclose[R RowMapping, F Function](sets []proj.Set, mapping Field, objective Function) Model {
	m := Model{Blocks: make([]Block, len(sets)), Field: mapping, Objective: objective}
	for i, set := range sets {
		m.Blocks[i] = newBlock(set, m.N)
		m.N = m.Blocks[i].End
	}
	m.mappingUpdates, m.objectiveUpdates = watch(mapping), watch(objective)
	switch mapping := mapping.(type) {
	case nil:
	case interface{ Program() (R, []F) }:
		rows, inequalities := mapping.Program()
		if any(rows) != nil {
			m.Rows, m.RowLower, m.RowUpper = rows.Rows()
		}
		for _, h := range inequalities {
			m.Inequalities = append(m.Inequalities, h)
		}
	case RowMapping:
		m.Rows, m.RowLower, m.RowUpper = mapping.Rows()
	case affine:
		m.Mapping.Matrix, m.Mapping.Offset = mapping.Affine()
	default:
		m.Mapping = generalTerm(mapping, mapping)
	}
	switch objective := objective.(type) {
	case nil:
	case maximum:
		if pieces, offset, weights := objective.Pieces(); len(offset) > 0 {
			m.Pieces, m.PieceOffset, m.PieceWeights = pieces, offset, newBlock(weights, m.N)
		}
	case quadratic:
		m.Gradient.Matrix, m.Gradient.Diagonal, m.Gradient.Offset = objective.Quadratic()
	default:
		m.Gradient = generalTerm(gradientOf{objective}, objective)
		m.Separable, _ = objective.(separable)
	}
	m.convexity, _ = objective.(interface{ StrongConvexity() float64 })
	m.indefinite, _ = objective.(interface{ Indefiniteness() float64 })
	return m
}

// WithoutPieces returns the model with f known only by its subgradients.
func (m Model) WithoutPieces() Model {
	if m.Pieces != nil {
		m.Pieces, m.PieceOffset, m.Gradient = nil, nil, Term{General: gradientOf{m.Objective}}
	}
	return m
}

// Modulus returns a μ for which f − ½μ‖x‖² is convex. It is negative
// only for a matrix that rounding has left slightly indefinite.
func (m *Model) Modulus() (modulus float64) {
	if m.convexity != nil {
		modulus = m.convexity.StrongConvexity()
	}
	if m.indefinite != nil {
		modulus -= m.indefinite.Indefiniteness()
	}
	return modulus
}

// Term is F or ∇f. It is (Matrix + diag(Diagonal))·x + Offset, each part
// optional, unless General is set.
type Term struct {
	Matrix           *blocks.Matrix
	Diagonal, Offset []float64

	General    Field
	derivative differentiable // of General, or nil
	constant   bool           // that derivative is the same everywhere
}

func generalTerm(field Field, model any) Term {
	t := Term{General: field}
	t.derivative, _ = model.(differentiable)
	if c, ok := model.(interface{ ConstantDerivative() bool }); ok {
		t.constant = c.ConstantDerivative()
	}
	return t
}

// Opaque reports whether the term is known by its values alone.
func (t *Term) Opaque() bool { return t.General != nil && t.derivative == nil }

// Evaluate sets dst to the term at x.
func (t *Term) Evaluate(dst, x []float64) error {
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

type gradientOf struct{ Function }

func (g gradientOf) Evaluate(dst, x []float64) error { return g.Gradient(dst, x) }
