package firstorder

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/stage"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

// step is a point with its image under the extragradient map.
type step struct {
	w, image []float64
	residual []float64 // image − w, in the metric of the step sizes
	norm     float64
}

func newStep(size int, store *arena.Arena) *step {
	return &step{w: store.Floats(size), image: store.Floats(size), residual: store.Floats(size)}
}

// extragradient is Korpelevich's map for the operator T(w) + pull∘(w − anchor).
type extragradient struct {
	*stage.Problem
	// backward holds the step sizes of the resolvent, which also absorbs the pull.
	steps, backward, metric []float64
	pull, anchor            []float64
	// frozen makes gradient stand for ∇f everywhere, as a subgradient method needs.
	frozen   bool
	gradient []float64

	force, ahead, aheadForce, target, shifts []float64
}

func newExtragradient(p *stage.Problem, store *arena.Arena) extragradient {
	g := extragradient{Problem: p, gradient: store.Floats(p.N), shifts: store.Floats(len(p.Blocks))}
	for _, v := range []*[]float64{
		&g.steps, &g.backward, &g.metric, &g.pull, &g.anchor, &g.force, &g.ahead, &g.aheadForce, &g.target,
	} {
		*v = store.Floats(p.Size)
	}
	return g
}

// tune multiplies the step sizes by a factor, and sets the pull so that a force of
// weight·Typical moves a variable by its length.
func (g *extragradient) tune(factor, weight float64) {
	for i, length := range g.Length {
		g.steps[i] *= factor
		g.metric[i] = 1 / math.Sqrt(g.steps[i]*g.Typical)
		g.pull[i] = weight * g.Typical / (length * length)
	}
	for i, step := range g.steps {
		g.backward[i] = step / (1 + step*g.pull[i])
	}
}

func (g *extragradient) operator(dst, w []float64) error {
	if err := g.Coupling(dst, w); err != nil {
		return err
	}
	if !g.frozen {
		if err := g.ExplicitGradient(g.gradient, w[:g.N]); err != nil {
			return err
		}
	}
	asm.AddScaled(dst[:g.N], 1, g.gradient)
	return nil
}

// descend sets dst to the point that a step from w against a force leads to.
func (g *extragradient) descend(dst, w, force []float64) bool {
	anchor, pull, backward := g.anchor[:len(w)], g.pull[:len(w)], g.backward[:len(w)]
	for i, v := range w {
		g.target[i] = v - backward[i]*(force[i]+pull[i]*(v-anchor[i]))
	}
	if !linalg.AllFinite(g.target) {
		return false
	}
	g.Resolve(dst, g.target, g.backward, g.shifts)
	return linalg.AllFinite(dst)
}

// apply completes a step whose w is set. It returns how much the operator changed over
// the look ahead, relative to the step sizes: below 1, the map moves w no farther from
// any solution. Where a value is not finite, that ratio is +Inf.
func (g *extragradient) apply(s *step) (ratio float64, err error) {
	if err := g.operator(g.force, s.w); err != nil || !g.descend(g.ahead, s.w, g.force) {
		return math.Inf(1), err
	}
	if err := g.operator(g.aheadForce, g.ahead); err != nil || !g.descend(s.image, s.w, g.aheadForce) {
		return math.Inf(1), err
	}
	var moved, changed, product float64
	for i, v := range s.w {
		move, change := g.ahead[i]-v, g.aheadForce[i]-g.force[i]
		product += move * change
		g.ahead[i], g.force[i] = move, change
		move *= g.metric[i]
		moved += move * move
		if change = (math.Abs(change) - 4*g.Noise[i]) * g.steps[i] * g.metric[i]; change > 0 {
			changed += change * change
		}
		s.residual[i] = (s.image[i] - v) * g.metric[i]
	}
	s.norm = math.Sqrt(asm.Dot(s.residual, s.residual))
	if product < 0 && g.opposed(s.w) {
		return 0, stage.ErrNotMonotone
	}
	if changed == 0 {
		return 0, nil
	}
	return math.Sqrt(changed / moved), nil
}

// opposed reports whether the last look ahead disproved monotonicity. Short moves
// prove nothing, since a callback's own errors may be far above rounding.
func (g *extragradient) opposed(w []float64) bool {
	const shortest = 1e-5
	farther := 1.0 // than where the noise was measured, at either end: multipliers can run off too
	for i, length := range g.Length {
		farther = max(farther, (math.Abs(w[i])+math.Abs(g.ahead[i]))/length)
	}
	clear(g.target)
	return g.Distance(g.ahead, g.target) > shortest*farther && g.Opposes(w, g.force, g.ahead, g.Noise, farther)
}
