package rational

import (
	"math"
	"slices"

	"github.com/equisel/equisel/core"
)

// Each is a fraction of a quantity's own terms, and leaves a margin over what the solver may take for zero.
const (
	negligible         = 1e-11 // a multiplier, a slack or the margin of a ray
	negligibleConflict = 1e-8
	negligibleEntry    = 1e-14 // the effect of a matrix entry over its variable's range
	// Where x drifts by this much of itself, the face is all but singular.
	singularDrift = 1e-3
)

// ambiguity names what the answer hinges on that double precision cannot tell, or
// is empty. A negligible quantity counts only if the answer changes without it.
func (p Problem) ambiguity(a proof) (string, error) {
	switch {
	case a.Status == core.NoEquilibrium && a.first.marginal(), a.Status == core.Unbounded && a.second.marginal():
		return "margin of a ray", nil
	case a.Status == core.NoEquilibrium:
		return "", nil
	case a.Conflict && p.conflictMargin(a.Answer) < negligibleConflict:
		return "margin of a conflict", nil
	case p.drifts(a.Answer):
		return "ill-conditioned face", nil
	}
	if a.first.nearlyDegenerate() {
		b, err := p.choose(a.first, p.selection(a.first, negligible))
		if err != nil || p.differ(a.Answer, b.Answer) || p.drifts(b.Answer) {
			return "multiplier or slack of the equilibrium", err
		}
	}
	for _, variant := range a.second.variants() {
		b, err := p.choose(a.first, variant)
		if err != nil || p.differ(a.Answer, b.Answer) {
			return "multiplier of the selection", err
		}
	}
	if clean, changed := p.withoutNoise(a.X); changed {
		b, err := clean.prove()
		if err != nil || p.differ(a.Answer, b.Answer) || a.Status == core.Solved && p.judgeEquilibrium(a.Answer, b.X) != nil {
			return "entry below rounding", err
		}
	}
	return "", nil
}

// marginal reports whether the violation that refutes a level is negligible.
func (l level) marginal() bool {
	k := l.infeasible
	if l.places[k] != basic {
		return l.vanishes(k, negligible)
	}
	return l.touches(k, l.system[k].lower, negligible) || l.touches(k, l.system[k].upper, negligible)
}

// conflictMargin returns the margin of the Farkas ray that the misses are, relative to its terms.
func (p Problem) conflictMargin(a Answer) float64 {
	terms := each(p.Mapping.rows(), func(r row) float64 { _, terms := r.miss(a.X); return terms })
	return dot(a.misses, a.misses) / absDot(a.misses, terms)
}

// drifts reports whether a change of dataError on its face takes the answer beyond the tolerances.
func (p Problem) drifts(a Answer) bool {
	noise, allowed := p.noise(a, a.X), singularDrift
	if a.stronglyConvex {
		allowed = pointError
	}
	if size := normInf(a.X); size > 0 && normInf(a.xDrift) > allowed*size {
		return true
	}
	return a.Status == core.Solved && a.valueDrift > p.valueTolerance(a, noise)
}

// differ reports whether b would be judged false, were a the answer.
func (p Problem) differ(a, b Answer) bool {
	return a.Status != b.Status || a.Conflict != b.Conflict || a.Status == core.Solved && p.judgeOptimum(a, b.X) != nil
}

// nearlyDegenerate reports whether a multiplier or a slack is negligible but not zero.
func (l level) nearlyDegenerate() bool {
	for i, p := range l.system {
		if l.vanishes(i, negligible) != l.vanishes(i, 0) ||
			l.touches(i, p.lower, negligible) != l.touches(i, p.lower, 0) ||
			l.touches(i, p.upper, negligible) != l.touches(i, p.upper, 0) {
			return true
		}
	}
	return false
}

// variants returns what a solved level might as well be, if it has negligible multipliers.
// In one the costs change their signs. The other lacks their rows: if those are all
// but dependent, x does not drift where their terms are zero, yet it hinges on them.
func (l level) variants() []system {
	tilted, loose, found := slices.Clone(l.system), slices.Clone(l.system), false
	for i, p := range l.system {
		if l.infeasible >= 0 || l.vanishes(i, negligible) == l.vanishes(i, 0) {
			continue
		}
		found = true
		twice := add(l.multipliers[i], l.multipliers[i])
		if !p.isRow {
			tilted[i].q = sub(tilted[i].q, twice)
			continue
		}
		loose[i].lower, loose[i].upper = nil, nil
		for j, entry := range p.m {
			tilted[j].q = sub(tilted[j].q, mul(twice, entry))
		}
	}
	if !found {
		return nil
	}
	return []system{tilted, loose}
}

// withoutNoise drops the entries whose whole effect is below the rounding of their row at x.
func (p Problem) withoutNoise(x []float64) (_ Problem, changed bool) {
	lower, upper := p.box()
	p.Mapping.Matrix = each(p.Mapping.Matrix, slices.Clone)
	for _, r := range p.Mapping.rows() {
		_, terms := r.miss(x)
		for j, entry := range r.a {
			if effect := math.Abs(entry) * (upper[j] - lower[j]); effect > 0 && effect < negligibleEntry*terms {
				r.a[j], changed = 0, true
			}
		}
	}
	return p, changed
}
