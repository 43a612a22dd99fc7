package pivot

import (
	"math"

	"github.com/equisel/equisel/asm"
)

const (
	// firstSlack is the share of its terms to which an entry of F must vanish: rounding, here and in the data.
	firstSlack = 32 * roundoff
	// probeSlack is the same for a vector of the null space, to which q adds no error.
	probeSlack = 4 * roundoff
	// secondSlack is the same for the second level, whose errors M⁻¹ does not magnify.
	secondSlack = 256 * roundoff
	// leastSize is the share of the largest free entry that another counts as, however small.
	// An entry that should be zero carries the rounding of the others.
	leastSize = 1.0 / 8
	// sizeSlack is the share by which sizes may be out of date. It spares most steps a product.
	sizeSlack = 1.0 / 16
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
	wideSide      []int32   // the face without the bounds on which F does not press
	scratch       [3][]float64
}

// takeLimit moves z from the end of the homotopy to the limit, and reports whether that converged.
func (e *Engine) takeLimit() bool {
	t, eta := &e.tableau, e.regularization()
	a, b, null := e.scratch[0], e.scratch[1], e.scratch[2]
	clear(e.w)
	e.gain = 1
	reach := 0.0
	for step := range maxRefinements {
		t.keepFree(a, e.z)
		before := reach
		if reach = larger(asm.MaxAbs(a[:e.n]), eta*asm.MaxAbs(e.w[:e.n])); reach < collapse*before {
			asm.AddScaled(e.z, -1, a)
			clear(e.w)
			reach = 0
		}
		if floor := leastSize * reach; step == 0 || !e.sizesFit(floor) {
			e.measureTerms(floor)
		}
		e.evaluate()
		if vanishes(e.first, e.terms, firstSlack, e.side) {
			t.keepFree(a, e.second)
			if asm.MaxAbs(a) <= secondSlack*e.secondTerms() {
				return true
			}
		}
		// The first level moves z. Of the second's correction b, the part in the null
		// space belongs to z as well, and the rest to w.
		t.solve(a, e.first)
		asm.AddScaled(e.z, -1, a)
		e.curve(b, a, e.zeros)
		asm.Combine(b, e.second, -1, b)
		t.solve(b, b)
		e.curve(null, b, e.zeros)
		t.solve(null, null)
		asm.AddScaled(e.z, -eta*eta, null)
		asm.AddScaled(b, -eta, null)
		asm.AddScaled(e.w, -1, b)
	}
	return false
}

// sizesFit reports whether z is still what the terms were measured for.
func (e *Engine) sizesFit(floor float64) bool {
	for j, free := range e.tableau.free {
		if !(math.Abs(math.Abs(e.z[j])+floor*free-e.sizes[j]) <= sizeSlack*e.sizes[j]) {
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
	return asm.MaxAbs(e.scratch[2]) + norm(e.sizes[:e.n]) + norm(e.w)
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

// probe reports whether each eigenvalue of M on a face is either zero to rounding
// or well above η. A small residual cannot show that: along an eigenvalue of 1e-12
// it leaves z open in the third digit. So K projects an arbitrary vector on what it
// takes for the null space, and M must then annihilate that vector.
// The face may be wider than the tableau's, if M has the same rank on both.
func (e *Engine) probe(sides []int32) bool {
	// About one vector in a hundred misses such an eigenvalue, so two are tried.
	return e.probeFrom(0, sides) && e.probeFrom(e.n, sides)
}

func (e *Engine) probeFrom(seed int, sides []int32) bool {
	v, image, terms := e.scratch[0], e.scratch[1], e.scratch[2]
	clear(v)
	for j, side := range sides[:e.n] {
		if side == 0 {
			v[j] = 4 * irregular(seed+j)
		}
	}
	last, gain := math.Inf(1), e.gain
	for step := range maxRefinements + 1 {
		asm.DenseRows(image, e.m, v, nil)
		if step > 0 && vanishes(image, terms, probeSlack, sides) {
			e.gain = gain
			return true
		}
		e.tableau.solve(image, image)
		asm.AddScaled(v, -1, image)
		length := norm(image)
		if !(length < last/2) {
			break
		}
		last = length
		switch step {
		case 0:
			for j, side := range sides {
				image[j] = math.Abs(v[j]) + leastSize*float64(1-side*side)
			}
			asm.DenseRows(terms, e.magnitudes, image, nil)
		case 1: // the first step left η/λ of each eigenvector
			gain = larger(gain, length/e.regularization())
		}
	}
	return false
}
