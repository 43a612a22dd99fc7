// First solves the README's problem. Given the name of a PNG or SVG file, it also draws its picture.
package main

import (
	"fmt"
	"log"
	"os"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

func main() {
	problem, result := solve()
	fmt.Printf("%v at %.2f, certified: %v\n", result.Status, result.X, result.Certified)
	if len(os.Args) > 1 {
		if err := figure(problem).Save(os.Args[1]); err != nil {
			log.Fatal(err)
		}
	}
}

func solve() (core.Problem, *core.Result) {
	problem := core.Problem{
		Blocks:    []proj.Set{proj.Nonnegative(2)},
		Mapping:   must(model.NewAffine(must(blocks.FromRows([][]float64{{1, 1}, {1, 1}})), []float64{-1, -1})),
		Objective: must(model.NewQuadratic(model.QuadraticTerms{Diagonal: []float64{1, 3}})),
	}
	result := must(core.Solve(problem, core.Options{})) // must stops at an error
	return problem, result
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
