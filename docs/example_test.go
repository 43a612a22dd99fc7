package docs_test

import (
	"fmt"
	"log"
	"math"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

var inf = math.Inf(1)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func matrix(rows ...[]float64) *blocks.Matrix { return must(blocks.FromRows(rows)) }

// Two players each want 3 units of a resource, of which there are 4. Both pay one price for it.
func Example_sharedRows() {
	wishes := must(model.NewAffine(matrix([]float64{1, 0}, []float64{0, 1}), []float64{-3, -3}))
	capacity := must(model.NewConstraints(matrix([]float64{1, 1}), []float64{-inf}, []float64{4}))
	problem := core.Problem{Blocks: []proj.Set{proj.Nonnegative(1), proj.Nonnegative(1)}, Shared: capacity, Mapping: wishes}
	solver := must(core.NewSolver(problem, core.Options{}))
	result := solver.Solve()
	fmt.Printf("%s %.2f at the price %.2f\n", result.Status, result.X, result.Multipliers)

	if err := capacity.SetBounds([]float64{-inf}, []float64{-1}); err != nil {
		log.Fatal(err)
	}
	result = solver.Solve()
	fmt.Printf("%s, by the upper bound: %t\n", result.Status, result.FarkasRay[0] > 0)
	// Output:
	// solved [2.00 2.00] at the price [1.00]
	// infeasible, by the upper bound: true
}

// Within a budget of 4, meet x₀ + x₁ = 3, then x₂ ≥ 2 as nearly as possible, then spend the least effort.
func Example_priorities() {
	budget := must(model.NewConstraints(matrix([]float64{1, 1, 1}), []float64{-inf}, []float64{4}))
	first := must(model.NewViolation(matrix([]float64{1, 1, 0}), []float64{3}, []float64{3}))
	second := must(model.NewViolation(matrix([]float64{0, 0, 1}), []float64{2}, []float64{inf}))
	effort := must(model.NewQuadratic(model.QuadraticTerms{Diagonal: []float64{1, 2, 1}}))
	result := must(core.Solve(core.Problem{
		Blocks:     []proj.Set{proj.Nonnegative(3)},
		Shared:     budget,
		Priorities: []core.Objective{first, second},
		Objective:  effort,
	}, core.Options{}))
	fmt.Printf("%s %.2f, priorities %.2f\n", result.Status, result.X, result.Priorities)
	// Output: solved [2.00 1.00 1.00], priorities [0.00 0.50]
}

// A fit to (3, 0.5), with a 1-norm as a penalty and then as a limit. Either makes the second entry exactly zero.
func Example_oneNorm() {
	data := []float64{3, 0.5}
	fit := must(model.NewViolation(matrix([]float64{1, 0}, []float64{0, 1}), data, data))
	lasso := must(model.NewSum(2, fit, must(model.NewL1([]float64{1, 1}))))
	ball := must(proj.NewL1Ball([]float64{0, 0}, 1.5))
	for _, problem := range []core.Problem{{Blocks: []proj.Set{proj.Free(2)}, Objective: lasso}, {Blocks: []proj.Set{ball}, Objective: fit}} {
		x := must(core.Solve(problem, core.Options{})).X
		fmt.Printf("%.2f %t\n", x[0], x[1] == 0)
	}
	// Output:
	// 2.00 true
	// 1.50 true
}

// Every point with x₀ + 2x₁ = 5 is a perfect fit.
func Example_leastNorm() {
	fit := must(model.NewViolation(matrix([]float64{1, 2}), []float64{5}, []float64{5}))
	problem := core.Problem{Blocks: []proj.Set{proj.Free(2)}, Objective: fit}
	fmt.Printf("%.2f\n", must(core.Solve(problem.LeastNorm(), core.Options{})).X)
	// Output: [1.00 2.00]
}
