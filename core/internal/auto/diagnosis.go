package auto

import (
	"math"

	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/linalg"
)

// diagnosis finds out why a path has no end. A stage may diverge only because f
// outweighs F, so smaller η are tried first. If they diverge too, a solve without f
// tells whether it is the equilibria that are missing, or the best among them.
type diagnosis struct {
	divergences int
	bounded     bool // some stage was solved, so f is bounded below on the equilibria
	balanced    bool // some estimate near the data was an equilibrium, so there are some
	unselective bool // f is being ignored
	// fallen is f where the path last diverged.
	fallen float64
}

const (
	// Each divergence lowers the first η by this factor, until it is below leastFirstEta.
	divergenceDiscount, leastFirstEta = 1e-3, 5e-7
	// plunge is by how many times its typical variation f must have fallen to count as unbounded.
	plunge = 1e3
)

func (d *diagnosis) discount() float64 {
	if d.unselective {
		return 1
	}
	return math.Pow(divergenceDiscount, float64(d.divergences))
}

// conclude ends a solve whose answer has met the standard.
func (p *path) conclude() (Status, error) {
	if !p.unselective {
		return p.confirm()
	}
	p.passes = 0
	if err := p.stage.Prepare(p.start, true); err != nil {
		return Unsolved, err
	}
	value, err := p.stage.Value(p.answer)
	if !p.bounded && p.fallen < value-plunge*p.stage.Typical {
		return Unbounded, err
	}
	return NoProgress, err
}

// confirm ends a solve, unless the last stage was only solved in units that misjudge f. It then begins again at a better point.
func (p *path) confirm() (Status, error) {
	const maxFreshStarts = 6
	value, err := p.stage.Value(p.answer)
	if err != nil {
		return Unsolved, err
	}
	if better, err := p.stage.Descend(p.other, p.point, p.ValueError(p.stage, value)); err != nil {
		return Unsolved, err
	} else if !better {
		return Solved, nil
	}
	if p.passes = 0; p.freshStarts == maxFreshStarts {
		return NoProgress, nil
	}
	copy(p.start, p.other)
	p.freshStarts, p.warm, p.answerExcess = p.freshStarts+1, false, math.Inf(1)
	return Unsolved, p.beginPath()
}

// diverged responds to a stage without a solution.
func (p *path) diverged() (Status, error) {
	switch {
	case p.passes > 0:
		return p.conclude()
	case p.isEstimating(), !p.isFirstOrder() && !p.secondOrder.form.Affine && !p.stage.Selecting:
		// Newton's method can run off on a curve or a wrong derivative, whereas first-order steps never move away from an equilibrium.
		return p.changeEngine()
	case !p.stage.Selecting && p.balanced:
		return NoProgress, nil
	case !p.stage.Selecting:
		return NoEquilibrium, nil
	}
	if err := p.noteFall(); err != nil {
		return Unsolved, err
	}
	if p.bounded && p.trajectory.count > 0 || p.pace.cold*p.discount() < leastFirstEta {
		p.unselective = true
	}
	if !p.bounded {
		p.answerExcess = math.Inf(1)
	}
	p.divergences, p.warm = p.divergences+1, false
	return Unsolved, p.beginPath()
}

// noteFall records f at the point that the stage ran off to, if that point keeps as close
// to the equilibria as the data's scale. Otherwise its value says nothing about them.
func (p *path) noteFall() error {
	s, x := p.stage, p.point[:p.stage.N]
	if err := s.Rescale(p.point); err != nil {
		return err
	}
	prices := p.prices[:s.Size-s.Hard]
	for k, y := range p.point[s.Hard:] {
		prices[k] = s.Eta * y
	}
	imbalance, violation, err := s.CoarseImbalance(x, prices, p.Imbalance)
	if p.fallen = math.Inf(1); err == nil && (violation.Relative <= 1 || imbalance <= p.Imbalance) && (imbalance <= 1 || s.HasSoftRows()) {
		p.fallen, err = p.lastingFall(x)
	}
	return err
}

// lastingFall returns f at a point that ran off, or +Inf if f is higher again far beyond
// it. Then the point was only on its way to an answer that the data's scale did not foretell.
func (p *path) lastingFall(x []float64) (float64, error) {
	// beyond is not so large that the point's own errors, squared, would outweigh a linear fall.
	const beyond = 1e6
	s, far := p.stage, p.other
	value, err := s.Value(x)
	if err != nil {
		return value, err
	}
	for i, v := range x {
		if far[i] = v; s.Strayed(x[i : i+1]) {
			far[i] *= beyond
		}
	}
	if s.RestoreX(far); !linalg.AllFinite(far) {
		return math.Inf(1), nil
	}
	farValue, err := s.Value(far)
	if err == form.ErrNotFinite || err == nil && farValue > value {
		return math.Inf(1), nil
	}
	return value, err
}

// exhausted responds to a path that cannot be followed any further.
func (p *path) exhausted() (Status, error) {
	switch {
	case p.passes > 0:
		return p.conclude()
	case p.stage.Strayed(p.point[:p.stage.N]):
		return p.diverged()
	}
	return p.changeEngine()
}

func (p *path) changeEngine() (Status, error) {
	if !p.fallBack() && !p.encore() {
		return NoProgress, nil
	}
	p.warm = false
	return Unsolved, p.beginPath()
}

// encore reports whether a path that has narrowly missed the standard gets another try, from its best estimate.
// The stages that are late enough and yet clear of rounding may be few, and the lengths from the start were a guess.
func (p *path) encore() bool {
	const narrowly, maxEncores = 100, 3
	if p.encores == maxEncores || !(p.answerExcess <= narrowly) || !p.stage.Selecting || p.stage.Mapping.General == nil {
		return false
	}
	copy(p.start, p.answer)
	p.encores, p.switched = p.encores+1, false
	p.use(true)
	return true
}
