package main

import (
	"math"
	"sort"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/chart"
)

// flowMap shows each open link's flow as its width, and its congestion as its colour.
func (a *assignment) flowMap(places map[int]point, status string) chart.FlowMap {
	title := "Link flows at equilibrium"
	if status != core.Solved.String() {
		title = "Link flows (" + status + ")"
	}
	m := chart.FlowMap{
		Title: title, ClassTitle: "time ÷ free-flow time",
		Classes: [...]string{"up to 1.1", "1.1 to 1.5", "1.5 to 2", "over 2"},
	}
	limits, squeeze := []float64{1.1, 1.5, 2}, eastwardScale(places)
	for i, flow := range a.linkFlows() {
		l := a.net.links[i]
		from, hasFrom := places[l.from]
		if to, hasTo := places[l.to]; hasFrom && hasTo && !l.closed() {
			class := sort.Search(len(limits), func(k int) bool { return l.time(flow) <= limits[k]*l.fixed })
			m.Bands = append(m.Bands, chart.Band{FromX: squeeze * from.x, FromY: from.y, ToX: squeeze * to.x, ToY: to.y, Flow: flow, Class: class})
		}
	}
	return m
}

// eastwardScale returns the length of a unit of X in units of Y. That is the cosine
// of the latitude if the places look like the longitudes and latitudes of one region.
func eastwardScale(places map[int]point) float64 {
	const region = 10 // degrees
	south, north := math.Inf(1), math.Inf(-1)
	for _, p := range places {
		if math.Abs(p.x) > 180 || math.Abs(p.y) > 80 {
			return 1
		}
		south, north = min(south, p.y), max(north, p.y)
	}
	if north-south > region {
		return 1
	}
	return math.Cos((south + north) / 2 * math.Pi / 180)
}
