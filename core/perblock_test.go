package core_test

import (
	"fmt"
	"log"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/proj"
)

// Two suppliers must together meet a demand of 1. Of all the ways to share
// it, x₁² + 3x₂² is least at (0.75, 0.25).
func ExamplePerBlockMapping() {
	sets := []proj.Set{proj.Nonnegative(1), proj.Nonnegative(1)}
	price := []float64{1, 3}
	problem := core.Problem{
		Blocks: sets,
		Mapping: core.PerBlockMapping(sets, func(dst, x []float64, _ int) error {
			dst[0] = x[0] + x[1] - 1
			return nil
		}),
		Objective: core.PerBlockObjective(sets,
			func(x []float64) (float64, error) { return price[0]*x[0]*x[0] + price[1]*x[1]*x[1], nil },
			func(dst, x []float64, block int) error {
				dst[0] = 2 * price[block] * x[block]
				return nil
			}),
	}
	result, err := core.Solve(problem, core.Options{
		Method:        core.ARBIRG,
		Schedule:      core.Schedule{Gamma0: 4, Eta0: 0.05},
		MaxIterations: 200_000,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.2f\n", result.Status, result.X)
	// Output: iteration_limit [0.75 0.25]
}
