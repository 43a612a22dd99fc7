package main

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// split returns the entropy of one pair's route flows.
func split(flows ...float64) (entropy float64) {
	demand := 0.0
	for _, flow := range flows {
		demand += flow
	}
	for _, flow := range flows {
		entropy -= flow * math.Log(flow/demand)
	}
	return entropy
}

// evenGrid returns a two-way grid whose links all take the same time, whatever their flow.
func evenGrid(side, time int) string {
	var net strings.Builder
	twoWay := func(a, b int) { fmt.Fprintf(&net, "%d %d 0 0 %d 0 0;\n%[2]d %[1]d 0 0 %[3]d 0 0;\n", a, b, time) }
	for node := 1; node <= side*side; node++ {
		if node%side != 0 {
			twoWay(node, node+1)
		}
		if node+side <= side*side {
			twoWay(node, node+side)
		}
	}
	return net.String()
}

func assign(t *testing.T, netText, tripsText string) *assignment {
	t.Helper()
	warn := func(message string) { t.Error(message) }
	net, err := parseNetwork(netText, factors{}, warn)
	require.NoError(t, err)
	trips, err := parseTrips(tripsText, net, warn)
	require.NoError(t, err)
	a, err := newAssignment(net, trips)
	require.NoError(t, err)
	return a
}

// Opposite corners of a grid of side n + 1 have C(2n, n) shortest routes between them.
func TestEveryTiedRouteIsFound(t *testing.T) {
	const freeLoop = "6 1000 0 0 0 0 0;\n1000 6 0 0 0 0 0;" // which is no route
	for side, routes := range map[int]float64{4: 20, 16: 155_117_520} {
		r := solve(t, evenGrid(side, 1)+freeLoop, fmt.Sprintf("Origin 1\n%d : 5;", side*side))
		assert.Equal(t, routes, r.Routes)
		assert.InEpsilon(t, 5*math.Log(routes), r.Entropy, 1e-12)
	}
	code, _, stderr := traffic(t, evenGrid(16, 1), "Origin 1\n256 : 5;", "--routes", filepath.Join(t.TempDir(), "routes.csv"))
	assert.Equal(t, 2, code)
	assert.Contains(t, stderr, "1.55e+08 routes are in use")
}

// Where no link takes time, each of the 12 self-avoiding walks across a 3 × 3 grid is a fastest route.
func TestRoutesVisitNoNodeTwice(t *testing.T) {
	r := solve(t, evenGrid(3, 0), "Origin 1\n9 : 5;")
	assert.EqualValues(t, 12, r.Routes)
	assert.InEpsilon(t, 5*math.Log(12), r.Entropy, 1e-12)
}

// In each network a wrong split changes the times by less than a gap of 1e-12 can show, but it changes the entropy.
func TestNearlyEmptyLinks(t *testing.T) {
	for name, test := range map[string]struct {
		net             string
		entropy, routes float64
	}{
		// Equal times need equal flow ÷ capacity, though queueing adds only 1e-31 to them.
		"flows follow capacity": {"1 2 1e5 0 1 0.15 6;\n1 2 2e5 0 1 0.15 6;", split(1, 2), 2},
		// Any flow would make the third link slower than the others.
		"a tied link stays empty": {"1 2 1 0 1 0 0;\n1 2 1 0 1 0 0;\n1 2 1e4 0 1 0.15 4;", split(1.5, 1.5), 2},
		// The two sides are alike, so flow across from 3 to 4 would only slow 1-3 and 4-2.
		"a balanced bridge stays empty": {
			"1 3 1e4 0 1 1 4;\n3 2 1e4 0 2 1 4;\n1 4 1e4 0 2 0.5 4;\n4 2 1e4 0 1 2 4;\n3 4 1e4 0 1 1 4;", split(1.5, 1.5), 2,
		},
		// (1/1e4)⁴ = (2/2e8)², and both are below the rounding of the times.
		"powers differ": {"1 2 1e4 0 1 1 4;\n1 2 2e8 0 1 1 2;", split(1, 2), 2},
	} {
		r := solve(t, test.net, "Origin 1\n2 : 3;")
		assert.InEpsilon(t, test.entropy, r.Entropy, 1e-10, name)
		assert.Equal(t, test.routes, r.Routes, name)
	}
}

// Queueing adds 1e-11 to the first link's time, which the second matches with a flow of 1e-11.
func TestTinyFlowThatShowsInTheTime(t *testing.T) {
	links := filepath.Join(t.TempDir(), "links.csv")
	solve(t, "1 2 1e3 0 1 10 4;\n1 2 1 0 1 1 1;", "Origin 1\n2 : 1;", "--links", links)
	assert.InEpsilon(t, 1e-11, readColumn(t, links, 0, 3)["2"], 1e-6)
}

// The first suburb takes the bridge alone and the second makes up its 200: an equilibrium, but not the most likely.
func TestBoundExposesAnUnlikelyEquilibrium(t *testing.T) {
	a := assign(t, townNetwork, townTrips)
	a, err := a.tied([]float64{2, 3, 12, 12, 0, 1}, tie)
	require.NoError(t, err)
	for o, flows := range [][]float64{{180, 0, 180, 0, 0, 180}, {0, 120, 20, 100, 100, 120}} {
		for i, arc := range a.origins[o].arcs {
			a.origins[o].arcs[i].flow = flows[arc.link]
		}
	}
	require.True(t, a.feasible())
	require.Less(t, a.relativeGap(), 1e-15)
	bound, proved, err := a.boundEntropy(func(float64) {})
	require.NoError(t, err)
	assert.False(t, proved)
	assert.InEpsilon(t, split(200, 100), bound, 1e-9)
}

// All 300 start on the bridge, which then takes 16 where the bypass takes 10.
func TestChecksExposeWrongFlows(t *testing.T) {
	a := assign(t, townNetwork, townTrips)
	assert.InEpsilon(t, 300*6.0/(180*2+120*3+300*17), a.relativeGap(), 1e-12)
	assert.True(t, a.feasible())
	a.origins[0].arcs[0].flow += 1e-6
	assert.False(t, a.feasible())
}
