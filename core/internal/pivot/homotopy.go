package pivot

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/linalg"
)

// pivotsPerEntry is several times what a homotopy needs unless rounding makes it cycle.
const pivotsPerEntry = 12

// homotopy solves the VI of G = F + η∇f by Katzenelson's method. The first point
// solves that of G − r for some r. As r shrinks to zero the solution moves along
// a line, until a free entry meets a bound or a held one's multiplier meets zero.
// That entry changes sides, and the next line begins. G is strictly monotone on X,
// so every pivot is positive and no face comes twice.
type homotopy struct {
	value     []float64 // z where it is free, and its multiplier where it is held
	low, high []float64 // the range of value on this face
	speed     []float64 // the change in value that removing all of r would cause
	remaining float64   // the share of r that is left
	pivots    int
}

// placeStart chooses the first point and face: the last ones, or those of a rough minimum of f over X.
func (e *Engine) placeStart() {
	x := e.z[:e.n]
	if e.resumed {
		copy(x, e.start)
	} else {
		clear(e.z)
		clear(e.side)
		for j := range x {
			x[j] = -e.c[j] / e.diagonal[j] * e.unit[j]
		}
		e.form.Project(x, x)
	}
	for j := range x {
		x[j] /= e.unit[j]
	}
	for k := range e.planes {
		e.planes[k].free = 0
	}
	for j, z := range e.z {
		switch {
		case e.isFixed(j) || !e.resumed && z <= e.lower[j]:
			e.side[j] = -1
		case !e.resumed && z >= e.upper[j]:
			e.side[j] = 1
		case math.IsInf(e.bound(j), 0):
			e.side[j] = 0
		}
		if e.side[j] != 0 {
			e.z[j] = e.bound(j)
		} else if k := e.planeOf[j]; k != none {
			e.planes[k].free++
		}
	}
	// An equation needs a free variable, or nothing determines its multiplier.
	for j, k := range e.planeOf {
		if k != none && e.planes[k].free == 0 && !e.isFixed(j) {
			e.side[j], e.planes[k].free = 0, 1
		}
	}
}

// bound returns the bound at which entry j is held.
func (e *Engine) bound(j int) float64 {
	if e.side[j] > 0 {
		return e.upper[j]
	}
	return e.lower[j]
}

// aim chooses r so that the first multipliers are about η times the size of G.
// They are irregular, so that no two meet zero together.
func (e *Engine) aim() {
	r, gradient := e.speed, e.scratch[0]
	asm.Clamp(e.z, e.z, e.lower, e.upper)
	asm.DenseRows(r, e.m, e.z, e.q)
	e.curve(gradient, e.z, e.c)
	asm.AddScaled(r, e.regularization(), gradient)
	small := e.regularization() * asm.MaxAbs(r)
	for j, side := range e.side {
		e.setRange(j)
		if e.value[j] = e.z[j]; side != 0 {
			e.value[j] = -float64(side) * small * (1 + irregular(j))
			r[j] -= e.value[j]
		}
	}
	response := e.scratch[0]
	e.tableau.respond(response, r)
	for j, free := range e.tableau.free {
		e.speed[j] = (1-free)*r[j] - response[j]
	}
	e.remaining, e.pivots = 1, 0
}

// irregular returns numbers in (−½, ½) that follow no pattern a problem is likely to share.
func irregular(j int) float64 {
	const golden = 0x9e3779b97f4a7c15
	h := uint64(j+1) * golden
	h = (h ^ h>>32) * golden
	return float64(int64(h)) * 0x1p-64
}

func (e *Engine) setRange(j int) {
	low, high := math.Inf(-1), math.Inf(1)
	switch {
	case e.side[j] == 0:
		low, high = e.lower[j], e.upper[j]
	case e.isFixed(j):
	case e.side[j] < 0:
		low = 0
	default:
		high = 0
	}
	e.low[j], e.high[j] = low, high
}

// move goes to the end of the line, and returns the entry that ends it, or none if r is gone.
func (e *Engine) move() (blocking int) {
	blocking, step := none, e.remaining
	value, low, high := e.value[:len(e.speed)], e.low[:len(e.speed)], e.high[:len(e.speed)]
	for j, speed := range e.speed {
		end := value[j] + step*speed
		if low[j] <= end && end <= high[j] || speed == 0 || e.isLastFree(j) {
			continue
		}
		edge := low[j]
		if speed > 0 {
			edge = high[j]
		}
		if reach := linalg.Max(0, (edge-value[j])/speed); reach < step {
			blocking, step = j, reach
		}
	}
	asm.AddScaled(value, step, e.speed)
	e.remaining -= step
	e.tableau.keepFree(e.scratch[0], e.speed)
	asm.AddScaled(e.z, step, e.scratch[0])
	return blocking
}

// isLastFree reports whether an equation fixes entry j, so that only rounding moves it.
func (e *Engine) isLastFree(j int) bool {
	k := e.planeOf[j]
	return k != none && e.side[j] == 0 && e.planes[k].free == 1
}

// cross takes entry k to its other side. It reports false if rounding has spoilt the homotopy.
func (e *Engine) cross(k int) bool {
	e.tableau.fetch(k)
	pivot := e.tableau.column[k]
	if e.pivots++; !(pivot > 0) || e.pivots > pivotsPerEntry*e.size {
		return false
	}
	freed := -1
	switch {
	case e.side[k] != 0:
		e.side[k], e.value[k], freed = 0, e.z[k], 1
	case e.speed[k] > 0:
		e.side[k], e.value[k], e.z[k] = 1, 0, e.upper[k]
	default:
		e.side[k], e.value[k], e.z[k] = -1, 0, e.lower[k]
	}
	if plane := e.planeOf[k]; plane != none {
		e.planes[plane].free += freed
	}
	e.setRange(k)
	e.tableau.exchange(k)
	speed := -e.speed[k] / pivot
	asm.AddScaled(e.speed, speed, e.tableau.column)
	e.speed[k] = speed
	return true
}
