package main

import (
	"math"

	"github.com/equisel/equisel/core"
)

const (
	// patience is how many rounds in a row may pass without a tenth off the best gap. While a small flow
	// drains from a steep link the gap stands still, so longPatience applies as long as the objective falls.
	patience, longPatience = 20, 300
	// sweeps is the most passes over all origins between two renewals of their bushes.
	sweeps = 10
	// ahead is a round's aim as a share of the gap: links still outside the bushes would undo more.
	ahead = 0.03
)

// equilibrate brings the relative gap down to the target. The subnetworks must be bushes.
// Each round renews them and evens them out one by one. Once a round has used up its sweeps and
// yet not halved the gap, or two have gained nothing, the later ones add a Newton step for all origins.
func (a *assignment) equilibrate(target float64, show func(gap float64)) (core.Status, error) {
	scratch := make([]float64, len(a.net.numbers))
	coupled, settled, previous, objective := false, true, math.Inf(1), math.Inf(1)
	for best, idle := math.Inf(1), 0; ; idle++ {
		for _, s := range a.origins {
			s.spread(scratch)
		}
		gap := a.relativeGap()
		show(gap)
		_, beckmann := a.totals()
		const rounding = 1e-15
		falling := beckmann < (1-rounding)*objective
		objective = min(objective, beckmann)
		switch {
		case gap <= target && a.feasible():
			return core.Solved, nil
		case gap < 0.9*best:
			best, idle = gap, 0
		case idle >= longPatience || idle >= patience && !falling:
			return core.NoProgress, nil
		}
		coupled, previous = coupled || !settled && gap > previous/2 || idle > 1, gap
		b := newBushes(a.loading())
		for _, s := range a.origins {
			b.renew(s)
			b.sweep(s, ahead*gap)
		}
		if coupled {
			if err := a.newtonStep(); err != nil {
				return core.Failed, err
			}
			b.loading = a.loading()
		}
		settled = a.settle(b, ahead*gap)
	}
}

// settle sweeps the bushes until the gap within them is down to the aim, and reports whether it got there.
func (a *assignment) settle(b *bushes, aim float64) bool {
	total, _ := a.totals()
	for range sweeps {
		excess := 0.0
		for _, s := range a.origins {
			excess += b.sweep(s, aim)
		}
		if excess <= aim*total {
			return true
		}
	}
	return false
}
