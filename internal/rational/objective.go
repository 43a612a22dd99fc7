package rational

import (
	"math"
	"math/big"
	"slices"
)

// hessian returns nil unless f has one.
func (f Objective) hessian() [][]float64 {
	if f.Type == quadratic && f.Matrix != nil {
		return f.Matrix
	}
	h := zeros(len(f.Diagonal), len(f.Diagonal))
	for i, entry := range f.Diagonal {
		h[i][i] = entry
	}
	return h
}

// addTo turns a polyhedron, whose first variables are x, into the optimality conditions of f on it.
func (f Objective) addTo(s *system) {
	for i, c := range f.Linear {
		(*s)[i].q = exact(c)
	}
	for i, h := range f.hessian() {
		copy((*s)[i].m, exactAll(h))
	}
	for i, w := range f.Weights { // w|x| is the largest ux with |u| ≤ w
		u := s.addVariable(exact(-w), exact(w))
		s.couple(i, u, one)
	}
	if f.Type == maxAffine { // the least t with Cx + d ≤ t
		t := s.addVariable(nil, nil)
		(*s)[t].q = one
		for i, c := range f.Matrix {
			k := s.addRow(exactAll(c), exact(f.Offset[i]), nil, zero)
			s.couple(t, k, one)
		}
	}
}

// value returns f(x), and the magnitude of the terms that it is summed from.
func (f Objective) value(x []*big.Rat) (value *big.Rat, terms float64) {
	near := each(x, rounded)
	switch f.Type {
	case l1:
		value = inner(exactAll(f.Weights), each(x, func(v *big.Rat) *big.Rat { return new(big.Rat).Abs(v) }))
		return value, rounded(value)
	case maxAffine:
		pieces := make([]*big.Rat, len(f.Matrix))
		for i, c := range f.Matrix {
			pieces[i] = add(inner(exactAll(c), x), exact(f.Offset[i]))
		}
		value = slices.MaxFunc(pieces, (*big.Rat).Cmp)
		for i, c := range f.Matrix { // in floating point, any piece that ties to its own rounding may win
			if size := absDot(c, near) + math.Abs(f.Offset[i]); rounded(new(big.Rat).Sub(value, pieces[i])) <= 0x1p-50*size {
				terms = max(terms, size)
			}
		}
		return value, terms
	}
	halfHx := each(f.hessian(), func(h []float64) *big.Rat { return mul(inner(exactAll(h), x), big.NewRat(1, 2)) })
	return add(inner(exactAll(f.Linear), x), inner(halfHx, x)), absDot(f.Linear, near) + f.curvature(near)
}

// curvature returns the magnitude of the terms of ½dᵀ∇²f d.
func (f Objective) curvature(d []float64) (sum float64) {
	for i, h := range f.hessian() {
		sum += absDot(h, d) * math.Abs(d[i]) / 2
	}
	return sum
}

// change bounds how far f moves when each xᵢ moves by at most dᵢ.
func (f Objective) change(x, d []float64) float64 {
	if f.Type == maxAffine {
		return slices.Max(each(f.Matrix, func(c []float64) float64 { return absDot(c, d) }))
	}
	sum := absDot(f.Linear, d) + absDot(f.Weights, d) + f.curvature(d)
	for i, h := range f.hessian() {
		sum += absDot(h, x) * d[i]
	}
	return sum
}

// stronglyConvex reports whether the Hessian, which is semidefinite, has no zero pivot.
func (f Objective) stronglyConvex() bool {
	t := newTableau(each(f.hessian(), func(h []float64) pair { return pair{m: exactAll(h), q: zero} }))
	for k := range t.entries {
		if t.entries[k][k].Sign() == 0 {
			return false
		}
		t.pivot(k, k)
	}
	return len(t.entries) > 0
}
