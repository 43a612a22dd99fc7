package core

import "math"

// diagnosis finds out why a path has no end. A stage may diverge only because f
// outweighs F, so smaller η are tried first. If they diverge too, a solve without f
// tells whether it is the equilibria that are missing, or the best among them.
type diagnosis struct {
	divergences int
	bounded     bool // some stage was solved, so f is bounded below on the equilibria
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
		return Solved, nil
	}
	p.passes = 0
	if err := p.stage.Prepare(p.start, true); err != nil {
		return Failed, err
	}
	value, err := p.stage.Value(p.answer)
	if !p.bounded && p.fallen < value-plunge*p.stage.Typical {
		return Unbounded, err
	}
	return NoProgress, err
}

// diverged responds to a stage without a solution.
func (p *path) diverged() (Status, error) {
	switch {
	case p.passes > 0:
		return p.conclude()
	case !p.stage.Selecting:
		return NoEquilibrium, nil
	}
	if err := p.noteFall(); err != nil {
		return Failed, err
	}
	if p.bounded && p.trajectory.count > 0 || p.pace.cold*p.discount() < leastFirstEta {
		p.unselective = true
	}
	if !p.bounded {
		p.answerDoubt = math.Inf(1)
	}
	p.divergences, p.warm = p.divergences+1, false
	return Unsolved, p.beginPath()
}

// noteFall records f at the point that the stage ran off to, if that point keeps as close
// to the equilibria as the data's scale. Otherwise its value says nothing about them.
func (p *path) noteFall() error {
	stage, x := p.stage, p.point[:p.stage.N]
	if err := stage.Rescale(p.point); err != nil {
		return err
	}
	imbalance, violation, err := stage.Imbalance(x, p.balance)
	if p.fallen = math.Inf(1); err == nil && (violation.Relative <= 1 || imbalance <= p.balance) && (imbalance <= 1 || stage.Rows != nil) {
		p.fallen, err = stage.Value(x)
	}
	return err
}

// exhausted responds to a path that cannot be followed any further.
func (p *path) exhausted() (Status, error) {
	switch {
	case p.passes > 0:
		return p.conclude()
	case p.stage.Strayed(p.point[:p.stage.N]):
		return p.diverged()
	case p.fallBack():
		p.warm = false
		return Unsolved, p.beginPath()
	}
	return NoProgress, nil
}
