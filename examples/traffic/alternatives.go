package main

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
)

// alternative is a pair of segments between two nodes, with the origins that may use both.
// Its variable is the flow moved from the second segment to the first.
type alternative struct {
	users        []user
	lower, upper float64 // the sums of the users' bounds
}

type user struct {
	*subnetwork
	first, second []int32 // arcs
	lower, upper  float64
}

// alternatives gathers the cycles of all bushes.
func (a *assignment) alternatives() []*alternative {
	var all []*alternative
	var key []byte
	known := map[string]*alternative{}
	for _, s := range a.origins {
		var segments [][]int32
		for first, second := range s.cycles() {
			if s.arcs[first[0]].link > s.arcs[second[0]].link {
				first, second = second, first
			}
			segments = append(segments, first, second)
		}
		allowed := s.allowances(segments)
		for k := 0; k < len(segments); k += 2 {
			u := user{s, segments[k], segments[k+1], -allowed[k], allowed[k+1]}
			if u.lower == u.upper {
				continue
			}
			key = key[:0]
			for _, i := range slices.Concat(u.first, u.second) {
				key = binary.AppendUvarint(key, uint64(s.arcs[i].link))
			}
			alt := known[string(key)]
			if alt == nil {
				alt = new(alternative)
				known[string(key)], all = alt, append(all, alt)
			}
			alt.users, alt.lower, alt.upper = append(alt.users, u), alt.lower+u.lower, alt.upper+u.upper
		}
	}
	return all
}

// allowances returns how much flow each segment may lose, so that together they overdraw no arc.
// They share an arc equally, but what one cannot use goes to the rest. So a small flow can go at once.
func (s *subnetwork) allowances(segments [][]int32) []float64 {
	allowed, left, claims := make([]float64, len(segments)), make([]float64, len(s.arcs)), make([]float64, len(s.arcs))
	var order []int
	for k, segment := range segments {
		allowed[k], order = s.leastFlow(segment), append(order, k)
		for _, i := range segment {
			left[i] = s.arcs[i].flow
			claims[i]++
		}
	}
	slices.SortFunc(order, func(j, k int) int { return cmp.Compare(allowed[j], allowed[k]) })
	for _, k := range order {
		for _, i := range segments[k] {
			allowed[k] = min(allowed[k], left[i]/claims[i])
		}
		for _, i := range segments[k] {
			left[i] -= allowed[k]
			claims[i]--
		}
	}
	return allowed
}

// move shares an amount among the users in proportion to their bounds.
func (alt *alternative) move(amount float64) {
	for _, u := range alt.users {
		share := 0.0
		if amount > 0 {
			share = u.upper * (amount / alt.upper)
		} else if amount < 0 {
			share = u.lower * (amount / alt.lower)
		}
		for _, i := range u.first {
			u.arcs[i].add(share)
		}
		for _, i := range u.second {
			u.arcs[i].add(-share)
		}
	}
}

// links yields each link of the two segments, with the sign of the variable's effect on its flow.
func (alt *alternative) links(yield func(l int, sign float64) bool) {
	u := alt.users[0]
	for k, i := range slices.Concat(u.first, u.second) {
		if !yield(int(u.arcs[i].link), math.Copysign(1, float64(len(u.first)-1-k))) {
			return
		}
	}
}
