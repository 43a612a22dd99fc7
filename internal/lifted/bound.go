package lifted

import (
	"math"

	"github.com/equisel/equisel/asm"
)

// boundMargin multiplies the expected rounding error into a generous allowance.
const boundMargin = 8

// LowerBound returns a bound on f over the equilibria, or −Inf. It is valid for any w
// whose x and u are in their sets, and tight when w solves the stage.
//
// Every equilibrium z has F(x)ᵀ(z − x) ≤ 0, by monotonicity. Adding that, over η, to
// the tangent of f at x gives
//
//	f(z) ≥ f(x) + (F(x)/η + ∇f(x))ᵀ(z − x) + ½μ‖z − x‖²,
//
// whose right side is minimized over X block by block. Pieces enter through the
// minorant uᵀ(Cz + d), and rows through y, at the price of their Fenchel gap.
func (p *Problem) LowerBound(w []float64) (float64, error) {
	if !p.Selecting {
		return 0, nil
	}
	force, gradient, tangent := p.scratch[0], p.scratch[1][:p.N], w[:p.N]
	if err := p.Coupling(force, w); err != nil {
		return 0, err
	}
	p.MeasureNoise(w)
	x, slope := w[:p.N], force[:p.N]
	if p.Separable != nil {
		tangent = p.sharpen(w, force)
	}
	bound, err := p.minorant(gradient, tangent, w, force)
	if err != nil {
		return 0, err
	}
	for i, g := range gradient {
		bound += g * (x[i] - tangent[i])
		slope[i] += g
	}
	for k := range p.RowLower {
		i := p.Primal + k
		bound -= p.fenchelGap(k, -force[i], w[i]) + boundMargin*p.Noise[i]*math.Abs(w[i])
	}
	modulus := p.Modulus()
	for i := range p.xBlocks() {
		bound += p.leastChange(&p.Blocks[i], x, slope, modulus)
	}
	if !finite(bound) {
		return math.Inf(-1), nil
	}
	return bound, nil
}

// minorant returns f at a point, or the pieces' minorant there, less rounding; and ∇f.
func (p *Problem) minorant(gradient, point, w, force []float64) (float64, error) {
	if err := p.FullGradient(gradient, point); err != nil {
		return 0, err
	}
	value, err := p.Value(point)
	if p.Pieces != nil {
		value = -asm.Dot(w[p.N:p.Primal], force[p.N:p.Primal])
	}
	return value - boundMargin*Rounding*(math.Abs(value)+p.Total), err
}

// sharpen returns a better place than x for the tangent of a separable f. Where
// f is steep, an x that is right to every absolute tolerance can have the wrong
// gradient; an implicit step gets the gradient right.
func (p *Problem) sharpen(w, force []float64) []float64 {
	step, target, moved := p.scratch[1], p.scratch[2], p.scratch[3]
	for i := range p.xBlocks() {
		b := &p.Blocks[i]
		copy(moved[b.Start:b.End], w[b.Start:b.End])
		if b.Polyhedral() {
			for j := b.Start; j < b.End; j++ {
				step[j] = p.Length[j] * p.Length[j] / p.Unit
				target[j] = w[j] - step[j]*force[j]
			}
			p.resolveBlock(b, moved, target, step, 0, true)
		}
	}
	return moved[:p.N]
}

// fenchelGap returns dist²(activity)/2η + σ(y) + ηy²/2 − y·activity ≥ 0 for row k.
// It vanishes when ηy is the row's violation.
func (p *Problem) fenchelGap(k int, activity, y float64) float64 {
	nearest := clamp(activity, p.RowLower[k], p.RowUpper[k])
	miss := math.Abs(activity-nearest-p.Eta*y) + p.Noise[p.Primal+k]
	gap := miss * miss / (2 * p.Eta)
	if y > 0 {
		gap += y * (p.RowUpper[k] - nearest)
	} else if y < 0 {
		gap += y * (p.RowLower[k] - nearest)
	}
	return gap
}

// leastChange bounds slopeᵀ(z − x) + ½μ‖z − x‖² from below over a block,
// for every slope within rounding of the one computed.
func (p *Problem) leastChange(b *Block, x, slope []float64, modulus float64) float64 {
	x, slope = x[b.Start:b.End], slope[b.Start:b.End]
	noise, z := p.Noise[b.Start:b.End], p.scratch[1][b.Start:b.End]
	if b.IsBox() {
		sum := 0.0
		for j, s := range slope {
			curvature := modulus
			if p.Gradient.Diagonal != nil && p.Gradient.Matrix == nil {
				curvature = p.Gradient.Diagonal[b.Start+j]
			}
			doubt := boundMargin * noise[j]
			sum += min(leastOnRay(s-doubt, curvature, b.Upper[j]-x[j]), leastOnRay(-s-doubt, curvature, x[j]-b.Lower[j]))
		}
		return sum
	}
	changeAt := func(curvature float64) (sum float64) {
		for j, s := range slope {
			move, doubt := z[j]-x[j], boundMargin*noise[j]
			sum += s*move + curvature*move*move/2 - doubt*(math.Abs(z[j])+math.Abs(x[j])+p.Length[b.Start+j]+b.Radius)
			if curvature > 0 {
				sum -= doubt * doubt / curvature
			}
		}
		return sum
	}
	best := math.Inf(-1)
	if b.minimizer != nil && finite(b.minimizer.MinimizeLinear(z, slope)) {
		best = changeAt(0)
	}
	if modulus > 0 {
		outward := p.scratch[2][b.Start:b.End]
		asm.Combine(outward, x, -1/modulus, slope)
		b.Project(z, outward)
		// A projection from far away is inexact along the normal, where the slope is
		// steepest. One from close by, on the same normal, is not.
		asm.Combine(outward, outward, -1, z)
		asm.AddScaled(z, min(quotient(p.Length[b.Start], asm.MaxAbs(outward)), 1), outward)
		b.Project(z, z)
		if change := changeAt(modulus); change > best {
			best = change
		}
	}
	return best
}

// leastOnRay returns the least slope·t + ½curvature·t² for 0 ≤ t ≤ room.
func leastOnRay(slope, curvature, room float64) float64 {
	switch {
	case slope >= 0:
		return 0
	case curvature > 0:
		room = min(room, -slope/curvature)
		return room * (slope + curvature*room/2)
	}
	return slope * room
}

// PieceGap returns by how much the value f(x) exceeds what the weights u of w make
// of the pieces at x. It is zero unless a piece without weight has come out on top.
func (p *Problem) PieceGap(x, w []float64, value float64) float64 {
	if p.Pieces == nil || !p.Selecting {
		return 0
	}
	pieces := p.scratch[0][p.N:p.Primal]
	p.Pieces.MultiplyRows(pieces, x, p.PieceOffset, 0)
	return value - asm.Dot(w[p.N:p.Primal], pieces)
}
