package files_test

import (
	"fmt"
	"log"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/files"
)

func ExampleLoad() {
	file, err := files.Load("../examples/dispatch.qps")
	if err != nil {
		log.Fatal(err)
	}
	result, err := core.Solve(file.Problem, core.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for i, name := range file.VariableNames {
		fmt.Printf("%s %.1f\n", name, result.X[i])
	}
	// Output:
	// coal 50.0
	// gas 50.0
	// wind 30.0
}
