package main

import (
	"fmt"
	"math"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/files"
)

const leastNorm = "least-norm"

// problem returns the problem to solve: the file's, and then the rule of --select.
func (r *request) problem(file *files.File) (core.Problem, error) {
	switch {
	case r.selection == "":
		return file.Problem, nil
	case r.options.Method != core.Auto && file.Problem.Objective != nil:
		return core.Problem{}, fmt.Errorf("--select: makes the file's objective a priority, which %v cannot take; use --method auto", r.options.Method)
	}
	return file.Problem.LeastNorm(), nil
}

// withoutSelection returns a result with the file's own objective and priorities.
// The solver's bound is on the norm, so none is left.
func (r *request) withoutSelection(file *files.File, result *core.Result) *core.Result {
	if r.selection == "" {
		return result
	}
	own, count := *result, len(file.Problem.Priorities)
	own.Objective, own.LowerBound, own.Priorities = 0, math.Inf(-1), result.Priorities[:count]
	if file.Problem.Objective != nil {
		own.Objective = result.Priorities[count]
	}
	return &own
}
