package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// randomGrid returns the links of a two-way grid with mixed kinds of road, and trips on it.
func randomGrid(random *rand.Rand, side int, powers ...float64) (links []string, trips string) {
	pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	var table strings.Builder
	for node := 1; node <= side*side; node++ {
		for _, next := range []int{node + 1, node + side} {
			if next > side*side || next == node+1 && node%side == 0 {
				continue
			}
			for _, ends := range [][2]int{{node, next}, {next, node}} {
				links = append(links, fmt.Sprintln(ends[0], ends[1],
					pick(50, 100, 400), 0, pick(0, 1, 1, 2, 3), pick(0, 0.15, 0.15, 1), pick(powers...)))
			}
		}
		fmt.Fprintln(&table, "Origin", node)
		for range 4 {
			fmt.Fprintln(&table, 1+random.IntN(side*side), ":", pick(1, 20, 100), ";")
		}
	}
	return links, table.String()
}

// The order of the links decides which equilibrium is found first, but not which is selected.
func TestSelectionIsUnique(t *testing.T) {
	for seed := range uint64(12) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			links, trips := randomGrid(rand.New(rand.NewPCG(seed, 0)), 3+int(seed%3), 0.5, 1, 2.5, 4, 4)
			first := solve(t, strings.Join(links, ""), trips)
			slices.Reverse(links)
			second := solve(t, strings.Join(links, ""), trips)
			assert.Less(t, max(first.RelativeGap, second.RelativeGap), 1e-12)
			assert.InEpsilon(t, first.Beckmann, second.Beckmann, 1e-9)
			assert.InDelta(t, first.Entropy, second.Entropy, 1e-8*(1+first.Entropy))
		})
	}
}
