package linalg

import (
	"math"
	"slices"
)

const (
	// A minor has this many times the nodes of the largest affordable clique,
	// so that it is far over budget if much of it fills in.
	minorCliques = 5
	// leastShrinkage keeps the ordering of a minor cheap beside that of the pattern.
	leastShrinkage = 4
	// minorMargin allows for minimum degree doing worse on the minor than on the pattern.
	minorMargin = 4
)

// isHopeless reports whether a minor of a large pattern is already far over budget.
// Contracting edges never widens a graph's separators. Yet where there are no small
// ones, the minor fills in at once, and the pattern only after most of its nodes.
func (p *Pattern) isHopeless(maxWork float64) bool {
	size := minorCliques * max(math.Cbrt(3*maxWork), smallTail)
	if float64(p.size()) < leastShrinkage*size {
		return false
	}
	count := int(size)
	var minor Pattern
	minor.Starts, minor.Columns = contract(p.Starts, p.Columns, regions(p.Starts, p.Columns, count), count)
	_, sure := minor.hubDegrees()
	return minor.planWithin(minor.hubs(sure), minorMargin*maxWork) == nil
}

// regions returns for each node the nearest of count evenly spaced seeds, or none if it reaches none.
func regions(starts, columns []int32, count int) []int32 {
	n := len(starts) - 1
	region, queue := slices.Repeat([]int32{none}, n), make([]int32, count, n)
	for r := range queue {
		seed := int64(r) * int64(n) / int64(count)
		region[seed], queue[r] = int32(r), int32(seed)
	}
	for next := 0; next < len(queue); next++ {
		v := queue[next]
		for _, u := range columns[starts[v]:starts[v+1]] {
			if region[u] == none {
				region[u], queue = region[v], append(queue, u)
			}
		}
	}
	return region
}

// contract returns the pattern that has one node for each region, with columns in no order.
func contract(starts, columns, region []int32, count int) (minorStarts, minorColumns []int32) {
	first, next := slices.Repeat([]int32{none}, count), make([]int32, len(region))
	for v, r := range region {
		if r != none {
			first[r], next[v] = int32(v), first[r]
		}
	}
	minorStarts = make([]int32, count+1)
	lastRow := slices.Repeat([]int32{none}, count)
	for r := range int32(count) {
		for v := first[r]; v != none; v = next[v] {
			for _, u := range columns[starts[v]:starts[v+1]] {
				if other := region[u]; lastRow[other] != r {
					lastRow[other], minorColumns = r, append(minorColumns, other)
				}
			}
		}
		minorStarts[r+1] = int32(len(minorColumns))
	}
	return minorStarts, minorColumns
}
