package stage

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/internal/linalg"
)

// LowerBound returns a bound on f over the equilibria, or −Inf. It is valid for any w
// whose x and u are in their sets, and tight when w solves the stage.
// Pieces enter the minorant as uᵀ(Cz + d).
func (p *Problem) LowerBound(w []float64) (float64, error) {
	const margin = 8 * linalg.Rounding // for the rounding of f
	if !p.Selecting {
		return 0, nil
	}
	force, gradient, x := p.scratch[0], p.scratch[1][:p.N], w[:p.N]
	if err := p.Coupling(force, w); err != nil {
		return 0, err
	}
	p.MeasureNoise(w)
	tangent := x
	if p.Separable != nil {
		tangent = p.sharpen(w, force)
	}
	if err := p.FullGradient(gradient, tangent); err != nil {
		return 0, err
	}
	value, err := p.Value(tangent)
	value -= p.PieceGap(x, w)
	m := certify.Minorant{
		Value: value - margin*(math.Abs(value)+p.Total), X: x, Slope: force, Noise: p.Noise,
		Scratch: [2][]float64(p.scratch[1:]),
	}
	for i, g := range gradient {
		m.Value += g * (x[i] - tangent[i])
		m.Slope[i] += g
	}
	for k, lower := range p.RowLower {
		i := p.Primal + k
		// The equilibria are only known to face a point that meets the hard rows.
		if miss := max(lower+force[i], -force[i]-p.RowUpper[k]); i >= p.Hard && miss > p.Noise[i] {
			return math.Inf(-1), err
		}
		m.Value -= certify.RowGap(-force[i], p.Noise[i], lower, p.RowUpper[k], w[i], p.softness(i))
	}
	return m.LowerBound(&p.Model), err
}

// sharpen returns a better place than x for the tangent of a separable f. Where
// f is steep, an x that is right to every absolute tolerance can have the wrong
// gradient; an implicit step gets the gradient right.
func (p *Problem) sharpen(w, force []float64) []float64 {
	step, target, moved := p.scratch[1], p.scratch[2], p.scratch[3]
	for i := range p.Model.Blocks {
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

// PieceGap returns by how much f's maxima at x exceed what the weights u of w make
// of their pieces. It is zero unless a piece without weight has come out on top.
func (p *Problem) PieceGap(x, w []float64) float64 {
	if p.Pieces == nil || !p.Selecting {
		return 0
	}
	pieces := p.scratch[3][p.N:p.Primal]
	p.pieces.MultiplyRows(pieces, x, p.pieceOffset, 0)
	gap := -asm.Dot(w[p.N:p.Primal], pieces)
	for i := range p.Pieces {
		value, err := p.Pieces[i].Value(x)
		if gap += value; err != nil {
			return math.Inf(1)
		}
	}
	return gap
}
