package main

import (
	"cmp"
	"math"
	"slices"
)

// sameTime is the relative difference below which two sums of fixed times are equal. Files give about 14 digits.
const sameTime = 1e-13

// direction is a change in link flows that keeps every trip within the subnetworks.
type direction struct {
	pivot int     // the link on which it is 1, and all other directions are 0
	links []entry // none of which is steeper than the pivot
	fixed float64 // the change in the sum of the fixed times
}

// basis returns directions that span all such changes, in reduced echelon form. With the
// steepest links as pivots, the time along a direction among nearly empty links has no
// large terms, so it reveals their flows even where those add 1e-50 to a route's time.
func (a *assignment) basis(slopes []float64) []direction {
	const zero = 1e-9 // the entries are fractions with small denominators
	var basis []direction
	sum, owner := newAccumulator(len(slopes)), slices.Repeat([]int{unknown}, len(slopes))
	for _, s := range a.origins {
		reduce := func(segment []int32, sign float64) {
			for _, i := range segment {
				l := int(s.arcs[i].link)
				if sum.add(l, sign); owner[l] != unknown {
					sum.addScaled(-sign, basis[owner[l]].links)
				}
			}
		}
		for minor, major := range s.cycles() {
			reduce(minor, 1)
			reduce(major, -1)
			links := sum.take(nil, zero)
			if len(links) == 0 {
				continue
			}
			pivot := slices.MaxFunc(links, func(e, f entry) int {
				return cmp.Or(cmp.Compare(slopes[e.index], slopes[f.index]), cmp.Compare(a.net.links[e.index].delay, a.net.links[f.index].delay))
			})
			for i := range links {
				links[i].value /= pivot.value
			}
			for j, d := range basis {
				if i := slices.IndexFunc(d.links, func(e entry) bool { return e.index == pivot.index }); i >= 0 {
					sum.addScaled(1, d.links)
					sum.addScaled(-d.links[i].value, links)
					basis[j].links = sum.take(d.links[:0], zero)
				}
			}
			owner[pivot.index], basis = len(basis), append(basis, direction{pivot: pivot.index, links: links})
		}
	}
	for j, d := range basis {
		var fixed, terms float64
		for _, e := range d.links {
			term := e.value * a.net.links[e.index].fixed
			fixed, terms = fixed+term, terms+math.Abs(term)
		}
		if math.Abs(fixed) > sameTime*terms {
			basis[j].fixed = fixed
		}
	}
	return basis
}
