package main

// #include "bridge.h"
import "C"

import (
	"unsafe"

	"github.com/equisel/equisel/capi/internal/foreign"
	"github.com/equisel/equisel/core"
)

//export equiselSolverNew
func equiselSolverNew(problem C.equiselToken, given *C.equisel_options, solver *C.equiselToken) C.equisel_error {
	return serve(func() error {
		*foreign.Require(solver) = 0
		options, err := readOptions(given)
		if err != nil {
			return err
		}
		handle, err := foreign.Problem(problem).NewSolver(options)
		*solver = C.equiselToken(handle)
		return err
	})
}

//export equiselWorkspaceSize
func equiselWorkspaceSize(problem C.equiselToken, given *C.equisel_options, floats, ints *C.int64_t) C.equisel_error {
	return serve(func() error {
		foreign.Require(floats)
		foreign.Require(ints)
		options, err := readOptions(given)
		if err != nil {
			return err
		}
		floatCount, intCount, err := foreign.Problem(problem).WorkspaceSize(options)
		*floats, *ints = C.int64_t(floatCount), C.int64_t(intCount)
		return err
	})
}

// The calls that give a result each hold their own, which a shared helper would move to the heap.

//export equiselSolve
func equiselSolve(solver C.equiselToken, x C.equiselArray, given *C.equisel_result) C.equisel_error {
	return serve(func() error {
		var result foreign.Result
		readResult(&result, given)
		return writeResult(given, &result, foreign.Solver(solver).Solve(floats(x), &result))
	})
}

//export equiselUpdateAndSolve
func equiselUpdateAndSolve(solver C.equiselToken, changes, x C.equiselArray, given *C.equisel_result) C.equisel_error {
	return serve(func() error {
		var result foreign.Result
		readResult(&result, given)
		update := func(problem foreign.Updater) error {
			return updateParts(problem, slice[C.equisel_part_change](changes))
		}
		return writeResult(given, &result, foreign.Solver(solver).UpdateAndSolve(update, floats(x), &result))
	})
}

// updateParts makes one update of each run of changes to the same part.
func updateParts(problem foreign.Updater, list []C.equisel_part_change) error {
	for len(list) > 0 {
		var changes foreign.Changes
		part := list[0].part
		for ; len(list) > 0 && list[0].part == part; list = list[1:] {
			values := member((**float64)(unsafe.Pointer(&list[0].values)), list[0].count)
			if err := changes.Add(foreign.Field(list[0].field), values); err != nil {
				return err
			}
		}
		if err := problem.UpdateFields(integer(part), &changes); err != nil {
			return err
		}
	}
	return nil
}

//export equiselResume
func equiselResume(solver C.equiselToken, x C.equiselArray, given *C.equisel_result) C.equisel_error {
	return serve(func() error {
		var result foreign.Result
		readResult(&result, given)
		return writeResult(given, &result, foreign.Solver(solver).Resume(floats(x), &result))
	})
}

//export equiselStep
func equiselStep(solver C.equiselToken, iterations C.int64_t, x C.equiselArray, given *C.equisel_result) C.equisel_error {
	return serve(func() error {
		var result foreign.Result
		readResult(&result, given)
		return writeResult(given, &result, foreign.Solver(solver).Step(integer(iterations), floats(x), &result))
	})
}

//export equiselWarmStart
func equiselWarmStart(solver C.equiselToken, x C.equiselArray) C.equisel_error {
	return serve(func() error { return foreign.Solver(solver).WarmStart(floats(x)) })
}

//export equiselUpdateLimits
func equiselUpdateLimits(solver C.equiselToken, maxIterations C.int64_t, seconds float64) C.equisel_error {
	return serve(func() error { return foreign.Solver(solver).UpdateLimits(integer(maxIterations), seconds) })
}

//export equiselReset
func equiselReset(solver C.equiselToken) C.equisel_error { return serve(foreign.Solver(solver).Reset) }

//export equiselCancel
func equiselCancel(solver C.equiselToken) C.equisel_error {
	return serve(foreign.Solver(solver).Cancel)
}

//export equiselSolverFree
func equiselSolverFree(solver C.equiselToken) C.equisel_error {
	return serve(foreign.Solver(solver).Free)
}

//export equiselPrimalGap
func equiselPrimalGap(problem C.equiselToken, x C.equiselArray, gap *float64) C.equisel_error {
	return serve(func() (err error) {
		foreign.Require(gap)
		*gap, err = foreign.Problem(problem).Gap(core.PrimalGap, floats(x))
		return err
	})
}

//export equiselDualGap
func equiselDualGap(problem C.equiselToken, x C.equiselArray, gap *float64) C.equisel_error {
	return serve(func() (err error) {
		foreign.Require(gap)
		*gap, err = foreign.Problem(problem).Gap(core.DualGap, floats(x))
		return err
	})
}

//export equiselRowViolations
func equiselRowViolations(problem C.equiselToken, x, violations C.equiselArray) C.equisel_error {
	return serve(func() error { return foreign.Problem(problem).RowViolations(floats(violations), floats(x)) })
}

//export equiselPriceOfStability
func equiselPriceOfStability(problem C.equiselToken, given *C.equisel_options, equilibriumX, optimumX C.equiselArray,
	equilibrium, optimum *C.equisel_result, ratio *float64) C.equisel_error {
	return serve(func() error {
		foreign.Require(ratio)
		options, err := readOptions(given)
		if err != nil {
			return err
		}
		var results [2]foreign.Result
		readResult(&results[0], equilibrium)
		readResult(&results[1], optimum)
		price, err := foreign.Problem(problem).PriceOfStability(options, [2][]float64{floats(equilibriumX), floats(optimumX)}, &results)
		if err == nil {
			*ratio = price
		}
		return writeResult(optimum, &results[1], writeResult(equilibrium, &results[0], err))
	})
}
