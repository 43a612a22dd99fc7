package model_test

import (
	"fmt"
	"log"
	"math"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// Every point with x₀ + x₁ = 1 is an equilibrium; the objective picks one.
func Example() {
	mapping := core.MappingFunc(func(dst, x []float64) error {
		dst[0], dst[1] = x[0]+x[1]-1, x[0]+x[1]-1
		return nil
	})
	objective, err := model.NewQuadratic(model.QuadraticTerms{Diagonal: []float64{1, 3}})
	if err != nil {
		log.Fatal(err)
	}
	problem := core.Problem{Blocks: []proj.Set{proj.Nonnegative(2)}, Mapping: mapping, Objective: objective}
	result, err := core.Solve(problem, core.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.4f\n", result.Status, result.X)
	// Output: solved [0.7500 0.2500]
}

// Two neighbours give up to one unit each to a common project, whose shortfall
// both suffer. Every split of the one unit needed is a Nash equilibrium. Each also
// bears a nuisance from the other's work, which moves no choice but ranks the splits.
func ExampleNewGame() {
	neighbour := func(other int, nuisance float64) model.Player {
		cost := func(gradient, x []float64) (float64, error) {
			shortfall := 1 - x[0] - x[1]
			if gradient != nil {
				gradient[0], gradient[1] = -2*shortfall, -2*shortfall
				gradient[other] += 2 * nuisance * x[other]
			}
			return shortfall*shortfall + nuisance*x[other]*x[other], nil
		}
		return model.Player{Strategies: must(proj.NewBox([]float64{0}, []float64{1})), Cost: core.ObjectiveFunc(cost)}
	}
	game := must(model.NewGame(neighbour(1, 4), neighbour(0, 1)))
	problem := core.Problem{Blocks: game.Blocks(), Mapping: game}

	problem.Objective = game.Utilitarian()
	fmt.Printf("least total cost: %.2f\n", must(core.Solve(problem, core.Options{})).X)
	problem.Objective = game.Egalitarian()
	fmt.Printf("least worst cost: %.2f\n", must(core.Solve(problem, core.Options{})).X)
	// Output:
	// least total cost: [0.80 0.20]
	// least worst cost: [0.67 0.33]
}

// Two firms sell at one node, at the price 100 − S, with unit costs of 10 and 25.
func ExampleNewCournot() {
	game := must(model.NewCournot([][]float64{{10}, {25}}, []float64{100}, []float64{1}, 1))
	firms := must(game.Blocks([][]float64{{50}, {50}}))
	result := must(core.Solve(core.Problem{Blocks: firms, Mapping: game, Objective: game.TotalCost()}, core.Options{}))
	fmt.Printf("%s: sales %.2f and %.2f, joint profit %.0f\n", result.Status, result.X[1], result.X[3], -result.Objective)
	// Output: solved: sales 35.00 and 20.00, joint profit 1625
}

// Maximize x₀ + x₁ over the unit disc, subject to x₀ ≤ 0.6.
func ExampleNewProgram() {
	disc := must(model.NewQuadratic(model.QuadraticTerms{Diagonal: []float64{2, 2}, Constant: -1}))
	rows := must(model.NewConstraints(must(blocks.FromRows([][]float64{{1, 0}})), []float64{math.Inf(-1)}, []float64{0.6}))
	program := must(model.NewProgram(2, rows, disc))
	objective := must(model.NewQuadratic(model.QuadraticTerms{Linear: []float64{-1, -1}}))

	problem := core.Problem{Blocks: []proj.Set{proj.Free(2)}, Mapping: program, Objective: objective}
	result := must(core.Solve(problem, core.Options{}))
	fmt.Printf("%s %.4f, feasible: %t\n", result.Status, result.X, !result.Conflict)
	// Output: solved [0.6000 0.8000], feasible: true
}

// The solutions of this linear complementarity problem have x₀ + x₁ = 2 and x₂ = 1.
func ExampleComplementarity() {
	m := must(blocks.FromRows([][]float64{{1, 1, 1}, {1, 1, 1}, {-1, -1, 0}}))
	mapping := must(model.NewAffine(m, []float64{-3, -3, 2}))
	objective := must(model.NewL1([]float64{2, 1, 1}))

	result := must(core.Solve(model.Complementarity(3, mapping, objective), core.Options{}))
	fmt.Printf("%s %.4f\n", result.Status, result.X)
	// Output: solved [0.0000 2.0000 1.0000]
}

// Both equations say that s = x₀ + 2x₁ solves s³ + s = 2. The solution of least norm is chosen.
func ExampleEquations() {
	mapping := core.MappingFunc(func(dst, x []float64) error {
		s := x[0] + 2*x[1]
		dst[0], dst[1] = s*s*s+s-2, 2*(s*s*s+s-2)
		return nil
	})
	objective := must(model.NewQuadratic(model.QuadraticTerms{Diagonal: []float64{1, 1}}))

	result := must(core.Solve(model.Equations(2, mapping, objective), core.Options{}))
	fmt.Printf("%s %.4f\n", result.Status, result.X)
	// Output: solved [0.2000 0.4000]
}

// Three actuators share a demand. When it is out of reach they come as near as they can.
func ExampleConstraints_SetBounds() {
	limits := must(proj.NewBox([]float64{0, 0, 0}, []float64{1, 1, 1}))
	demand := must(model.NewConstraints(must(blocks.FromRows([][]float64{{1, 1, 2}})), []float64{0}, []float64{0}))
	effort := must(model.NewQuadratic(model.QuadraticTerms{Diagonal: []float64{1, 1, 1}}))
	solver := must(core.NewSolver(core.Problem{Blocks: []proj.Set{limits}, Mapping: demand, Objective: effort}, core.Options{}))

	for _, wanted := range [][]float64{{1.5}, {3.5}, {5}} {
		if err := demand.SetBounds(wanted, wanted); err != nil {
			log.Fatal(err)
		}
		result := solver.Solve()
		fmt.Printf("%.3f, short by %.3f\n", result.X, result.Violation)
	}
	// Output:
	// [0.250 0.250 0.500], short by 0.000
	// [0.750 0.750 1.000], short by 0.000
	// [1.000 1.000 1.000], short by 1.000
}
