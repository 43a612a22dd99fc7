package rational

import (
	"errors"
	"math/big"
)

// A solution is where the criss-cross method ends on a system.
type solution struct {
	*tableau
	z, values, multipliers []*big.Rat
	// infeasible is the pair that no pivot can mend, or −1 if the system is solved.
	infeasible int
}

var errUnverified = errors.New("the exact solver's certificate does not hold")

// solve runs the least-index criss-cross method, which is finite for a monotone
// system however degenerate, and checks its solution or ray on the system itself.
func (s system) solve() (solution, error) {
	t := newTableau(s)
	k, direction := t.firstViolation()
	for k >= 0 && t.mend(k, direction) {
		k, direction = t.firstViolation()
	}
	end := solution{tableau: t, z: t.point(), infeasible: k}
	end.values, end.multipliers = s.at(end.z)
	if k < 0 && !s.complementary(end.values, end.multipliers) || k >= 0 && !s.refutedBy(t.ray(k, direction)) {
		return end, errUnverified
	}
	return end, nil
}

// firstViolation returns the first pair whose basic unknown must rise (+1) or fall (−1), or k = −1.
func (t *tableau) firstViolation() (k, direction int) {
	var scaled big.Int
	for k, p := range t.system {
		if t.places[k] != basic && p.fixed() {
			continue
		}
		unknown := t.basic(k)
		compare := func(to *big.Int) int {
			if to == nil {
				return 0
			}
			return unknown.Cmp(scaled.Mul(to, t.determinant)) * t.determinant.Sign()
		}
		floor, ceiling := t.origin[k], t.origin[k]
		switch t.places[k] {
		case basic:
			floor, ceiling = t.lower[k], t.upper[k]
		case atLower:
			ceiling = nil
		case atUpper:
			floor = nil
		}
		if compare(floor) < 0 {
			return k, 1
		}
		if compare(ceiling) > 0 {
			return k, -1
		}
	}
	return -1, 0
}

// mend makes one step for the violated pair k, and reports whether there is one.
func (t *tableau) mend(k, direction int) bool {
	target, _ := t.move(k, direction)
	if t.entries[k][k].Sign() != 0 {
		t.pivot(k, k)
		t.places[k] = target
		return true
	}
	for j, entry := range t.entries[k] {
		if j == k && target == basic {
			// A multiplier of the wrong sign is right at the bound that it points to.
			if bound, ok := t.boundFor(k, -direction); ok {
				t.places[k] = bound
				return true
			}
		} else if entry.Sign() != 0 {
			if next, ok := t.move(j, direction*entry.Sign()*t.determinant.Sign()); ok {
				t.exchange(k, j)
				t.places[k], t.places[j] = target, next
				return true
			}
		}
	}
	return false
}

// move returns the place of pair j once its nonbasic unknown rises or falls, and whether it may.
func (t *tableau) move(j, direction int) (place, bool) {
	at := t.places[j]
	if at == basic {
		return t.boundFor(j, direction)
	}
	return basic, !t.system[j].fixed() && (at == atOrigin || (at == atLower) == (direction > 0))
}

// boundFor returns the bound at which a multiplier has the given sign, and whether it is finite.
func (t *tableau) boundFor(j, sign int) (place, bool) {
	if sign > 0 {
		return atLower, t.lower[j] != nil
	}
	return atUpper, t.upper[j] != nil
}

// determines is a sufficient test that all solutions agree in the first n variables.
// Another one keeps each value that has a multiplier here, and each zero multiplier
// of a value that is off its bounds here; the other nonbasic unknowns must not reach x.
func (s solution) determines(n int) bool {
	for j, p := range s.system {
		held := p.fixed() || s.multipliers[j].Sign() != 0
		if s.places[j] == basic {
			held = !equal(s.values[j], p.lower) && !equal(s.values[j], p.upper)
		}
		for i := 0; i < n && !held; i++ {
			if s.places[i] == basic && s.entries[i][j].Sign() != 0 || s.places[i] != basic && i == j {
				return false
			}
		}
	}
	return true
}
