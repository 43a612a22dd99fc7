package rational

import "math/big"

// equilibrium returns the system of VI(X, F): x, then the blocks' rows, then the
// mapping's. The activity of a mapping's row includes its own multiplier, which
// makes that multiplier minus the row's miss and the squared misses least.
func (p Problem) equilibrium() (s system) {
	lower, upper := p.box()
	for i := range lower {
		s.addVariable(exact(lower[i]), exact(upper[i]))
	}
	for i, q := range p.Mapping.Offset {
		s[i].q = exact(q)
		copy(s[i].m, exactAll(p.Mapping.Matrix[i]))
	}
	for _, r := range p.planes() {
		s.addRow(exactAll(r.a), zero, exact(r.lower), exact(r.upper))
	}
	for _, r := range p.Mapping.rows() {
		i := s.addRow(exactAll(r.a), zero, exact(r.lower), exact(r.upper))
		s[i].m[i] = one
	}
	return s
}

// selection returns the system that minimizes f over all solutions of the first level.
// Multipliers and slacks up to the given fraction of their terms count as zero.
func (p Problem) selection(first level, fraction float64) (s system) {
	n := len(p.Mapping.Matrix[0])
	if p.Mapping.Type == affine {
		s = first.equilibria(n, fraction)
	} else {
		s = first.leastViolation(n, fraction)
	}
	p.Objective.addTo(&s)
	return s
}

// face returns the bounds of value i in every solution: a multiplier holds it where it is.
func (l level) face(i int, fraction float64) (lower, upper *big.Rat) {
	if l.vanishes(i, fraction) {
		return l.system[i].lower, l.system[i].upper
	}
	return l.values[i], l.values[i]
}

// equilibria returns the solutions z as a polyhedron, after Adler and Gale:
// they are complementary to this one, and share its (M + Mᵀ)z.
func (l level) equilibria(n int, fraction float64) (s system) {
	var ofW [][2]*big.Rat
	for i, p := range l.system {
		var value [2]*big.Rat
		value[0], value[1] = l.face(i, fraction)
		multiplier := [2]*big.Rat{zero, zero}
		if l.touches(i, p.upper, fraction) {
			multiplier[0] = nil
		}
		if l.touches(i, p.lower, fraction) {
			multiplier[1] = nil
		}
		z, w := split(p, value, multiplier)
		s.addVariable(z[0], z[1])
		ofW = append(ofW, w)
	}
	for i, p := range l.system {
		s.addRow(p.m, p.q, ofW[i][0], ofW[i][1])
	}
	for i, p := range l.system[:n] {
		symmetric, change, skew := make([]*big.Rat, n), sensitivity(nil), true
		for j := range symmetric {
			symmetric[j] = add(p.m[j], l.system[j].m[i])
			change = plus(change, -rounded(symmetric[j]), l.ofValue[j])
			skew = skew && symmetric[j].Sign() == 0
		}
		if !skew {
			k := s.addRow(symmetric, neg(inner(symmetric, l.z)), zero, zero)
			s[k].inherited = change
		}
	}
	return s
}

// leastViolation returns the points of X that miss each row as this solution does.
func (l level) leastViolation(n int, fraction float64) (s system) {
	conflict := l.conflict(n)
	for i, p := range l.system {
		lower, upper := l.face(i, fraction)
		if i < n {
			s.addVariable(lower, upper)
			continue
		}
		s.addRow(p.m[:n], mul(p.m[i], l.z[i]), lower, upper)
		if conflict && p.m[i].Sign() != 0 {
			s[i].inherited = l.ofMultiplier[i]
		}
	}
	return s
}

// conflict reports whether a first level on n variables misses a row of its mapping.
func (l level) conflict(n int) bool {
	for i, p := range l.system[n:] {
		if p.m[n+i].Sign() != 0 && l.z[n+i].Sign() != 0 {
			return true
		}
	}
	return false
}
