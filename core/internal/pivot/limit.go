package pivot

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// firstTolerance is the share of its terms to which an entry of F must vanish: rounding, here and in the data.
	firstTolerance = 32 * linalg.Roundoff
	// secondTolerance is the same for the second level, whose errors M⁻¹ does not magnify.
	secondTolerance = 256 * linalg.Roundoff
	// leastSize is the share of the largest free entry that another counts as, however small.
	// An entry that should be zero carries the rounding of the others.
	leastSize = 1.0 / 8
	// sizeTolerance is the share by which sizes may be out of date. It spares most steps a product.
	sizeTolerance = 1.0 / 16
	// A step that leaves less than this share of z and ηw is taken to have left zero,
	// which refinement would only approach. Should that be wrong, the next step mends it.
	collapse = 0x1p-10
	// maxRefinements is enough when the nonzero eigenvalues of M exceed η a hundredfold.
	maxRefinements = 8
)

// limit is the end of the path on a face, where the free entries satisfy
//
//	Mz + q = 0,   Pz + c + Mw = 0.
//
// A monotone M has the same null space as its transpose. So K = (M + ηP)⁻¹ inverts
// M on its range, and ηKP projects on its null space, both with an error of η/λ
// for the least nonzero eigenvalue λ.
type limit struct {
	w             []float64 // dz/dη; zero where z is held
	first, second []float64 // Mz + q and Pz + c + Mw
	sizes         []float64 // the magnitudes that the entries of z count as
	terms         []float64 // those summed into first
	gain          float64   // an estimate of 1/λ
	wideSide      []int32   // the face without the bounds whose multipliers may be zero
	scratch       [4][]float64
}

// takeLimit moves z from the end of the homotopy to the limit, and reports whether that converged.
func (e *Engine) takeLimit() bool {
	t, eta := &e.tableau, e.regularization()
	a := e.scratch[0]
	clear(e.w)
	e.gain = 1
	reach := 0.0
	for step := range maxRefinements {
		t.keepFree(a, e.z)
		before := reach
		if reach = linalg.Max(asm.MaxAbs(a[:e.n]), eta*asm.MaxAbs(e.w[:e.n])); reach < collapse*before {
			asm.AddScaled(e.z, -1, a)
			clear(e.w)
			reach = 0
		}
		if floor := leastSize * reach; step == 0 || !e.sizesFit(floor) {
			e.measureTerms(floor)
		}
		e.evaluate()
		if vanishes(e.first, e.terms, firstTolerance, e.side) {
			t.keepFree(a, e.second)
			if asm.MaxAbs(a) <= secondTolerance*e.secondTerms() {
				return e.polish()
			}
		}
		e.refine()
	}
	return false
}

// refine corrects z and w by their residuals, and returns the largest change in each.
// The first level moves z. Of the second's correction b, the part in the null
// space belongs to z as well, and the rest to w.
func (e *Engine) refine() (inZ, inW float64) {
	t, eta := &e.tableau, e.regularization()
	a, b, null := e.scratch[0], e.scratch[1], e.scratch[2]
	t.solve(a, e.first)
	e.curve(b, a, e.zeros)
	asm.Combine(b, e.second, -1, b)
	t.solve(b, b)
	e.curve(null, b, e.zeros)
	t.solve(null, null)
	asm.AddScaled(a, eta*eta, null)
	asm.AddScaled(b, -eta, null)
	asm.AddScaled(e.z, -1, a)
	asm.AddScaled(e.w, -1, b)
	return asm.MaxAbs(a), asm.MaxAbs(b)
}

// sizesFit reports whether z is still what the terms were measured for.
func (e *Engine) sizesFit(floor float64) bool {
	for j, free := range e.tableau.free {
		if !(math.Abs(math.Abs(e.z[j])+floor*free-e.sizes[j]) <= sizeTolerance*e.sizes[j]) {
			return false
		}
	}
	return true
}

func (e *Engine) measureTerms(floor float64) {
	for j, free := range e.tableau.free {
		e.sizes[j], e.terms[j] = math.Abs(e.z[j])+floor*free, math.Abs(e.q[j])
	}
	asm.DenseRows(e.terms, e.magnitudes, e.sizes, e.terms)
}

func (e *Engine) evaluate() {
	asm.DenseRows(e.first, e.m, e.z, e.q)
	e.curve(e.second, e.z, e.c)
	asm.DenseRows(e.second, e.m, e.w, e.second)
}

// secondTerms returns the size of the terms in a free entry of the second level.
func (e *Engine) secondTerms() float64 {
	e.tableau.keepFree(e.scratch[2], e.c)
	return asm.MaxAbs(e.scratch[2]) + linalg.Norm(e.sizes[:e.n]) + linalg.Norm(e.w)
}

// vanishes reports whether v is within a share of its terms wherever the side is zero.
func vanishes(v, terms []float64, share float64, sides []int32) bool {
	for j, side := range sides {
		if side == 0 && !(math.Abs(v[j]) <= share*terms[j]) {
			return false
		}
	}
	return true
}

// multiplyCompensated sets dst, which may be offset, to Mv + offset where the side is zero.
func (e *Engine) multiplyCompensated(dst, v, offset []float64, sides []int32) {
	for i, side := range sides {
		if side == 0 {
			high, low, _ := asm.CompensatedDot(offset[i], 0, 0, nil, e.m[i*e.size:][:len(v)], v)
			dst[i] = high + low
		}
	}
}
