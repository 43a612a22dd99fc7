package rational

import (
	"math/big"
	"slices"
)

// A system is a monotone complementarity problem with bounds: find z and
// w = Mz + q such that each pair (zᵢ, wᵢ) is a value within its bounds and a
// multiplier that is positive only at the lower one and negative only at the upper.
// Every level of a problem is one.
type system []pair

// A pair is a variable (z is its value, w its reduced gradient) or a row (w is
// its activity, z its multiplier).
type pair struct {
	isRow        bool
	m            []*big.Rat // its row of M
	q            *big.Rat
	lower, upper *big.Rat
	inherited    sensitivity // of q, where q comes from the level above
}

func (p pair) fixed() bool { return equal(p.lower, p.upper) }

// split returns the value and the multiplier, given z and w. It is its own inverse.
func split[T any](p pair, z, w T) (value, multiplier T) {
	if p.isRow {
		return w, z
	}
	return z, w
}

// addVariable returns the index of a new variable that is in no row yet.
func (s *system) addVariable(lower, upper *big.Rat) int {
	*s = append(*s, pair{m: slices.Repeat([]*big.Rat{zero}, len(*s)), q: zero, lower: lower, upper: upper})
	for i := range *s {
		(*s)[i].m = append((*s)[i].m, zero)
	}
	return len(*s) - 1
}

// addRow adds lower ≤ aᵀz + q ≤ upper on the first variables, and returns its index.
func (s *system) addRow(a []*big.Rat, q, lower, upper *big.Rat) int {
	i := s.addVariable(lower, upper)
	(*s)[i].isRow, (*s)[i].q = true, q
	for j, entry := range a {
		s.couple(i, j, entry)
	}
	return i
}

// couple sets Mᵢⱼ = entry = −Mⱼᵢ, which keeps M monotone.
func (s system) couple(i, j int, entry *big.Rat) {
	if entry.Sign() != 0 {
		s[i].m[j], s[j].m[i] = entry, neg(entry)
	}
}

// at returns the values and multipliers that go with z.
func (s system) at(z []*big.Rat) (values, multipliers []*big.Rat) {
	values, multipliers = make([]*big.Rat, len(s)), make([]*big.Rat, len(s))
	for i, p := range s {
		values[i], multipliers[i] = split(p, z[i], add(inner(p.m, z), p.q))
	}
	return values, multipliers
}

// complementary reports whether values and multipliers from [system.at] are a solution.
func (s system) complementary(values, multipliers []*big.Rat) bool {
	for i, p := range s {
		v, sign := values[i], multipliers[i].Sign()
		if p.lower != nil && v.Cmp(p.lower) < 0 || p.upper != nil && v.Cmp(p.upper) > 0 ||
			sign > 0 && !equal(v, p.lower) || sign < 0 && !equal(v, p.upper) {
			return false
		}
	}
	return true
}

// refutedBy reports whether d is a Farkas ray. With e = −Mᵀd, every z has
// dᵀw + eᵀz = dᵀq. At a solution the signs of the multipliers and the bounds on
// the values put a floor under the left side, and a ray's floor is above dᵀq.
func (s system) refutedBy(d []*big.Rat) bool {
	margin := zero
	for i, p := range s {
		e := neg(inner(each(s, func(other pair) *big.Rat { return other.m[i] }), d))
		onMultiplier, onValue := split(p, d[i], e)
		if onMultiplier.Sign() > 0 && p.upper != nil || onMultiplier.Sign() < 0 && p.lower != nil {
			return false
		}
		bound := [...]*big.Rat{p.upper, zero, p.lower}[onValue.Sign()+1]
		if bound == nil {
			return false
		}
		margin = add(margin, inner([]*big.Rat{onValue, d[i]}, []*big.Rat{bound, neg(p.q)}))
	}
	return margin.Sign() > 0
}
