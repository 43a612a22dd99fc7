package main

import "github.com/equisel/equisel/core"

// The default relative gaps. Telling which routes tie needs more digits than link flows do.
const (
	linkGap  = 1e-8
	routeGap = 1e-12
)

// optimumGap suffices for the least total time, which is the objective that this gap bounds.
const optimumGap = 1e-7

// study brings the assignment to equilibrium, selects among the equilibria if
// asked to, and compares the total time with the least possible.
func study(a *assignment, gap float64, selection bool) (report, error) {
	var r report
	status, err := a.equilibrate(gap)
	if status == core.Solved && selection {
		status, err = a.selectMostLikely(gap)
		r.Selected = status == core.Solved
	}
	if err != nil {
		return r, err
	}
	r.RelativeGap = a.relativeGap()
	r.TotalTime, r.Beckmann = a.totals()
	r.Entropy, r.Routes = a.entropy()
	if status == core.Solved {
		optimum := a.on(a.net.withMarginalTimes())
		if status, err = optimum.equilibrate(max(gap, optimumGap)); err != nil {
			return r, err
		}
		if least, _ := optimum.on(a.net).totals(); status == core.Solved && least > 0 {
			price := r.TotalTime / min(least, r.TotalTime)
			r.PriceOfStability = &price
		}
	}
	r.Status = status.String()
	return r, nil
}
