package form

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/linalg"
)

// noiseShare is the rounding error of a computed row, relative to its largest term.
const noiseShare = 8 * linalg.Rounding

// noise finds the entries of A that are rounding errors. A computed Jacobian holds 1e-17
// where the true entry is 0, and taken literally that drives a variable to its limit.
// So an entry whose whole effect, over its variable's range, is below the rounding
// of its row is set to zero. The judge allows for that effect, which makes sure of it.
// The same goes for what is left of a short column's pull when its entries cancel, as at a singular pose.
type noise struct {
	// Neglected is, for each row, the most that its dropped entries can add to it.
	Neglected []float64
	// Denoised says that there are some.
	Denoised bool
	// Largest is the magnitude of each row's largest entry. It does not follow tangents.
	Largest []float64

	smallest          []float64 // the same for the smallest that is not zero; 0 until it is needed
	extents           []float64 // of x, for which Neglected holds
	narrowest, widest float64   // among those that are positive and finite
	hasEmptyRows      bool
}

// surveyRows follows the loading of A.
func (f *Form) surveyRows() {
	f.Denoised, f.hasEmptyRows = false, false
	for i := range f.Largest {
		_, values := f.A.Row(i)
		f.Largest[i], f.smallest[i], f.Neglected[i] = asm.MaxAbs(values), 0, 0
		f.hasEmptyRows = f.hasEmptyRows || f.Largest[i] == 0
	}
}

func (f *Form) smallestEntry(i int) float64 {
	if f.smallest[i] == 0 {
		_, values := f.A.Row(i)
		smallest := math.Inf(1)
		for _, a := range values {
			if a != 0 {
				smallest = linalg.Min(smallest, math.Abs(a))
			}
		}
		f.smallest[i] = smallest
	}
	return f.smallest[i]
}

// extent returns the largest magnitude that variable j can have.
func (f *Form) extent(j int) float64 { return linalg.Max(-f.Lower[j], f.Upper[j]) }

// measureExtents reports whether any extent has changed.
func (f *Form) measureExtents() (changed bool) {
	f.narrowest, f.widest = math.Inf(1), 0
	for j, before := range f.extents {
		extent := f.extent(j)
		if f.extents[j], changed = extent, changed || extent != before; extent > 0 && linalg.Finite(extent) {
			f.narrowest, f.widest = linalg.Min(f.narrowest, extent), linalg.Max(f.widest, extent)
		}
	}
	return changed
}

// meetEmptyRows widens the bounds of a row without entries that misses them by noise.
// It has no units, so its rounding is that of 1.
func (f *Form) meetEmptyRows() {
	for i := 0; f.hasEmptyRows && i < len(f.Largest); i++ {
		if k := f.Variables + i; f.Largest[i] == 0 && math.Abs(linalg.Clamp(0, f.Lower[k], f.Upper[k])) <= noiseShare {
			f.Lower[k], f.Upper[k] = min(f.Lower[k], 0), max(f.Upper[k], 0)
		}
	}
}

// DropNoise sets the entries that are noise to zero, and reports whether any are.
func (f *Form) DropNoise() bool {
	ceiling := noiseShare * linalg.Max(asm.MaxAbs(f.Largest), 1) // an entry above this was meant, however far off its row's bound is
	for i, largest := range f.Largest {
		// A row that matters is at a bound or beyond it.
		bound := linalg.Min(math.Abs(f.Lower[f.Variables+i]), math.Abs(f.Upper[f.Variables+i]))
		if largest > 0 && linalg.Finite(bound) && f.smallestEntry(i)*f.narrowest <= noiseShare*linalg.Max(largest*f.widest, bound) {
			f.dropRowNoise(i, bound, ceiling)
		}
	}
	return f.Denoised
}

func (f *Form) dropRowNoise(i int, bound, ceiling float64) {
	columns, values := f.A.Row(i)
	size := max(bound, f.largestEffect(i))
	for k, j := range columns {
		if effect := math.Abs(values[k]) * f.extent(int(j)); effect > 0 && math.Abs(values[k]) <= ceiling &&
			(effect <= noiseShare*bound || effect <= noiseShare*size && math.Abs(values[k]) <= noiseShare*f.Largest[i]) {
			values[k], f.Denoised = 0, true
			f.Neglected[i] += effect
			f.Revision++
		}
	}
	f.smallest[i] = 0 // Largest stays: a row of nothing but noise is not an empty one
}

// largestEffect returns the most that one bounded variable can add to row i.
func (f *Form) largestEffect(i int) (largest float64) {
	columns, values := f.A.Row(i)
	for k, j := range columns {
		if effect := math.Abs(values[k]) * f.extent(int(j)); linalg.Finite(effect) {
			largest = max(largest, effect)
		}
	}
	return largest
}

// DropSlightForces changes the entries of a level's soft rows, whose misses are in y, so as to cancel
// each of the forces on x that a change by noise can cancel. It reports whether there were any, and overwrites forces.
func (f *Form) DropSlightForces(l *Level, y, forces []float64) (dropped bool) {
	capacity := f.slope // the work that the rows of each variable do over their own sizes
	clear(capacity)
	eachEntry := func(visit func(i, j int, entry *float64, size float64)) {
		for i := l.Soft.Start; i < l.Soft.End; i++ {
			if columns, values := f.A.Row(i); y[i] != 0 && !linalg.SeemsExact(values) {
				size := f.largestEffect(i)
				for k, j := range columns {
					if values[k] != 0 && forces[j] != 0 {
						visit(i, int(j), &values[k], size)
					}
				}
			}
		}
	}
	eachEntry(func(i, j int, _ *float64, size float64) { capacity[j] += math.Abs(y[i]) * size })
	for j, force := range forces[:f.N] {
		if !(math.Abs(force)*f.extent(j) <= noiseShare*capacity[j]) {
			forces[j] = 0
		}
	}
	eachEntry(func(i, j int, entry *float64, size float64) {
		change := forces[j] / capacity[j] * math.Copysign(size, y[i])
		*entry -= change
		f.Neglected[i] += math.Abs(change) * f.extent(j)
		f.Denoised, f.loaded, f.Revision, dropped = true, 0, f.Revision+1, true
	})
	return dropped
}
