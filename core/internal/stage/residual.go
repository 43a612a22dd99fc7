package stage

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/linalg"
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
	if !linalg.AllFinite(moved) || !linalg.AllFinite(force) {
		return 0, 0, form.ErrNotFinite
	}
	p.MeasureNoise(w)

	for i := range p.Blocks {
		r, n := p.blockResidual(&p.Blocks[i], w, moved, force)
		residual, noise = max(residual, r), max(noise, n)
	}
	for i := p.Primal; i < p.Hard; i++ {
		// Dividing the move by the step gives the row's miss, in the row's own units.
		miss := math.Abs(w[i]-moved[i])*(1/step[i]+p.Eta) - p.Noise[i] - linalg.Rounding*math.Abs(w[i])/step[i]
		residual = max(residual, miss*max(p.Length[i]/p.Typical, math.Abs(w[i])/p.Total))
	}
	for i := p.Hard; i < p.Size; i++ {
		residual = max(residual, p.hardResidual(i, -force[i], w[i]))
		if w[i] != 0 {
			noise = max(noise, p.Noise[i]*p.Length[i]/p.Typical)
		}
	}
	return max(residual-(NoiseExcused-1)*noise, 0), noise, nil
}

// hardResidual returns the work that the miss of a hard row could do or, if less
// than its multiplier y could, the work of the slack on the side that y pushes against.
func (p *Problem) hardResidual(i int, activity, y float64) float64 {
	k := i - p.Primal
	work := func(miss float64) float64 { return (miss - p.Noise[i]) * p.Length[i] / p.Typical }
	above, below := activity-p.RowLower[k], p.RowUpper[k]-activity
	slack := below
	if y < 0 {
		slack = above
	}
	return max(work(-min(above, below)), min(work(slack), math.Abs(y)*p.rowChange[k]/p.Unit))
}

func (p *Problem) blockResidual(b *form.Block, w, moved, force []float64) (residual, noise float64) {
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
		uncertainty := max(shared, p.Noise[i]*p.Length[i]/p.Unit)
		if !box || b.Lower[i-b.Start] < moved[i] && moved[i] < b.Upper[i-b.Start] {
			noise = max(noise, uncertainty)
		}
		residual = max(residual, math.Abs(move)/p.Length[i]-uncertainty)
		if box {
			residual = max(residual, force[i]*move/p.Unit-uncertainty)
		}
	}
	return residual, noise
}

// Unopposed reports whether, at w, the slope of f pulls some variable towards an infinite
// bound with next to nothing against it. A residual overlooks that beside a far larger term
// of f, but no share of the largest term bounds what such a variable has yet to gain.
func (p *Problem) Unopposed(w []float64) (bool, error) {
	const dominant = 0.75   // the slope's share of all the terms in that variable's force
	if p.Separable != nil { // its gradient has no measured change
		return false, nil
	}
	gradient := p.scratch[0][:p.N]
	if err := p.FullGradient(gradient, w[:p.N]); err != nil {
		return false, err
	}
	p.MeasureNoise(w)
	for i := range p.Model.Blocks {
		b := &p.Blocks[i]
		if !b.IsBox() {
			continue
		}
		for j, slope := range gradient[b.Start:b.End] {
			endless := slope > 0 && math.IsInf(b.Lower[j], -1) || slope < 0 && math.IsInf(b.Upper[j], 1)
			if endless && linalg.Rounding*math.Abs(slope) > dominant*p.Noise[b.Start+j] {
				return true, nil
			}
		}
	}
	return false, nil
}

// MeasureNoise sets Noise for the point w.
func (p *Problem) MeasureNoise(w []float64) {
	clear(p.Noise)
	for i := range p.N {
		p.Noise[i] = (p.mappingChange[i]+p.mappingSize[i])/p.Eta + p.gradientChange[i] + p.gradientSize[i]
	}
	linalg.AddAbsTransposed(p.Noise[:p.N], p.pieces.Matrix, w[p.N:p.Primal])
	linalg.AddAbsTransposed(p.Noise[:p.N], p.Rows, w[p.Primal:p.Size])
	linalg.AddAbs(p.Noise[p.N:p.Primal], p.pieces.Matrix, p.Length[:p.N])
	for k, d := range p.pieceOffset {
		p.Noise[p.N+k] += math.Abs(d)
	}
	for i := p.Primal; i < p.Size; i++ {
		p.Noise[i] = p.rowChange[i-p.Primal] + p.softness(i)*math.Abs(w[i])
	}
	linalg.Scale(p.Noise, linalg.Rounding)
}

// Distance returns the largest difference of two points x, relative to the lengths.
func (p *Problem) Distance(a, b []float64) float64 { return distance(a, b, p.Length[:p.N]) }

func distance(a, b, lengths []float64) (largest float64) {
	for i, length := range lengths {
		largest = max(largest, math.Abs(a[i]-b[i])/length)
	}
	return largest
}

// Displacement returns how far, in lengths, a force of the size of a residual moves x
// against the least curvature of a strongly convex f.
func (p *Problem) Displacement(residual float64) float64 {
	longest := asm.MaxAbs(p.Length[:p.N])
	return residual * p.Unit / (p.Modulus() * longest * longest)
}

// OwnDisplacement returns the farthest that the force at w would move a variable of a box
// against that variable's own terms, as a share of the longest length. A residual weighs
// forces by their work, and so overlooks a short variable beside a far larger term of f.
func (p *Problem) OwnDisplacement(w []float64) (float64, error) {
	if p.Separable != nil { // its gradient has no measured change
		return 0, nil
	}
	force, gradient := p.scratch[0], p.scratch[1][:p.N]
	if err := p.Coupling(force, w); err != nil {
		return 0, err
	}
	if err := p.FullGradient(gradient, w[:p.N]); err != nil {
		return 0, err
	}
	p.MeasureNoise(w)
	farthest := 0.0
	for i := range p.Model.Blocks {
		b := &p.Blocks[i]
		if !b.IsBox() {
			continue
		}
		for j := b.Start; j < b.End; j++ {
			target := w[j] - p.Length[j]*quotient(force[j]+gradient[j], p.Noise[j]/linalg.Rounding)
			farthest = max(farthest, math.Abs(min(max(target, b.Lower[j-b.Start]), b.Upper[j-b.Start])-w[j]))
		}
	}
	return farthest / asm.MaxAbs(p.Length[:p.N]), nil
}
