package form

import (
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/internal/linalg"
	"github.com/equisel/equisel/proj"
)

// Link is one objective of the chain: the sum of some smooth terms, some
// maxima of pieces, and half the squared misses of some soft rows.
type Link struct {
	Objective Function
	// Gradient is that of all but the Pieces.
	Gradient Term
	Pieces   []Pieces
	// Separable is the objective if it is a sum over the variables, and otherwise nil.
	Separable separable

	terms   []Term
	soft    []Rows
	moduli  []modulus
	updates updates
}

// Rows are Lower ≤ Matrix·x ≤ Upper. Without a matrix there are none.
type Rows struct {
	Matrix       *blocks.Matrix
	Lower, Upper []float64
}

// Misses returns, in dst, how far x is above each row's upper bound or, negative, below its lower.
func (r Rows) Misses(dst, x []float64) []float64 {
	dst = dst[:len(r.Lower)]
	r.Matrix.MultiplyRows(dst, x, nil, 0)
	for k, activity := range dst {
		dst[k] = activity - linalg.Clamp(activity, r.Lower[k], r.Upper[k])
	}
	return dst
}

// Pieces is the function max uᵀ(Matrix·x + Offset) over u in Weights.
type Pieces struct {
	Function
	Matrix  *blocks.Matrix
	Offset  []float64
	Weights Block
}

// modulus is what a summand knows of its curvature. Either part may be nil.
type modulus struct {
	convexity  interface{ StrongConvexity() float64 }
	indefinite interface{ Indefiniteness() float64 }
}

// newLink looks up the structure of an objective of n variables. F is core's name for a function.
func newLink[F Function](objective Function, n int) Link {
	l := Link{Objective: objective, updates: watch(objective)}
	var smooth []Function
	addSummand[F](&l, objective, &smooth)
	switch {
	case len(l.terms) == 1 && len(l.soft) == 0:
		l.Gradient = l.terms[0]
	case len(smooth) > 0:
		l.Gradient.General = &gradientSum{summands: smooth, gradient: make([]float64, n)}
	}
	if l.Gradient.General != nil && len(l.Pieces) == 0 {
		l.Separable, _ = objective.(separable)
	}
	return l
}

func addSummand[F Function](l *Link, summand Function, smooth *[]Function) {
	switch f := summand.(type) {
	case interface{ Summands() []F }:
		for _, term := range f.Summands() {
			addSummand[F](l, term, smooth)
		}
		return
	case maximum:
		if matrix, offset, weights := f.Pieces(); len(offset) > 0 {
			l.Pieces = append(l.Pieces, Pieces{summand, matrix, offset, newBlock(weights, 0)})
		}
	case quadratic:
		var t Term
		t.Matrix, t.Diagonal, t.Offset = f.Quadratic()
		l.terms, *smooth = append(l.terms, t), append(*smooth, summand)
	case violation:
		var r Rows
		r.Matrix, r.Lower, r.Upper = f.SoftRows()
		l.soft, *smooth = append(l.soft, r), append(*smooth, summand)
	default:
		l.terms, *smooth = append(l.terms, generalTerm(gradientOf{summand}, summand)), append(*smooth, summand)
	}
	var m modulus
	m.convexity, _ = summand.(interface{ StrongConvexity() float64 })
	m.indefinite, _ = summand.(interface{ Indefiniteness() float64 })
	l.moduli = append(l.moduli, m)
}

// Modulus returns a μ for which the objective, less ½μ‖x‖², is convex. It is
// negative only for a matrix that rounding has left slightly indefinite.
func (l *Link) Modulus() (sum float64) {
	for _, m := range l.moduli {
		if m.convexity != nil {
			sum += m.convexity.StrongConvexity()
		}
		if m.indefinite != nil {
			sum -= m.indefinite.Indefiniteness()
		}
	}
	return sum
}

// HasCallback reports whether some term is known only by its values and gradients.
func (l *Link) HasCallback() bool {
	return slices.ContainsFunc(l.terms, func(t Term) bool { return t.Opaque() })
}

// The objectives' optional interfaces, which package core documents.
type (
	quadratic interface {
		Quadratic() (p *blocks.Matrix, diagonal, c []float64)
	}
	maximum interface {
		Pieces() (c *blocks.Matrix, d []float64, weights proj.Set)
	}
	violation interface {
		SoftRows() (a *blocks.Matrix, lower, upper []float64)
	}
	separable interface {
		Prox(i int, z, step float64) (x, slope float64)
	}
	differentiable interface {
		DerivativeShape() (m, a *blocks.Matrix)
		Derivative(d, s, x []float64) error
	}
)

// Term is F or a gradient. It is (Matrix + diag(Diagonal))·x + Offset, each part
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

type gradientSum struct {
	summands []Function
	gradient []float64
}

func (g *gradientSum) Evaluate(dst, x []float64) error {
	clear(dst)
	for _, f := range g.summands {
		if err := f.Gradient(g.gradient, x); err != nil {
			return err
		}
		asm.AddScaled(dst, 1, g.gradient)
	}
	return nil
}
