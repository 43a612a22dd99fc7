package firstorder

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
)

// anderson accelerates a fixed-point iteration w ← G(w). It remembers how the residual
// G(w) − w and the image G(w) changed over the last few steps, finds the combination
// of those changes that best cancels the present residual, and applies it to the image.
type anderson struct {
	size, memory int
	count, next  int // how many changes are remembered, and which to overwrite

	residuals, images []float64 // the changes, one a row
	gram, factor      []float64 // the residual changes' inner products, and their Cholesky factor
	weights           []float64
}

func newAnderson(size, memory int, store *arena.Arena) anderson {
	return anderson{
		size: size, memory: memory,
		residuals: store.Floats(memory * size), images: store.Floats(memory * size),
		gram: store.Floats(memory * memory), factor: store.Floats(memory * memory), weights: store.Floats(memory),
	}
}

func (a *anderson) forget() { a.count, a.next = 0, 0 }

// remember records the change from one evaluated step to another.
func (a *anderson) remember(from, to *step) {
	k := a.next
	residual, image := a.residuals[k*a.size:(k+1)*a.size], a.images[k*a.size:(k+1)*a.size]
	asm.Combine(residual, to.residual, -1, from.residual)
	asm.Combine(image, to.image, -1, from.image)
	a.count, a.next = max(a.count, k+1), (k+1)%a.memory
	products := a.gram[k*a.memory : k*a.memory+a.count]
	asm.DenseRows(products, a.residuals[:a.count*a.size], residual, nil)
	for j, product := range products {
		a.gram[j*a.memory+k] = product
	}
}

// extrapolate sets dst to the image of from, plus a share of Anderson's correction.
func (a *anderson) extrapolate(dst []float64, from *step, share float64) {
	weights := a.weights[:a.count]
	asm.DenseRows(weights, a.residuals[:a.count*a.size], from.residual, nil)
	a.solve(weights)
	for j := range weights {
		weights[j] *= -share
	}
	copy(dst, from.image)
	asm.AddRows(dst, a.images[:a.count*a.size], weights)
}

// solve applies the Gram matrix's inverse by Cholesky's method. A change that the
// others all but explain is left out.
func (a *anderson) solve(v []float64) {
	const ridge, dependent = 1e-14, 1e-13
	row := func(i int) []float64 { return a.factor[i*a.memory : (i+1)*a.memory] }
	for i := range v {
		this := row(i) // holds the reciprocal of the pivot, or 0
		for j := range i {
			this[j] = (a.gram[i*a.memory+j] - asm.Dot(this[:j], row(j)[:j])) * row(j)[j]
		}
		square := a.gram[i*a.memory+i]
		this[i] = 0
		if pivot := square*(1+ridge) - asm.Dot(this[:i], this[:i]); pivot > dependent*square {
			this[i] = 1 / math.Sqrt(pivot)
		}
		v[i] = (v[i] - asm.Dot(this[:i], v[:i])) * this[i]
	}
	for i := len(v) - 1; i >= 0; i-- {
		v[i] *= row(i)[i]
		asm.AddScaled(v[:i], -v[i], row(i)[:i])
	}
}
