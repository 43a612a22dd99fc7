package form

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/linalg"
	"github.com/equisel/equisel/proj"
)

// Block is a set and its place in x.
type Block struct {
	proj.Set
	proj.Description // as of the last Describe; empty if Described is nil
	Start, End       int

	// The set's optional interfaces, or nil.
	Described proj.Described
	Minimizer proj.LinearMinimizer
	Warm      proj.WarmProjector

	updates updates
}

func newBlock(set proj.Set, start int) Block {
	b := Block{Set: set, Start: start, End: start + set.Size(), updates: watch(set)}
	b.Described, _ = set.(proj.Described)
	b.Minimizer, _ = set.(proj.LinearMinimizer)
	b.Warm, _ = set.(proj.WarmProjector)
	b.Describe()
	return b
}

// Describe rereads the set, which an update may have changed.
func (b *Block) Describe() {
	if b.Described != nil {
		b.Description = b.Described.Describe()
	}
}

// Polyhedral reports whether the block is known to be a box, cut by at most one plane.
func (b *Block) Polyhedral() bool { return b.Described != nil && b.Center == nil && !b.Cone }

// IsBox reports whether the block's variables are independent of each other.
func (b *Block) IsBox() bool { return b.Polyhedral() && b.Normal == nil }

// Project sets dst, which may be z, to the nearest point of X.
func (m *Model) Project(dst, z []float64) {
	for i := range m.Blocks {
		b := &m.Blocks[i]
		b.Project(dst[b.Start:b.End], z[b.Start:b.End])
	}
}

// Restore moves w into the blocks' sets. It is a projection, except that a small
// miss of a plane is made good without disturbing variables at or near a bound.
// lengths, which may be nil, are the variables' typical magnitudes.
func Restore(blocks []Block, w, lengths []float64) {
	for i := range blocks {
		b := &blocks[i]
		part := w[b.Start:b.End]
		if b.Polyhedral() && b.Normal != nil {
			asm.Clamp(part, part, b.Lower, b.Upper)
			if b.slide(w, lengths, linalg.Clamp(asm.Dot(b.Normal, part), b.Low, b.High)) {
				continue
			}
		}
		if !b.L1 || !b.holdsL1(part) {
			b.Project(part, part)
		}
	}
}

// holdsL1 reports whether x is in a 1-norm ball to rounding, where a projection would only disturb its small entries.
func (b *Block) holdsL1(x []float64) bool {
	distance := 0.0
	for j, center := range b.Center {
		distance += math.Abs(x[j] - center)
	}
	return distance <= b.Radius*(1+8*linalg.Rounding)
}

// slide moves the block's variables, which are within their bounds, towards a level of
// its plane, each in proportion to its distance from its nearest bound and by
// less than that distance. It reports whether they arrived.
func (b *Block) slide(w, lengths []float64, level float64) bool {
	const caution = 0.75
	part := w[b.Start:b.End]
	room := func(j int) float64 {
		size := math.Abs(part[j])
		if lengths != nil {
			size = max(size, lengths[b.Start+j])
		}
		return min(part[j]-b.Lower[j], b.Upper[j]-part[j], size)
	}
	missing, reach, size := level, 0.0, 0.0
	for j, a := range b.Normal {
		missing -= a * part[j]
		size += math.Abs(a * part[j])
	}
	if math.Abs(missing) <= linalg.Rounding*size {
		return true
	}
	for j, a := range b.Normal {
		reach += math.Abs(a) * room(j)
	}
	fraction := linalg.Clamp(missing/reach, -caution, caution)
	for j, a := range b.Normal {
		if a != 0 {
			part[j] += fraction * math.Copysign(room(j), a)
		}
	}
	return math.Abs(fraction) < caution
}

// Center moves a point of X, whose sets must all be described, into its relative interior.
func (m *Model) Center(x, lengths []float64) {
	const maxSlides = 40 // each covers three quarters of the way to a bound, or leaves one as fast
	for i := range m.Blocks {
		b := &m.Blocks[i]
		part, size := x[b.Start:b.End], 0.0
		for j, v := range part {
			part[j] = PushInside(v, b.Lower[j], b.Upper[j], lengths[b.Start+j])
		}
		switch {
		case b.Normal != nil:
			for j, a := range b.Normal {
				size += math.Abs(a) * lengths[b.Start+j]
			}
			level := PushInside(asm.Dot(b.Normal, part), b.Low, b.High, size)
			for slides := 0; slides < maxSlides && !b.slide(x, lengths, level); slides++ {
			}
		case b.Cone:
			part[0] = max(part[0], 2*linalg.Norm(part[1:]), lengths[b.Start])
		case b.Center != nil:
			for j, c := range b.Center {
				part[j] -= (part[j] - c) * min(lengths[b.Start]/b.Radius, 1) / 2
			}
		}
	}
}

// leaveCurve moves a point of a ball or a cone inwards, until it is a margin away from the boundary.
func (b *Block) leaveCurve(x []float64, margin float64) {
	if b.Cone {
		x[0] = max(x[0], linalg.Norm(x[1:])+margin)
	} else if b.Center != nil && !b.L1 {
		distance := 0.0
		for j, c := range b.Center {
			distance = math.Hypot(distance, x[j]-c)
		}
		for j, most := 0, max(b.Radius-margin, b.Radius/2); j < len(x) && distance > most; j++ {
			x[j] = b.Center[j] + (x[j]-b.Center[j])*most/distance
		}
	}
}

// PushInside moves a value away from its bounds, by a length or a third of their distance.
func PushInside(value, lower, upper, length float64) float64 {
	margin := min(length, (upper-lower)/3)
	return linalg.Clamp(value, lower+margin, upper-margin)
}
