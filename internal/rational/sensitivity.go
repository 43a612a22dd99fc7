package rational

import (
	"math"
	"math/big"
	"slices"
)

// A sensitivity holds the derivatives of a quantity, on a fixed basis, with respect
// to a relative change in the terms of each equation. Its 1-norm is the magnitude of
// the terms that the quantity is in effect summed from. Nil is zero.
type sensitivity = []float64

// A level is a solution with its sensitivities.
type level struct {
	solution
	ofEquation, ofValue, ofMultiplier []sensitivity
}

func (s system) solveLevel() (level, error) {
	end, err := s.solve()
	l, z := level{solution: end}, each(end.z, rounded)
	above := len(slices.MaxFunc(s, func(a, b pair) int { return len(a.inherited) - len(b.inherited) }).inherited)
	for j, p := range s {
		change := plus(make(sensitivity, above+j+1), 1, p.inherited)
		change[above+j] = absDot(each(p.m, rounded), z) + math.Abs(rounded(p.q))
		l.ofEquation = append(l.ofEquation, change)
	}
	var top, bottom big.Int
	for i := range s {
		var ofBasic, ofNonbasic sensitivity
		if bottom.Set(end.determinant); !end.basicZ(i) {
			bottom.Mul(&bottom, end.scales[i])
			ofBasic = slices.Clone(l.ofEquation[i])
		}
		for j, entry := range end.entries[i] {
			if end.basicZ(j) && entry.Sign() != 0 {
				ofBasic = plus(ofBasic, -quotient(top.Mul(entry, end.scales[j]), &bottom), l.ofEquation[j])
			}
		}
		if end.places[i] != basic {
			ofBasic, ofNonbasic = ofNonbasic, ofBasic
		}
		l.ofValue, l.ofMultiplier = append(l.ofValue, ofBasic), append(l.ofMultiplier, ofNonbasic)
	}
	return l, err
}

// ofOptimum returns the sensitivity of the optimal value, which the rows' multipliers give.
func (l level) ofOptimum() (change sensitivity) {
	for j, p := range l.system {
		if p.isRow {
			change = plus(change, -rounded(l.multipliers[j]), l.ofEquation[j])
		}
	}
	return change
}

// vanishes reports whether multiplier i is at most the given fraction of its terms.
func (l level) vanishes(i int, fraction float64) bool {
	m := l.multipliers[i]
	return m.Sign() == 0 || math.Abs(rounded(m)) <= fraction*norm1(l.ofMultiplier[i])
}

// touches reports whether value i is within the given fraction of its terms from the bound.
func (l level) touches(i int, bound *big.Rat, fraction float64) bool {
	return bound != nil &&
		math.Abs(rounded(sub(l.values[i], bound))) <= fraction*(norm1(l.ofValue[i])+math.Abs(rounded(bound)))
}
