package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// With marginal costs 20, 24 and 26 the price is (60 + 70)/4 = 32.5 at every node. A firm
// sells 40·(price − cost) in all: 500, 340 and 260, for a profit of 10,830 together.
// A cartel would sell 800 from the first firm's plants at a price of 40, and earn 16,000.
func TestTheCleanestEquilibrium(t *testing.T) {
	found, err := study()
	require.NoError(t, err)

	generation, emissions, profit := found.outcome(found.cleanest)
	assert.InDeltaSlice(t, []float64{0, 250 + 190 + 260, 250 + 150}, generation, 0.01)
	assert.InEpsilon(t, 300, emissions, 1e-5)
	assert.InEpsilon(t, 10_830, profit, 1e-5)

	_, emissions, profit = found.outcome(found.arbitrary)
	assert.Greater(t, emissions, 1.25*300)
	assert.InEpsilon(t, 10_830, profit, 1e-5)

	assert.InEpsilon(t, -10_830, found.stability.Equilibrium.Objective, 1e-5)
	assert.InEpsilon(t, -16_000, found.stability.Optimum.Objective, 1e-5)
	var out strings.Builder
	require.NoError(t, found.print(&out))
	assert.Contains(t, out.String(), "Price of stability: 1.4774")
}
