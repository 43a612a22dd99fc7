package main

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// listedProblem states the whole problem to Equisel, with a variable for every route: the
// plain way, for a network small enough to list them. It shares no method with the program.
func listedProblem(t *testing.T, net *network, trips []trip) core.Problem {
	t.Helper()
	var simplices []proj.Set // each pair splits its trips among its routes
	var demands []float64    // of each route's pair
	var links, routes []int  // the ones of the incidence matrix
	for _, pair := range trips {
		all := listRoutes(net, []int{pair.origin}, nil, pair.destination)
		simplex, err := proj.NewSimplex(len(all), pair.demand)
		require.NoError(t, err)
		simplices = append(simplices, simplex)
		for _, route := range all {
			for _, l := range route {
				links, routes = append(links, l), append(routes, len(demands))
			}
			demands = append(demands, pair.demand)
		}
	}
	incidence, err := blocks.NewSparse(len(net.links), len(demands), links, routes, slices.Repeat([]float64{1}, len(links)))
	require.NoError(t, err)
	routeTimes, err := model.NewCongestion(incidence, func(times, slopes, flows []float64) error {
		x := net.loaded(flows)
		copy(times, x.times)
		copy(slopes, x.slopes)
		return nil
	})
	require.NoError(t, err)
	negativeEntropy, err := model.NewEntropy(demands)
	require.NoError(t, err)
	return core.Problem{Blocks: simplices, Mapping: routeTimes, Objective: negativeEntropy}
}

// listRoutes returns the links of every way to complete a route without visiting a node twice.
func listRoutes(net *network, nodes, links []int, destination int) (routes [][]int) {
	last := nodes[len(nodes)-1]
	if last == destination {
		return [][]int{slices.Clone(links)}
	}
	for _, l := range net.out[last] {
		if to := net.links[l].to; !slices.Contains(nodes, to) && net.mayLeave(last, nodes[0]) {
			routes = append(routes, listRoutes(net, append(nodes, to), append(links, l), destination)...)
		}
	}
	return routes
}

func TestAgreesWithListedRoutes(t *testing.T) {
	cases := [][2]string{{townNetwork, townTrips}}
	for seed := range uint64(6) {
		links, trips := randomGrid(rand.New(rand.NewPCG(seed, 0)), 2+int(seed%2), 1)
		cases = append(cases, [2]string{strings.Join(links, ""), trips})
	}
	for i, files := range cases {
		a := assign(t, files[0], files[1])
		listed, err := core.Solve(listedProblem(t, a.net, slices.Concat(a.trips...)), core.Options{})
		require.NoError(t, err)
		require.Equal(t, core.Solved, listed.Status, i)
		entropy := solve(t, files[0], files[1]).Entropy
		assert.InDelta(t, -listed.Objective, entropy, 1e-6*(1+entropy), i)
	}
}
