package auto

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/stage"
	"github.com/equisel/equisel/internal/arena"
)

// remembered is enough stages for two successive quadratic extrapolations.
const remembered = 4

// trajectory holds the last stages' solutions w(η), newest first, and continues them
// by polynomials in η. The multipliers grow like 1/η when rows conflict, so it is ηy that is continued.
type trajectory struct {
	count       int
	etas        [remembered]float64
	points      [remembered][]float64
	multipliers int // where y starts
}

func newTrajectory(size, multipliers int, store *arena.Arena) trajectory {
	t := trajectory{multipliers: multipliers}
	for i := range t.points {
		t.points[i] = store.Floats(size)
	}
	return t
}

func (t *trajectory) add(eta float64, w []float64) {
	oldest := t.points[remembered-1]
	copy(t.points[1:], t.points[:])
	copy(t.etas[1:], t.etas[:])
	t.points[0], t.etas[0] = oldest, eta
	copy(oldest, w)
	t.count = min(t.count+1, remembered)
}

// A fit is a curve through a count of points: a polynomial or, through three,
// a + bη + cη·ln η, which is how an entropy's zeros are approached.
type fit struct {
	count       int
	logarithmic bool
}

// upTo returns the fit, or a polynomial if there are too few points for it.
func (f fit) upTo(count int) fit {
	if count < f.count {
		return fit{count: count}
	}
	return f
}

// at sets dst, an x or a whole w, to the value of a fit at eta, after skipping the newest skip points.
func (t *trajectory) at(dst []float64, eta float64, skip int, f fit) {
	split := min(len(dst), t.multipliers)
	// Working from the differences leaves a variable that does not move exactly where it is.
	base := t.points[skip]
	copy(dst[:split], base)
	clear(dst[split:])
	for i := skip; i < skip+f.count; i++ {
		weight := t.weight(i, eta, skip, f)
		point := t.points[i]
		if i > skip {
			for k := range dst[:split] {
				dst[k] += weight * (point[k] - base[k])
			}
		}
		if len(dst) > split {
			asm.AddScaled(dst[split:], weight*t.etas[i]/eta, point[split:])
		}
	}
}

// weight returns the share of point i in the value of a fit at eta, which must be 0 for a logarithmic one.
func (t *trajectory) weight(i int, eta float64, skip int, f fit) float64 {
	if f.logarithmic {
		minor := func(i int) float64 {
			a, b := t.etas[skip+(i-skip+1)%3], t.etas[skip+(i-skip+2)%3]
			return a * b * math.Log(b/a)
		}
		return minor(i) / (minor(skip) + minor(skip+1) + minor(skip+2))
	}
	weight := 1.0
	for j := skip; j < skip+f.count; j++ {
		if j != i {
			weight *= (eta - t.etas[j]) / (t.etas[i] - t.etas[j])
		}
	}
	return weight
}

// prices sets dst to the limit of the last rows' multipliers. If they are hard it is that of ηy, and one that is under half
// of what the last stage had is on its way to zero. Otherwise it is that of y, as far as that keeps every sign.
func (t *trajectory) prices(dst []float64, hard bool, f fit) {
	units := [remembered]float64{1, 1, 1, 1}
	if hard {
		units = t.etas
	}
	first := len(t.points[0]) - len(dst)
	clear(dst)
	for i := range f.count {
		asm.AddScaled(dst, t.weight(i, 0, 0, f)*units[i], t.points[i][first:])
	}
	last, share := t.points[0][first:], 1.0
	for k, y := range last {
		if hard && (y == 0 || !(dst[k]/(units[0]*y) >= 0.5)) {
			dst[k] = 0
		} else if dst[k] != 0 && dst[k]*y <= 0 {
			share = min(share, y/(y-dst[k]))
		}
	}
	for k := 0; k < len(last) && share < 1; k++ {
		if dst[k] = last[k] + share*(dst[k]-last[k]); dst[k]*last[k] <= 0 {
			dst[k] = 0
		}
	}
}

// sustains reports whether the last two stages both put a row's violation, which is ηy,
// at about the given amount. One that falls with η is an inaccuracy, not a conflict.
func (t *trajectory) sustains(v stage.Violation) bool {
	agrees := func(i int) bool {
		return math.Abs(t.etas[i]*t.points[i][v.Multiplier]-v.Amount) <= math.Abs(v.Amount)/8
	}
	return t.count >= 2 && agrees(0) && agrees(1)
}
