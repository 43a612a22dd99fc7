package main

import (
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

// alternatives gathers the cycles of all bushes. Those of one bush share out
// the flow of an arc equally, so that no moves within their bounds overdraw it.
func (a *assignment) alternatives() []*alternative {
	var all []*alternative
	known := map[string]*alternative{}
	for _, s := range a.origins {
		var users []user
		sharers := make([]float64, len(s.arcs))
		for first, second := range s.cycles() {
			if s.arcs[first[0]].link > s.arcs[second[0]].link {
				first, second = second, first
			}
			users = append(users, user{subnetwork: s, first: first, second: second})
			for _, segment := range [][]int32{first, second} {
				for _, i := range segment {
					sharers[i]++
				}
			}
		}
		for _, u := range users {
			var key []byte
			available := func(segment []int32) float64 {
				least := math.Inf(1)
				for _, i := range segment {
					key = binary.AppendUvarint(key, uint64(s.arcs[i].link))
					least = min(least, s.arcs[i].flow/sharers[i])
				}
				return least
			}
			if u.lower, u.upper = -available(u.first), available(u.second); u.lower == u.upper {
				continue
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
