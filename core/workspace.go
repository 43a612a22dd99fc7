package core

import "github.com/equisel/equisel/internal/arena"

// Workspace is storage for one solver, which uses it for as long as it lives.
// Given less than [WorkspaceSize] asks for, Auto does without its interior-point
// engine, and then without its exact engine and certificates too. What is left is the
// first-order path, whose results are not [Result.Certified]. Given too little
// for that, [NewSolver] says how much it needs. ARBIRG does without its batch kernels,
// which makes it slower and changes its rounding.
type Workspace struct {
	Floats []float64
	Ints   []int32
}

// WorkspaceSize returns the lengths of the workspace that a solver would like.
// It costs as much as setting the solver up.
func WorkspaceSize(problem Problem, options Options) (floats, ints int, err error) {
	var store arena.Arena
	options.Workspace = nil
	if _, err := setUp(problem, options, false, &store); err != nil {
		return 0, 0, err
	}
	floats, ints = store.Used()
	return floats, ints, nil
}
