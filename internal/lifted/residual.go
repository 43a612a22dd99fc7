package lifted

import (
	"math"

	"github.com/equisel/equisel/asm"
)

// NoiseExcused is how many times its expected rounding error a residual leaves out.
const NoiseExcused = 4

// Residual judges w, whose x and u are in their sets, as a solution of the stage.
// It takes a step so long that a force of one Unit moves a variable by its length,
// and returns the larger of the relative move and the relative work done, beyond
// what rounding explains. noise is the largest rounding error of a variable that is free to move.
func (p *Problem) Residual(w []float64) (residual, noise float64, err error) {
	force, step, target, moved := p.scratch[0], p.scratch[1], p.scratch[2], p.scratch[3]
	if err := p.Coupling(force, w); err != nil {
		return 0, 0, err
	}
	if err := p.ExplicitGradient(step[:p.N], w[:p.N]); err != nil {
		return 0, 0, err
	}
	asm.AddScaled(force[:p.N], 1, step[:p.N])
	for i, length := range p.Length {
		step[i] = length * length / p.Unit
	}
	p.Equalize(step)
	for i, v := range w[:p.Size] {
		target[i] = v - step[i]*force[i]
	}
	p.Resolve(moved, target, step, nil)
	if !Finite(moved) || !Finite(force) {
		return 0, 0, ErrNotFinite
	}
	p.MeasureNoise(w)

	for i := range p.Blocks {
		r, n := p.blockResidual(&p.Blocks[i], w, moved, force)
		residual, noise = max(residual, r), max(noise, n)
	}
	for i := p.Primal; i < p.Size; i++ {
		// Dividing the move by the step gives the row's miss, in the row's own units.
		miss := math.Abs(w[i]-moved[i])*(1/step[i]+p.Eta) - p.Noise[i] - Rounding*math.Abs(w[i])/step[i]
		residual = max(residual, miss*max(p.Length[i]/p.Typical, math.Abs(w[i])/p.Total))
	}
	return max(residual-(NoiseExcused-1)*noise, 0), noise, nil
}

func (p *Problem) blockResidual(b *Block, w, moved, force []float64) (residual, noise float64) {
	box := b.IsBox()
	// Outside a box, one variable's rounding error moves all the others.
	shared := 0.0
	if !box {
		for i := b.Start; i < b.End; i++ {
			shared = max(shared, p.Noise[i]*p.Length[i]/p.Unit)
		}
	}
	for i := b.Start; i < b.End; i++ {
		move := w[i] - moved[i]
		doubt := max(shared, p.Noise[i]*p.Length[i]/p.Unit)
		if !box || b.Lower[i-b.Start] < moved[i] && moved[i] < b.Upper[i-b.Start] {
			noise = max(noise, doubt)
		}
		residual = max(residual, math.Abs(move)/p.Length[i]-doubt)
		if box {
			residual = max(residual, force[i]*move/p.Unit-doubt)
		}
	}
	return residual, noise
}

// MeasureNoise sets Noise for the point w.
func (p *Problem) MeasureNoise(w []float64) {
	clear(p.Noise)
	for i := range p.N {
		p.Noise[i] = (p.mappingChange[i]+p.mappingSize[i])/p.Eta + p.gradientChange[i] + p.gradientSize[i]
	}
	addAbsTransposed(p.Noise[:p.N], p.Pieces, w[p.N:p.Primal])
	addAbsTransposed(p.Noise[:p.N], p.Rows, w[p.Primal:p.Size])
	addAbs(p.Noise[p.N:p.Primal], p.Pieces, p.Length[:p.N])
	for k, d := range p.PieceOffset {
		p.Noise[p.N+k] += math.Abs(d)
	}
	for i := p.Primal; i < p.Size; i++ {
		p.Noise[i] = p.Typical/p.Length[i] + p.Eta*math.Abs(w[i])
	}
	scale(p.Noise, Rounding)
}

// Distance returns the largest difference of two points x, relative to the lengths.
func (p *Problem) Distance(a, b []float64) (distance float64) {
	for i, length := range p.Length[:p.N] {
		distance = max(distance, math.Abs(a[i]-b[i])/length)
	}
	return distance
}

// Displacement returns how far, in lengths, a force of the size of a residual moves x
// against the least curvature of a strongly convex f.
func (p *Problem) Displacement(residual float64) float64 {
	longest := asm.MaxAbs(p.Length[:p.N])
	return residual * p.Unit / (p.Modulus() * longest * longest)
}

// Radius returns how far, in lengths, x can be from the minimizer of a strongly convex f
// whose value it exceeds by a gap.
func (p *Problem) Radius(gap float64) float64 {
	return math.Sqrt(2*math.Abs(gap)/p.Modulus()) / asm.MaxAbs(p.Length[:p.N])
}
