// Command market picks the cleanest equilibrium of an electricity market.
//
// Each firm owns plants that cost the same to run but differ in their emissions.
// It does not care which it uses, so the market has many equilibria with the same
// sales, prices and profits. Choosing among them lowers emissions at no cost to anyone.
package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"text/tabwriter"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
)

// Each firm has one plant at each node, which burns that node's fuel.
var (
	fuels     = []string{"coal", "gas", "biomass"}
	intensity = []float64{0.9, 0.4, 0.05} // t/MWh

	cost     = [][]float64{{20, 20, 20}, {24, 24, 24}, {26, 26, 40}}          // per MWh
	capacity = [][]float64{{400, 400, 250}, {400, 300, 150}, {300, 300, 100}} // MWh

	// At each node the price is priceAtZero − priceSlope·sales.
	priceAtZero = []float64{60, 60, 60}
	priceSlope  = []float64{0.05, 0.1, 0.1}
)

func main() {
	found, err := study()
	if err == nil {
		err = found.print(os.Stdout)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "market:", err)
		os.Exit(1)
	}
}

type findings struct {
	game                *model.Cournot
	arbitrary, cleanest []float64
	stability           *core.Stability // of the firms' total cost
}

func study() (f findings, err error) {
	if f.game, err = model.NewCournot(cost, priceAtZero, priceSlope, 1); err != nil {
		return f, err
	}
	sets, err := f.game.Blocks(capacity)
	if err != nil {
		return f, err
	}
	// A firm's variables are its generation, then its sales.
	perFirm := slices.Concat(intensity, make([]float64, len(fuels)))
	emissions, err := model.NewQuadratic(model.QuadraticTerms{Linear: slices.Repeat(perFirm, len(cost))})
	if err != nil {
		return f, err
	}

	// With no objective, any equilibrium will do.
	if f.arbitrary, err = solve(core.Problem{Blocks: sets, Mapping: f.game}); err != nil {
		return f, err
	}
	if f.cleanest, err = solve(core.Problem{Blocks: sets, Mapping: f.game, Objective: emissions}); err != nil {
		return f, err
	}
	f.stability, err = core.PriceOfStability(core.Problem{Blocks: sets, Mapping: f.game, Objective: f.game.TotalCost()}, core.Options{})
	if err == nil && (f.stability.Equilibrium.Status != core.Solved || f.stability.Optimum.Status != core.Solved) {
		err = fmt.Errorf("price of stability: the solves ended as %v and %v", f.stability.Equilibrium.Status, f.stability.Optimum.Status)
	}
	return f, err
}

func solve(problem core.Problem) ([]float64, error) {
	result, err := core.Solve(problem, core.Options{})
	if err != nil {
		return nil, err
	}
	if result.Status != core.Solved {
		return nil, fmt.Errorf("the solve ended as %v", result.Status)
	}
	return result.X, nil
}

// outcome sums a point over the firms.
func (f findings) outcome(x []float64) (generation []float64, emissions, profit float64) {
	generation = make([]float64, len(fuels))
	for firm := range cost {
		for fuel, amount := range x[2*firm*len(fuels):][:len(fuels)] {
			generation[fuel] += amount
			emissions += intensity[fuel] * amount
		}
		profit -= f.game.FirmCost(firm, x)
	}
	return generation, emissions, profit
}

func (f findings) print(out io.Writer) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprint(table, "equilibrium\t")
	for _, fuel := range fuels {
		fmt.Fprintf(table, "%s (MWh)\t", fuel)
	}
	fmt.Fprint(table, "emissions (t)\tprofit\t\n")
	row := func(name string, x []float64) {
		generation, emissions, profit := f.outcome(x)
		fmt.Fprintf(table, "%s\t", name)
		for _, amount := range generation {
			fmt.Fprintf(table, "%.0f\t", amount)
		}
		fmt.Fprintf(table, "%.0f\t%.0f\t\n", emissions, profit)
	}
	row("arbitrary", f.arbitrary)
	row("cleanest", f.cleanest)
	if err := table.Flush(); err != nil {
		return err
	}
	_, err := fmt.Fprintf(out, "\nTotal net cost: %.0f at the best equilibrium, %.0f if the firms cooperated.\nPrice of stability: %.4f\n",
		f.stability.Equilibrium.Objective, f.stability.Optimum.Objective, f.stability.Ratio)
	return err
}
