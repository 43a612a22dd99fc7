package main

import (
	"math"

	"github.com/equisel/equisel/core"
)

// The default relative gaps. Telling which routes tie needs more digits than link flows do.
const (
	linkGap  = 1e-8
	routeGap = 1e-12
)

// optimumGap suffices for the least total time, which is the objective that this gap bounds.
const optimumGap = 1e-7

// study brings the assignment to equilibrium, selects among the equilibria if
// asked to, and compares the total time with the least possible.
func study(a *assignment, gap float64, selection bool, line *progress) (report, error) {
	defer line.erase()
	r := report{StrandedTrips: totalDemand(a.stranded)}
	target := gap
	if selection {
		target = min(gap, routeGap)
	}
	status, err := a.equilibrate(target, line.of("equilibrium", "relative gap"))
	if err != nil {
		return r, err
	}
	optimum := a.on(a.net.withMarginalTimes())
	if status == core.Solved && selection {
		if r.EntropyBound, err = a.selectMostLikely(target, line); err != nil {
			return r, err
		}
		if r.Selected = r.EntropyBound != nil; !r.Selected {
			status = core.NoProgress
		}
	}
	r.RelativeGap = a.relativeGap()
	r.TotalTime, r.Beckmann = a.totals()
	r.Entropy, r.Routes = a.entropy()
	r.Routes = min(r.Routes, math.MaxFloat64) // JSON has no infinity
	if status == core.Solved {
		if status, err = optimum.equilibrate(max(gap, optimumGap), line.of("system optimum", "relative gap")); err != nil {
			return r, err
		}
		optimum.net = a.net
		if least, _ := optimum.totals(); status == core.Solved && least > 0 {
			price := r.TotalTime / min(least, r.TotalTime)
			r.PriceOfStability = &price
		}
	}
	r.Status = status.String()
	return r, nil
}
