package form

import (
	"math"

	"github.com/equisel/equisel/internal/linalg"
)

// Each block that is more than a box has one of the first rows. For a 1-norm ball that is
// Σ(p + q) ≤ radius, over auxiliary p, q ≥ 0, and x − p + q = center takes a further row for each variable.

func (f *Form) addSets(rows *pattern) {
	for _, i := range f.constrained {
		if b := &f.Blocks[i]; b.L1 {
			rows.addRange(f.Variables, f.Variables+2*b.Size())
			f.Variables += 2 * b.Size()
		} else {
			rows.addRange(b.Start, b.End)
		}
		rows.count++
	}
	f.eachL1Variable(func(_ *Block, j, _, p int) {
		rows.addRange(j, j+1)
		rows.addRange(p, p+2)
		rows.count++
	})
}

// eachL1Variable visits each variable j of a 1-norm ball, with its row and its p.
func (f *Form) eachL1Variable(visit func(b *Block, j, row, p int)) {
	count := 0
	for _, i := range f.constrained {
		for b, j := &f.Blocks[i], f.Blocks[i].Start; b.L1 && j < b.End; j, count = j+1, count+1 {
			visit(b, j, len(f.constrained)+count, f.N+2*count)
		}
	}
}

// describeSets rereads the sets, and reports whether any may have changed.
func (f *Form) describeSets() (changed bool) {
	for i := range f.Blocks {
		if b := &f.Blocks[i]; b.updates.any() {
			b.Describe()
			changed = true
		}
	}
	return changed
}

// loadSets sets the bounds of the variables, and those of the sets' and the pieces' rows.
func (f *Form) loadSets() {
	for i := range f.Blocks {
		b := &f.Blocks[i]
		copy(f.Lower[b.Start:], b.Lower)
		copy(f.Upper[b.Start:], b.Upper)
	}
	linalg.Fill(f.Lower[f.N:f.Variables], math.Inf(-1))
	linalg.Fill(f.Upper[f.N:f.Variables], math.Inf(1))
	lower, upper := f.Lower[f.Variables:], f.Upper[f.Variables:]
	for row, i := range f.constrained {
		lower[row], upper[row] = f.boundBlock(&f.Blocks[i])
	}
	f.eachL1Variable(func(b *Block, j, row, p int) {
		f.Lower[p], f.Lower[p+1], lower[row], upper[row] = 0, 0, b.Center[j-b.Start], b.Center[j-b.Start]
		if b.Radius == 0 {
			f.Upper[p], f.Upper[p+1] = 0, 0
		}
	})
	for k := range f.Levels {
		for i := range f.Levels[k].maxima {
			f.boundPieces(&f.Levels[k], &f.Levels[k].maxima[i])
		}
	}
}

// loadSetRows sets the values of the sets' rows, but for the tangents.
func (f *Form) loadSetRows() {
	for row, i := range f.constrained {
		if _, values := f.A.Row(row); f.Blocks[i].L1 {
			linalg.Fill(values, 1)
		} else {
			copy(values, f.Blocks[i].Normal)
		}
	}
	f.eachL1Variable(func(_ *Block, _, row, _ int) {
		_, values := f.A.Row(row)
		values[0], values[1], values[2] = 1, -1, 1
	})
}

// boundBlock returns the bounds of a block's row. A set that is one point has no
// interior for a barrier to start from, so it is stated by the variables' bounds alone.
func (f *Form) boundBlock(b *Block) (lower, upper float64) {
	switch {
	case b.Normal != nil && (f.Affine || !f.pinCorner(b, -1, b.High) && !f.pinCorner(b, 1, b.Low)):
		return b.Low, b.High
	case b.Cone:
		f.Lower[b.Start] = 0
	case b.Center != nil && b.Radius == 0:
		copy(f.Lower[b.Start:], b.Center)
		copy(f.Upper[b.Start:], b.Center)
	case b.L1:
		return math.Inf(-1), b.Radius
	}
	return math.Inf(-1), math.Inf(1)
}

// pinCorner reports whether a plane's level is the highest (direction 1) or the lowest
// (−1) that its box allows, and then fixes the variables at that corner.
func (f *Form) pinCorner(b *Block, direction, level float64) bool {
	corner := func(j int) float64 {
		if direction*b.Normal[j] > 0 {
			return b.Upper[j]
		}
		return b.Lower[j]
	}
	var extreme linalg.Sum
	for j, a := range b.Normal {
		if a != 0 {
			extreme = extreme.Plus(a, corner(j))
		}
	}
	if !(direction*(extreme.Value()-level) <= linalg.Rounding*extreme.Terms) || math.IsInf(extreme.Terms, 0) {
		return false
	}
	for j, a := range b.Normal {
		if a != 0 {
			f.Lower[b.Start+j], f.Upper[b.Start+j] = corner(j), corner(j)
		}
	}
	return true
}

func (f *Form) planesMoved() bool {
	for row, i := range f.constrained {
		_, values := f.A.Row(row)
		for j, a := range f.Blocks[i].Normal {
			if values[j] != a {
				return true
			}
		}
	}
	return false
}
