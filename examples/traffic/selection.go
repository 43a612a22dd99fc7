package main

import "math"

const (
	// tie is the relative detour within which the verification counts a link as tied for fastest.
	// It is far above the rounding of the times, and too large a value could only weaken the bound.
	tie = 1e-10
	// roundingGap is about the least relative gap that rounding allows.
	roundingGap = 1e-16
	// The entropy counts as the largest within this share of itself, plus this much for each trip.
	entropyTolerance, tripTolerance = 1e-8, 1e-10
)

// candidateTies are the relative detours within which links may turn out to tie, once the
// equilibrium is exact. A slower one only costs time; the next width is for when one was missed.
var candidateTies = []float64{1e-8, 1e-6, 1e-4}

// selectMostLikely replaces an equilibrium's route flows with those of largest entropy, and returns
// the upper bound that proves it. If it finds no proof it returns nil, and leaves an equilibrium.
func (a *assignment) selectMostLikely(gap float64, line *progress) (*float64, error) {
	for attempt, width := range candidateTies {
		if attempt > 0 { // beside far longer routes, short ones may be out of balance and not show in the gap
			if _, err := a.equilibrate(roundingGap, line.of("equilibrium", "relative gap")); err != nil {
				return nil, err
			}
		}
		x := a.loading()
		candidate, err := a.tied(x.times, width)
		if err != nil {
			return nil, err
		}
		arrived, err := candidate.followPath(x.slopes, line.of("selection", "η"))
		if err != nil {
			return nil, err
		}
		if !arrived || !candidate.feasible() || candidate.relativeGap() > gap {
			continue
		}
		bound, proved, err := candidate.boundEntropy(line.of("verification", "excess of the bound"))
		if err != nil {
			return nil, err
		}
		if proved {
			a.origins = candidate.origins
			return &bound, nil
		}
	}
	return nil, nil
}

// boundEntropy returns an upper bound on the entropy of all route flows with the assignment's link flows, and whether
// it proves the assignment's own the largest. It starts from the link flows alone, with fresh shortest paths.
func (a *assignment) boundEntropy(show func(excess float64)) (bound float64, proved bool, err error) {
	x := a.loading()
	tied, err := a.tied(x.times, tie)
	if err != nil || !tied.includes(a) {
		return math.Inf(1), false, err
	}
	entropy, _ := a.entropy()
	tolerance := entropyTolerance * entropy
	for _, trips := range a.trips {
		tolerance += tripTolerance * totalDemand(trips)
	}
	bound, err = newEntropyDual(tied, x).minimize(entropy+tolerance, show)
	return max(bound, entropy), math.Abs(bound-entropy) <= tolerance, err
}

// includes reports whether each origin's subnetwork has all the links that the origin uses in another assignment.
func (a *assignment) includes(other *assignment) bool {
	has := make([]bool, len(a.net.links))
	for o, s := range a.origins {
		clear(has)
		for _, arc := range s.arcs {
			has[arc.link] = true
		}
		for _, arc := range other.origins[o].arcs {
			if arc.flow > 0 && !has[arc.link] {
				return false
			}
		}
	}
	return true
}
