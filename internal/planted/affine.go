package planted

import (
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
)

type mappingKind int

const (
	noMapping mappingKind = iota
	symmetric
	skew
	mixed
	consistent
	conflicting
)

// affine is F(x) = (BᵀB + K)(x − x*) − ν, with K skew.
//
// At an equilibrium x, 0 ≤ F(x)ᵀ(x* − x) = −‖Bd‖² + νᵀd. Neither term is positive,
// so Bd = 0, νᵀd = 0 and F(x) = Kd − ν. For a small t > 0 the point x* + tw is in X,
// so 0 ≤ F(x)ᵀ(tw − d) = t·wᵀKd. Hence h = Kᵀw + Bᵀu has hᵀd ≥ 0, for any u.
type affine struct {
	*generator
	factor   []vector // B
	skewPart square   // K
}

func (g *generator) draftAffine() *affine {
	a := &affine{generator: g, skewPart: zeroSquare(len(g.answer))}
	if g.mapping == symmetric || g.mapping == mixed {
		for _, row := range g.rows(g.rank()) {
			a.hold(row)
		}
	}
	if g.mapping == skew || g.mapping == mixed {
		for range (g.rank() + 1) / 2 {
			left, right := g.row(), g.row()
			a.skewPart.addOuter(1, left, right)
			a.skewPart.addOuter(-1, right, left)
		}
	}
	return a
}

func (a *affine) hold(row vector) {
	a.factor = append(a.factor, row)
	a.equations = append(a.equations, row)
}

func (a *affine) rising() vector {
	h := product(a.skewPart, a.direction).scaled(-1).normalized(4)
	a.equations = append(a.equations, h)
	for _, row := range a.factor {
		h = h.plus(a.integer(2)/2, row)
	}
	return h
}

func (a *affine) build() core.Mapping {
	turns := a.mapping == skew || a.mapping == mixed
	switch {
	case turns && a.factor != nil:
		a.note("F=mixed")
	case turns:
		a.note("F=skew")
	case a.factor != nil:
		a.note("F=symmetric")
	default:
		a.note("F=zero")
		return nil
	}
	m := a.skewPart
	for _, row := range a.factor {
		m.addOuter(1, row, row)
	}
	factors := a.perUnit(a.mappingUnit)
	offset := product(m, a.answer).plus(1, a.exposing).scaled(-1)
	return must(model.NewAffine(a.matrix(m, factors), offset.times(factors)))
}
