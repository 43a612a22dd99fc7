package form

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
)

// A curved set is one row, the tangent of a smooth convex c(x) ≤ 0:
//
//	ball   c = (‖x − center‖² − r²)/2r
//	cone   c = (‖x₁‖²/x₀ − x₀)/2, with x₀ ≥ 0
//
// Both are about the distance from the boundary, and have a sparse Hessian.
// Times the row's multiplier, that Hessian is part of a level's H.

func (f *Form) shapeArrows(l *Level, store *arena.Arena) error {
	var row, column []int
	for _, i := range f.constrained {
		for b, j := &f.Blocks[i], f.Blocks[i].Start+1; b.Cone && j < b.End; j++ {
			row, column = append(row, b.Start, j), append(column, j, b.Start)
		}
	}
	return l.arrows.shape(l, row, column, store)
}

func (f *Form) bendSets(l *Level, x, y []float64, weight float64) error {
	arrows := l.arrows.entries
	f.Revision++
	for row, i := range f.constrained {
		b := &f.Blocks[i]
		_, gradient := f.A.Row(row)
		part, diagonal, upper := x[b.Start:b.End], l.Diagonal[b.Start:b.End], &f.Upper[f.Variables+row]
		multiplier := max(y[row], 0) / weight
		switch {
		case b.Cone: // c is homogeneous, so its tangents pass through the apex
			apex := max(part[0], math.SmallestNonzeroFloat64)
			if part[0] == 0 {
				multiplier = 0
			}
			tilt := 0.0
			for j := 1; j < len(part); j++ {
				slope := part[j] / apex
				gradient[j], tilt = slope, tilt+slope*slope
				diagonal[j] += multiplier / apex
				arrows[0], arrows[1] = -multiplier/apex*slope, -multiplier/apex*slope
				arrows = arrows[2:]
			}
			diagonal[0] += multiplier / apex * tilt
			gradient[0], *upper = -(1+tilt)/2, 0
		case b.Center != nil && b.Radius > 0 && !b.L1:
			for j, v := range part {
				gradient[j] = (v - b.Center[j]) / b.Radius
				diagonal[j] += multiplier / b.Radius
				l.Linear[b.Start+j] -= multiplier / b.Radius * v
			}
			*upper = asm.Dot(gradient, part) - b.Radius*(asm.Dot(gradient, gradient)-1)/2
		}
	}
	return l.arrows.store()
}

// BallTerms returns the magnitudes that went into the bounds of the balls' tangents, weighted by y. They may have cancelled there.
func (f *Form) BallTerms(y []float64) (terms float64) {
	for row := 0; f.curved && row < len(f.constrained); row++ {
		if b := &f.Blocks[f.constrained[row]]; b.Center != nil && !b.L1 {
			terms += math.Abs(y[row]) * b.Radius
		}
	}
	return terms
}

// Cone returns the cone whose tangent a row is, or nil.
func (f *Form) Cone(row int) *Block {
	if row < len(f.constrained) && f.Blocks[f.constrained[row]].Cone {
		return &f.Blocks[f.constrained[row]]
	}
	return nil
}

// Smooth reports whether every set has a tangent at x, as a cone has not at its apex.
func (f *Form) Smooth(x []float64) bool {
	for _, i := range f.constrained {
		if b := &f.Blocks[i]; b.Cone && b.End > b.Start+1 && x[b.Start] == 0 {
			return false
		}
	}
	return true
}
