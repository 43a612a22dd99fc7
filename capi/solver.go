package main

// #include "bridge.h"
import "C"

import (
	"cmp"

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

// serveSolve is serve for a call that gives a result.
func serveSolve(result *C.equisel_result, solve func(foreign.Outputs) (foreign.Result, error)) C.equisel_error {
	return serve(func() error {
		outputs, err := readResult(result)
		if err != nil {
			return err
		}
		outcome, err := solve(outputs)
		if err == nil {
			writeResult(result, &outcome)
		}
		return err
	})
}

//export equiselSolve
func equiselSolve(solver C.equiselToken, x C.equiselArray, result *C.equisel_result) C.equisel_error {
	return serveSolve(result, func(outputs foreign.Outputs) (foreign.Result, error) {
		return foreign.Solver(solver).Solve(floats(x), outputs)
	})
}

//export equiselResume
func equiselResume(solver C.equiselToken, x C.equiselArray, result *C.equisel_result) C.equisel_error {
	return serveSolve(result, func(outputs foreign.Outputs) (foreign.Result, error) {
		return foreign.Solver(solver).Resume(floats(x), outputs)
	})
}

//export equiselStep
func equiselStep(solver C.equiselToken, iterations C.int64_t, x C.equiselArray, result *C.equisel_result) C.equisel_error {
	return serveSolve(result, func(outputs foreign.Outputs) (foreign.Result, error) {
		return foreign.Solver(solver).Step(integer(iterations), floats(x), outputs)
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
		first, firstErr := readResult(equilibrium)
		second, secondErr := readResult(optimum)
		if err = cmp.Or(err, firstErr, secondErr); err != nil {
			return err
		}
		points := [2][]float64{floats(equilibriumX), floats(optimumX)}
		results, price, err := foreign.Problem(problem).PriceOfStability(options, points, [2]foreign.Outputs{first, second})
		if err == nil {
			writeResult(equilibrium, &results[0])
			writeResult(optimum, &results[1])
			*ratio = price
		}
		return err
	})
}
