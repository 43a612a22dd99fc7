package fuzz_test

import (
	"fmt"
	"math"
	"strings"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/fuzz"
	"github.com/equisel/equisel/proj"
)

// A set, a mapping and an objective written by hand are checked before they are solved.
func ExampleCheck() {
	ordered := proj.Func(2, func(dst, z []float64) { // x₀ ≤ x₁
		mean := (z[0] + z[1]) / 2
		dst[0], dst[1] = min(z[0], mean), max(z[1], mean)
	})
	problem := core.Problem{
		Blocks: []proj.Set{ordered},
		Mapping: core.MappingFunc(func(dst, x []float64) error {
			dst[0], dst[1] = math.Atan(x[0])+x[1], -x[0]
			return nil
		}),
		Objective: core.ObjectiveFunc(func(gradient, x []float64) (float64, error) {
			if gradient != nil {
				gradient[0], gradient[1] = 2*x[0], x[1] // the second should be 2*x[1]
			}
			return x[0]*x[0] + x[1]*x[1], nil
		}),
	}
	if err := fuzz.Check(problem, fuzz.Options{}); err != nil {
		fault, _, _ := strings.Cut(err.Error(), ": f(y)") // the counterexample follows
		fmt.Println(fault)
	}
	// Output: objective: the gradient is wrong or f is not convex
}
