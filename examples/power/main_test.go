package main

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func testMarket(t *testing.T) *market {
	m, err := newMarket()
	require.NoError(t, err)
	return m
}

// regret returns what a firm would gain by its best response, at the outcome's charges and permit price.
// It uses no solver. Given a value μ for the firm's own power, each plant and each node is a problem in
// one variable. The sum of their profits is convex in μ, and by duality its least value is the best profit.
func regret(o outcome, firm int) float64 {
	profit := 0.0
	unitCost, margin := make([]float64, len(nodes)), make([]float64, len(nodes))
	for node, sold := range o.sales[firm] {
		unitCost[node] = cost[firm][node] + o.permitPrice*intensity[firm][node] - o.charges[node]
		margin[node] = o.prices[node] + priceSlope[node]*sold - o.charges[node] // on its first MWh
		profit += (o.prices[node]-o.charges[node])*sold - unitCost[node]*o.generation[firm][node]
	}
	dual := func(value float64) (sum float64) {
		for node := range nodes {
			sum += capacity[firm][node]*max(0, value-unitCost[node]) + math.Pow(max(0, margin[node]-value), 2)/(4*priceSlope[node])
		}
		return sum
	}
	low, high := -1000.0, 1000.0
	for range 200 {
		if third := (high - low) / 3; dual(low+third) < dual(high-third) {
			high -= third
		} else {
			low += third
		}
	}
	return dual(low) - profit
}

func requireEquilibrium(t *testing.T, o outcome, limit float64) {
	t.Helper()
	const rounding = 1e-6
	surplus, emissions := make([]float64, len(nodes)), 0.0
	for firm := range cost {
		require.InDelta(t, 0, regret(o, firm), rounding, "firm %d, cap %g", firm, limit)
		for node, made := range o.generation[firm] {
			surplus[node] += made - o.sales[firm][node]
			emissions += intensity[firm][node] * made
		}
	}
	require.LessOrEqual(t, emissions, limit+rounding)
	require.GreaterOrEqual(t, o.permitPrice, 0.0)
	require.InDelta(t, 0, o.permitPrice*(limit-emissions), rounding)

	// The flows keep Kirchhoff's laws and the limits, and only a full line has a price.
	var drop []float64
	for i, l := range lines {
		surplus[l.from], surplus[l.to] = surplus[l.from]-o.flows[i], surplus[l.to]+o.flows[i]
		drop = append(drop, l.reactance*o.flows[i])
		require.LessOrEqual(t, math.Abs(o.flows[i]), l.limit+rounding)
		require.InDelta(t, math.Abs(o.linePrices[i])*l.limit, o.linePrices[i]*o.flows[i], rounding)
	}
	require.InDeltaSlice(t, make([]float64, len(nodes)), surplus, rounding)
	require.InDeltaSlice(t, []float64{drop[1], drop[3]}, []float64{drop[0] + drop[2], drop[2] + drop[4]}, rounding)
}

func TestNoFirmHasABetterResponse(t *testing.T) {
	m := testMarket(t)
	for limit := 100.0; limit <= 1000; limit += 50 {
		cleanest, dirtiest, err := m.extremes(limit)
		require.NoError(t, err)
		requireEquilibrium(t, cleanest, limit)
		requireEquilibrium(t, dirtiest, limit)
	}
}

func TestWithoutTheNetworkChargesAFirmWouldDeviate(t *testing.T) {
	o, _, err := testMarket(t).extremes(defaultCap)
	require.NoError(t, err)
	clear(o.charges)
	assert.Greater(t, regret(o, 0), 100.0)
}

func TestTheEquilibriaDifferInEmissionsAlone(t *testing.T) {
	m := testMarket(t)
	cleanest, dirtiest, err := m.extremes(defaultCap)
	require.NoError(t, err)
	assert.InDelta(t, defaultCap, dirtiest.emissions, 1e-6)
	assert.Less(t, cleanest.emissions, 0.85*defaultCap)

	random, weights := rand.New(rand.NewPCG(1, 2)), make([]float64, len(m.emissions))
	for range 30 {
		for i := range weights {
			weights[i] = random.NormFloat64()
		}
		other, err := m.choose(defaultCap, weights)
		require.NoError(t, err)
		requireEquilibrium(t, other, defaultCap)
		assert.GreaterOrEqual(t, other.emissions, cleanest.emissions-1e-6)
		assert.InDeltaSlice(t, cleanest.prices, other.prices, 1e-6)
	}
}

func TestACapBelowTheCleanestEquilibriumHasAPrice(t *testing.T) {
	m := testMarket(t)
	free, _, err := m.extremes(math.Inf(1))
	require.NoError(t, err)
	cleanest, dirtiest, err := m.extremes(free.emissions - 1)
	require.NoError(t, err)
	assert.Positive(t, cleanest.permitPrice)
	assert.InDelta(t, cleanest.emissions, dirtiest.emissions, 1e-6)

	_, _, err = m.extremes(-1)
	assert.ErrorContains(t, err, "infeasible")
}

func TestTheReportAndThePicture(t *testing.T) {
	var out strings.Builder
	m := testMarket(t)
	require.NoError(t, report(&out, m, defaultCap))
	assert.Regexp(t, `Hills-City +220 +220 +[1-9]`, out.String())
	assert.NoError(t, draw(filepath.Join(t.TempDir(), "power.svg"), m))
}
