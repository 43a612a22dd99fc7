// Package dispatch lets the C library choose the kernels again. Go reads the environment
// that the process began with, and a host may have changed it before it loaded the library.
package dispatch

import "os"

// Variable is the environment variable that names the kernels.
const Variable = "EQUISEL_KERNELS"

var choosers []func(request string)

// Follow has a package's kernels chosen now, and again by each [Choose], after those of the packages that it imports.
func Follow(choose func(request string)) {
	choosers = append(choosers, choose)
	choose(os.Getenv(Variable))
}

// Choose selects the kernels for a value of the variable. It may only be called before any kernel has run.
func Choose(request string) {
	for _, choose := range choosers {
		choose(request)
	}
}
