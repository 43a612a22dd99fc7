package stage

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/linalg"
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
		dst[i] = (activity - linalg.Clamp(activity, p.RowLower[k], p.RowUpper[k])) / (1/step[i] + p.softness(i))
	}
}

func (p *Problem) resolveBlock(b *form.Block, dst, z, step []float64, shift float64, separable bool) float64 {
	switch {
	case !b.Polyhedral():
		b.Project(dst[b.Start:b.End], z[b.Start:b.End])
	case b.Normal != nil:
		return p.resolvePlane(b, dst, z, step, shift, separable)
	case separable:
		for j := range b.Lower {
			i := b.Start + j
			x, _ := p.Separable.Prox(i, z[i], step[i])
			dst[i] = linalg.Clamp(x, b.Lower[j], b.Upper[j])
		}
	default:
		asm.Clamp(dst[b.Start:b.End], z[b.Start:b.End], b.Lower, b.Upper)
	}
	return 0
}

// resolvePlane finds the multiplier at which the block's level normalᵀx, which
// falls as the multiplier rises, meets its bound: Newton's method in a bracket.
// Unlike a set's own projection it honours unequal steps and a separable objective.
func (p *Problem) resolvePlane(b *form.Block, dst, z, step []float64, shift float64, separable bool) float64 {
	const (
		maxPasses = 200
		growth    = 16 // how fast the search widens over a flat stretch
	)
	bound := b.High
	if b.Low < b.High {
		level, _, _ := p.planePass(b, dst, z, step, 0, separable)
		if bound = linalg.Clamp(level, b.Low, b.High); bound == level {
			return 0
		}
	}
	low, high, reach := math.Inf(-1), math.Inf(1), 0.0
	for range maxPasses {
		level, slope, size := p.planePass(b, dst, z, step, shift, separable)
		excess := level - bound
		if !(math.Abs(excess) > linalg.Rounding*size) {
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
		next := shift + linalg.Clamp(excess/slope, -reach, reach)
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
func (p *Problem) planePass(b *form.Block, dst, z, step []float64, shift float64, separable bool) (level, slope, size float64) {
	dst, z, step = dst[b.Start:b.End], z[b.Start:b.End], step[b.Start:b.End]
	for j, a := range b.Normal {
		x, response := z[j]-shift*step[j]*a, 1.0
		if separable {
			x, response = p.Separable.Prox(b.Start+j, x, step[j])
		}
		dst[j] = linalg.Clamp(x, b.Lower[j], b.Upper[j])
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
	form.Restore(p.Blocks, w, p.Length)
	for k, y := range w[p.Primal:p.Size] {
		if y > 0 && !linalg.Finite(p.RowUpper[k]) || y < 0 && !linalg.Finite(p.RowLower[k]) {
			w[p.Primal+k] = 0
		}
	}
}

// RestoreX is Restore for x alone.
func (p *Problem) RestoreX(x []float64) { form.Restore(p.Model.Blocks, x, p.Length) }
