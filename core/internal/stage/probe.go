package stage

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/linalg"
	"github.com/equisel/equisel/rng"
)

// measureTerms takes the size of F and ∇f at x, and their change over the lengths.
func (p *Problem) measureTerms(x []float64) error {
	lengths := p.Length[:p.N]
	clear(p.gradientChange)
	if err := p.FullGradient(p.gradientSize, x); err != nil {
		return err
	}
	if err := p.Mapping.Evaluate(p.mappingSize, x); err != nil {
		return err
	}
	if err := p.violations(p.misses, x); err != nil {
		return err
	}
	if !linalg.AllFinite(p.mappingSize) || !linalg.AllFinite(p.gradientSize) || !linalg.AllFinite(p.misses) {
		return form.ErrNotFinite
	}
	for i := range x {
		p.mappingSize[i], p.gradientSize[i] = math.Abs(p.mappingSize[i]), math.Abs(p.gradientSize[i])
	}
	if p.Selecting && p.Separable == nil { // a separable gradient may have no bounded change
		if err := p.measureChange(p.gradientChange, &p.Gradient, x, lengths, p.gradientSize, localRadius); err != nil {
			return err
		}
	}
	// A penalty is flat where it is met, and shows its scale only farther out.
	const widest, widening = 64, 8
	for radius := localRadius; ; radius *= widening {
		err := p.measureChange(p.mappingChange, &p.Mapping, x, lengths, p.mappingSize, radius)
		if err != nil || !p.Mapping.Opaque() || radius >= widest || asm.MaxAbs(p.mappingChange) > 0 {
			return err
		}
	}
}

// localRadius is the reach of a secant, in lengths. It is far above rounding, yet so short that
// a curved F looks no steeper than it is, which would excuse its errors.
const localRadius = 1.0 / 4096

// measureChange sets dst to |J|·lengths, for the Jacobian J of a term. Without a
// matrix it estimates that from a few random secants, which also test monotonicity.
func (p *Problem) measureChange(dst []float64, term *form.Term, x, lengths, size []float64, radius float64) error {
	const (
		probes = 5
		seed   = 1
	)
	clear(dst)
	if term.General == nil {
		linalg.AddAbs(dst, term.Matrix, lengths)
		for i, d := range term.Diagonal {
			dst[i] += math.Abs(d) * lengths[i]
		}
		return nil
	}
	ahead, behind, change, other := p.scratch[0][:p.N], p.scratch[1][:p.N], p.scratch[2][:p.N], p.scratch[3][:p.N]
	random := rng.New(seed)
	for probe := range probes {
		for i, v := range x {
			move := 2 * radius * lengths[i]
			if probe < probes-1 { // the last moves all together, which is what a total responds to, and a difference does not
				move *= 2*random.Float64() - 1
			}
			ahead[i], behind[i] = v+move, v-move
		}
		p.restoreNear(ahead, x)
		p.restoreNear(behind, x)
		if !linalg.AllFinite(ahead) || !linalg.AllFinite(behind) {
			return form.ErrNotFinite
		}
		if err := term.Evaluate(change, ahead); err != nil {
			return err
		}
		if err := term.Evaluate(other, behind); err != nil {
			return err
		}
		asm.Combine(change, change, -1, other)
		if !linalg.AllFinite(change) {
			continue
		}
		asm.Combine(ahead, ahead, -1, behind)
		terms := other // as far as they have shown: the value may be what is left when they cancel
		if asm.Combine(terms, dst[:p.N], 1, size[:p.N]); p.Opposes(x, change, ahead, terms, linalg.Rounding) {
			return ErrNotMonotone
		}
		for i, c := range change {
			dst[i] = max(dst[i], math.Abs(c)/radius)
		}
	}
	return nil
}

// restoreNear moves z into X, and then halfway back to x. So it comes no nearer to the edge of X
// than by half, where a slope may be without bound: that would excuse any error at x.
func (p *Problem) restoreNear(z, x []float64) {
	p.RestoreX(z)
	for i, v := range x {
		z[i] = v + (z[i]-v)/2
	}
	p.RestoreX(z) // for rounding
}

// trusted is the share of a force that is not put down to the stage's errors.
const trusted = 0.99

// Descend looks for a point z of X that beats w's x in the stage by more than an allowed amount, with F and
// the multipliers held as they are. A residual weighs a force by its variable's length, which follows from
// the curvature of f, and so can overlook one that starts where f is singular. This takes steps of every size.
func (p *Problem) Descend(z, w []float64, allowed float64) (found bool, err error) {
	const shrinkage = 16 // of the step
	if p.Selecting && p.Separable != nil {
		return p.descendByProx(z, w, allowed)
	}
	if !p.Selecting || p.Gradient.General == nil {
		return false, nil
	}
	x, coupling, force, slope := w[:p.N], p.scratch[0], p.scratch[1][:p.N], p.scratch[2][:p.N]
	if err := p.Coupling(coupling, w); err != nil {
		return false, err
	}
	if err := p.FullGradient(slope, x); err != nil {
		return false, err
	}
	asm.Combine(force, coupling[:p.N], 1, slope)
	// By monotonicity, the gain by the slope at z is at most the true one, and that by the slope at x at least.
	gain := func(slope []float64) (sum float64) {
		for i, v := range x {
			sum += (coupling[i]+slope[i])*(v-z[i]) - (1-trusted)*math.Abs(slope[i]*(v-z[i]))
		}
		return sum
	}
	longest := asm.MaxAbs(p.Length[:p.N])
	for step := longest * longest / p.Unit; step > 0 && linalg.Finite(step); step /= shrinkage {
		asm.Combine(z, x, -step, force)
		if p.restoreNear(z, x); !linalg.AllFinite(z) {
			continue
		}
		if asm.Combine(slope, force, -1, coupling[:p.N]); !(gain(slope) > allowed) {
			break
		}
		if err := p.FullGradient(slope, z); err != nil || gain(slope) > allowed {
			return err == nil, err
		}
	}
	return false, nil
}

// descendByProx is Descend for a separable f, which may gain much by a move that is short beside the lengths.
func (p *Problem) descendByProx(z, w []float64, allowed float64) (bool, error) {
	x, coupling, step, target := w[:p.N], p.scratch[0], p.scratch[1][:p.N], p.scratch[2][:p.N]
	if err := p.Coupling(coupling, w); err != nil {
		return false, err
	}
	for i, length := range p.Length[:p.N] {
		step[i] = length * length / p.Unit
	}
	equalize(p.Model.Blocks, step)
	for i, v := range x {
		target[i] = v - step[i]*coupling[i]
	}
	for i := range p.Model.Blocks {
		p.resolveBlock(&p.Blocks[i], z, target, step, 0, true)
	}
	if p.RestoreX(z); !linalg.AllFinite(z) {
		return false, nil
	}
	p.MeasureNoise(w)
	gain := 0.0
	for i, v := range x {
		gain += coupling[i]*(v-z[i]) - ((1-trusted)*math.Abs(coupling[i])+NoiseExcused*p.Noise[i])*math.Abs(v-z[i])
	}
	before, err := p.Value(x)
	if err != nil {
		return false, err
	}
	after, err := p.Value(z)
	return err == nil && gain+before-after > allowed+NoiseExcused*linalg.Rounding*math.Abs(before), err
}

// Opposes reports whether an operator's change near w points against the move that caused
// it, as a monotone operator's never does, by far more than errors of
// noise·size in its entries or the slight inexactness of a user's gradient could explain.
func (p *Problem) Opposes(w, change, move, size []float64, noise float64) bool {
	const margin, inexactness = 1e4, 1e-4
	var product, uncertainty float64
	for i, m := range move {
		product += change[i] * m
		uncertainty += (inexactness*math.Abs(change[i]) + margin*noise*size[i]) * math.Abs(m)
		// Terms that cancel, and the place of a kink, are rounded as if w were.
		uncertainty += margin * linalg.Rounding * math.Abs(change[i]) * max(p.Length[i], math.Abs(w[i]))
	}
	return product < -uncertainty
}
