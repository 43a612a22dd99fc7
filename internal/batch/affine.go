package batch

import "github.com/equisel/equisel/blocks"

// Affine returns the present data of F(x) = Mx + q. A nil q stands for zeros.
type Affine func() (m *blocks.Matrix, q []float64)

// affine remembers which M a kernel has copied, since a copy costs more than the rest of a restart.
type affine struct {
	data     Affine
	matrix   *blocks.Matrix
	revision uint64
}

// revised reports whether M has changed since the last call.
func (a *affine) revised() bool {
	m, _ := a.data()
	same := m == a.matrix && m.Revision() == a.revision
	a.matrix, a.revision = m, m.Revision()
	return !same
}

// stepInBox moves a variable in iteration k, given its entry of F, and reports whether the step was finite.
func (r *records) stepInBox(v table, j, k int, mapping float64) bool {
	x := *v.at(fieldX, j)
	gradient := *v.at(fieldLinear, j) + *v.at(fieldCurvature, j)*x
	target := x - r.draws.StepSizes[k]*(mapping+r.draws.Regularizations[k]*gradient)
	*v.at(fieldX, j) = clamped(target, *v.at(fieldLower, j), *v.at(fieldUpper, j))
	return target*target < largestSquare
}
