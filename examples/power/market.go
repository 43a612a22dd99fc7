package main

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// A row for each firm, and a column for each node. A plant's cost is the price of fuel at its node
// plus its firm's overhead. So two firms can trade places, each making at one node what the other
// made there, and no flow, price or profit changes. Their plants differ, so the emissions do.
var (
	cost      = [][]float64{{18, 22, 34, 30}, {20, 24, 36, 32}, {21, 25, 37, 33}}           // per MWh
	capacity  = [][]float64{{400, 300, 200, 0}, {350, 300, 0, 200}, {300, 250, 150, 150}}   // MW
	intensity = [][]float64{{1, 0.35, 0.4, 0}, {0.4, 0.9, 0, 0.5}, {0.75, 0.55, 0.35, 0.8}} // t/MWh

	// At each node, buyers pay priceAtZero − priceSlope·sales.
	priceAtZero = []float64{50, 60, 90, 75}
	priceSlope  = []float64{0.25, 0.15, 0.08, 0.12}
)

// market is a Cournot game. A firm's variables are its generation at each node, then its sales.
// The firms share a row for each line, and a last one for the cap on their emissions.
type market struct {
	problem      core.Problem // with no objective
	factors      *mat.Dense
	shared       *model.Constraints
	lower, upper []float64
	emissions    []float64 // of each variable
}

func newMarket() (*market, error) {
	factors, factorsErr := transferFactors()
	game, gameErr := model.NewCournot(cost, priceAtZero, priceSlope, 1)
	if err := errors.Join(factorsErr, gameErr); err != nil {
		return nil, err
	}
	m := &market{factors: factors}
	var rows [][]float64
	for i, l := range lines {
		perFirm := slices.Concat(factors.RawRowView(i), factors.RawRowView(i))
		floats.Scale(-1, perFirm[len(nodes):])
		rows = append(rows, slices.Repeat(perFirm, len(cost)))
		m.lower, m.upper = append(m.lower, -l.limit), append(m.upper, l.limit)
	}
	for _, plants := range intensity {
		m.emissions = slices.Concat(m.emissions, plants, make([]float64, len(nodes)))
	}
	m.lower, m.upper = append(m.lower, math.Inf(-1)), append(m.upper, math.Inf(1))

	var sets []proj.Set
	matrix, err := blocks.FromRows(append(rows, m.emissions))
	if err == nil {
		m.shared, err = model.NewConstraints(matrix, m.lower, m.upper)
	}
	if err == nil {
		sets, err = game.Blocks(capacity)
	}
	m.problem = core.Problem{Blocks: sets, Shared: m.shared, Mapping: game}
	return m, err
}

// outcome is an equilibrium with its prices, which are the same for every firm.
type outcome struct {
	generation, sales [][]float64 // by firm and node
	emissions         float64
	flows             []float64
	linePrices        []float64 // per MWh in the line's direction
	permitPrice       float64   // per tonne
	charges           []float64 // per MWh taken out at a node, and paid back per MWh put in
	prices            []float64 // that buyers pay
}

// extremes returns the equilibria that emit least and most, under a limit on emissions.
func (m *market) extremes(limit float64) (cleanest, dirtiest outcome, err error) {
	if cleanest, err = m.choose(limit, m.emissions); err == nil {
		dirtiest, err = m.choose(limit, floats.ScaleTo(make([]float64, len(m.emissions)), -1, m.emissions))
	}
	return cleanest, dirtiest, err
}

// choose returns, under a limit on emissions, the equilibrium with the least weightsᵀx.
func (m *market) choose(limit float64, weights []float64) (outcome, error) {
	m.upper[len(lines)] = limit
	objective, err := model.NewQuadratic(model.QuadraticTerms{Linear: weights})
	if err := errors.Join(err, m.shared.SetBounds(m.lower, m.upper)); err != nil {
		return outcome{}, err
	}
	problem := m.problem
	problem.Objective = objective
	result, err := core.Solve(problem, core.Options{})
	if err != nil {
		return outcome{}, err
	}
	if result.Status != core.Solved {
		return outcome{}, fmt.Errorf("with a cap of %g t/h, the solve ended as %v", limit, result.Status)
	}
	return m.outcomeOf(result), nil
}

func (m *market) outcomeOf(result *core.Result) outcome {
	n := len(nodes)
	o := outcome{
		emissions:  floats.Dot(m.emissions, result.X),
		linePrices: result.Multipliers[:len(lines)], permitPrice: result.Multipliers[len(lines)],
		charges: make([]float64, n), prices: slices.Clone(priceAtZero),
	}
	injections := make([]float64, n)
	for firm := range slices.Chunk(result.X, 2*n) {
		o.generation, o.sales = append(o.generation, firm[:n]), append(o.sales, firm[n:])
		for node, sold := range firm[n:] {
			injections[node] += firm[node] - sold
			o.prices[node] -= priceSlope[node] * sold
		}
	}
	for i, price := range o.linePrices {
		o.flows = append(o.flows, floats.Dot(m.factors.RawRowView(i), injections))
		floats.AddScaled(o.charges, -price, m.factors.RawRowView(i))
	}
	return o
}
