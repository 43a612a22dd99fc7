package lifted

import (
	"math"

	"github.com/equisel/equisel/asm"
)

// Resolve takes the implicit half of a step: it sets dst to the w with
// z ∈ w + step∘B(w), where B holds the normal cones, the rows' ηy + ∂σ(y) and a
// separable ∇f. Steps must be equal within a block that is not polyhedral.
// shifts, one a block, carries the planes' multipliers from call to call, and may be nil.
// dst must not be z.
func (p *Problem) Resolve(dst, z, step, shifts []float64) {
	separable := p.Separable != nil && p.Selecting
	for i := range p.Blocks {
		shift := 0.0
		if shifts != nil {
			shift = shifts[i]
		}
		shift = p.resolveBlock(&p.Blocks[i], dst, z, step, shift, separable)
		if shifts != nil {
			shifts[i] = shift
		}
	}
	for k := range p.RowLower {
		i := p.Primal + k
		activity := z[i] / step[i]
		dst[i] = (activity - clamp(activity, p.RowLower[k], p.RowUpper[k])) / (1/step[i] + p.Eta)
	}
}

func (p *Problem) resolveBlock(b *Block, dst, z, step []float64, shift float64, separable bool) float64 {
	switch {
	case !b.Polyhedral():
		b.Project(dst[b.Start:b.End], z[b.Start:b.End])
	case b.Normal != nil:
		return p.resolvePlane(b, dst, z, step, shift, separable)
	case separable:
		for j := range b.Lower {
			i := b.Start + j
			x, _ := p.Separable.Prox(i, z[i], step[i])
			dst[i] = clamp(x, b.Lower[j], b.Upper[j])
		}
	default:
		asm.Clamp(dst[b.Start:b.End], z[b.Start:b.End], b.Lower, b.Upper)
	}
	return 0
}

// resolvePlane finds the multiplier at which the block's level normalᵀx, which
// falls as the multiplier rises, meets its bound: Newton's method in a bracket.
// Unlike a set's own projection it honours unequal steps and a separable objective.
func (p *Problem) resolvePlane(b *Block, dst, z, step []float64, shift float64, separable bool) float64 {
	const (
		maxPasses = 200
		growth    = 16 // how fast the search widens over a flat stretch
	)
	if b.Low < b.High {
		if level, _, _ := p.planePass(b, dst, z, step, 0, separable); level <= b.High {
			return 0
		}
	}
	low, high, reach := math.Inf(-1), math.Inf(1), 0.0
	for range maxPasses {
		level, slope, size := p.planePass(b, dst, z, step, shift, separable)
		excess := level - b.High
		if !(math.Abs(excess) > Rounding*size) {
			return shift
		}
		if excess > 0 {
			low = shift
		} else {
			high = shift
		}
		if reach == 0 {
			for j, a := range b.Normal {
				reach += a * a * step[b.Start+j]
			}
			reach = math.Abs(excess) / reach
		}
		reach *= growth
		next := shift + clamp(excess/slope, -reach, reach)
		if next == shift && math.Abs(excess/slope) > reach {
			continue
		}
		if next != shift && (next <= low || next >= high) {
			next = low/2 + high/2
		}
		if next <= low || next >= high {
			return shift
		}
		shift = next
	}
	return 0
}

// planePass resolves a block's variables one by one for a given multiplier. It returns
// their level, how fast that falls, and the size of the terms that make it up.
func (p *Problem) planePass(b *Block, dst, z, step []float64, shift float64, separable bool) (level, slope, size float64) {
	dst, z, step = dst[b.Start:b.End], z[b.Start:b.End], step[b.Start:b.End]
	for j, a := range b.Normal {
		x, response := z[j]-shift*step[j]*a, 1.0
		if separable {
			x, response = p.Separable.Prox(b.Start+j, x, step[j])
		}
		dst[j] = clamp(x, b.Lower[j], b.Upper[j])
		if dst[j] == x {
			slope += a * a * step[j] * response
		}
		level += a * dst[j]
		size += math.Abs(a * dst[j])
	}
	return level, slope, size
}

// Restore moves the x and u of w into their sets. It is a projection, except that a
// small miss of a plane is made good without disturbing variables at or near a bound.
// A multiplier that pushes against an absent bound becomes 0.
func (p *Problem) Restore(w []float64) {
	p.restore(p.Blocks, w)
	for k, y := range w[p.Primal:p.Size] {
		if y > 0 && !finite(p.RowUpper[k]) || y < 0 && !finite(p.RowLower[k]) {
			w[p.Primal+k] = 0
		}
	}
}

// RestoreX is Restore for x alone.
func (p *Problem) RestoreX(x []float64) { p.restore(p.xBlocks(), x) }

func (p *Problem) restore(blocks []Block, w []float64) {
	for i := range blocks {
		b := &blocks[i]
		part := w[b.Start:b.End]
		if b.Polyhedral() && b.Normal != nil {
			asm.Clamp(part, part, b.Lower, b.Upper)
			if p.Slide(b, part, clamp(asm.Dot(b.Normal, part), b.Low, b.High)) {
				continue
			}
		}
		b.Project(part, part)
	}
}

// Slide moves a block's variables, which are within their bounds, towards a level of
// its plane, each in proportion to its distance from its nearest bound and by
// less than that distance. It reports whether they arrived.
func (p *Problem) Slide(b *Block, part []float64, level float64) bool {
	const caution = 0.75
	room := func(j int) float64 {
		return min(part[j]-b.Lower[j], b.Upper[j]-part[j], max(math.Abs(part[j]), p.Length[b.Start+j]))
	}
	missing, reach, size := level, 0.0, 0.0
	for j, a := range b.Normal {
		missing -= a * part[j]
		size += math.Abs(a * part[j])
	}
	if math.Abs(missing) <= Rounding*size {
		return true
	}
	for j, a := range b.Normal {
		reach += math.Abs(a) * room(j)
	}
	fraction := clamp(missing/reach, -caution, caution)
	for j, a := range b.Normal {
		if a != 0 {
			part[j] += fraction * math.Copysign(room(j), a)
		}
	}
	return math.Abs(fraction) < caution
}
