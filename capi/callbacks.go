package main

// #include "bridge.h"
import "C"

import (
	"unsafe"

	"github.com/equisel/equisel/capi/internal/foreign"
)

// Callbacks are lent the solver's own arrays, which hold no pointers, for the length of the call.

func data(values []float64) *C.double { return (*C.double)(unsafe.SliceData(values)) }

func length(values []float64) C.int64_t { return C.int64_t(len(values)) }

func failure(code C.int32_t) error {
	if code != 0 {
		return foreign.ErrCallback
	}
	return nil
}

// Each of these makes a Go function of a C one, or nil of NULL.

func vectorFunc(f C.equisel_vector_fn, context C.equiselToken) foreign.VectorFunc {
	if f == nil {
		return nil
	}
	return func(out, x []float64) error {
		return failure(C.equiselCallVector(f, context, data(out), data(x), length(x)))
	}
}

func blockFunc(f C.equisel_block_fn, context C.equiselToken) foreign.BlockFunc {
	if f == nil {
		return nil
	}
	return func(out, x []float64, first int) error {
		return failure(C.equiselCallBlock(f, context, data(out), C.int64_t(first), length(out), data(x), length(x)))
	}
}

func valueFunc(f C.equisel_value_fn, context C.equiselToken) foreign.ValueFunc {
	if f == nil {
		return nil
	}
	return func(out, x []float64) (float64, error) {
		answer := C.equiselCallValue(f, context, data(out), data(x), length(x))
		return float64(answer.value), failure(answer.failed)
	}
}

func indexedFunc(f C.equisel_indexed_fn, context C.equiselToken) foreign.IndexedFunc {
	if f == nil {
		return nil
	}
	return func(index int, out, x []float64) (float64, error) {
		answer := C.equiselCallIndexed(f, context, C.int64_t(index), data(out), data(x), length(x))
		return float64(answer.value), failure(answer.failed)
	}
}

func costFunc(f C.equisel_cost_fn, context C.equiselToken) foreign.CostFunc {
	if f == nil {
		return nil
	}
	return func(costs, slopes, loads []float64) error {
		return failure(C.equiselCallCost(f, context, data(costs), data(slopes), data(loads), length(loads)))
	}
}

func derivativeFunc(f C.equisel_derivative_fn, context C.equiselToken) foreign.VectorFunc {
	if f == nil {
		return nil
	}
	return func(values, x []float64) error {
		return failure(C.equiselCallDerivative(f, context, data(values), length(values), data(x), length(x)))
	}
}

func proxFunc(f C.equisel_prox_fn, context C.equiselToken) foreign.ProxFunc {
	if f == nil {
		return nil
	}
	return func(index int, z, step float64) (x, slope float64, err error) {
		answer := C.equiselCallProx(f, context, C.int64_t(index), C.double(z), C.double(step))
		return float64(answer.x), float64(answer.slope), failure(answer.failed)
	}
}

// pattern is dense only if it was not given: one with no entries is that of a zero matrix.
func pattern(given bool, row, column C.equiselArray) (p foreign.Pattern) {
	if given || row.count != 0 {
		p.Row, p.Column = append([]int32{}, slice[int32](row)...), slice[int32](column)
	}
	return p
}

//export equiselAddCallbackSet
func equiselAddCallbackSet(problem C.equiselToken, size C.int64_t,
	project C.equisel_vector_fn, minimize C.equisel_value_fn, context C.equiselToken) C.equisel_error {
	return serve(func() error {
		return foreign.Problem(problem).AddCallbackSet(integer(size), vectorFunc(project, context), valueFunc(minimize, context))
	})
}

//export equiselSetCallbackMapping
func equiselSetCallbackMapping(problem C.equiselToken,
	evaluate C.equisel_vector_fn, block C.equisel_block_fn, context C.equiselToken) C.equisel_error {
	return serve(func() error {
		return foreign.Problem(problem).SetCallbackMapping(vectorFunc(evaluate, context), blockFunc(block, context))
	})
}

//export equiselSetCallbackObjective
func equiselSetCallbackObjective(problem C.equiselToken,
	evaluate C.equisel_value_fn, block C.equisel_block_fn, modulus float64, context C.equiselToken) C.equisel_error {
	return serve(func() error {
		return foreign.Problem(problem).SetCallbackObjective(valueFunc(evaluate, context), blockFunc(block, context), modulus)
	})
}

//export equiselSetJacobian
func equiselSetJacobian(problem C.equiselToken, sparse C.int, row, column C.equiselArray,
	jacobian C.equisel_derivative_fn, context C.equiselToken) C.equisel_error {
	return serve(func() error {
		return foreign.Problem(problem).SetJacobian(pattern(sparse != 0, row, column), derivativeFunc(jacobian, context))
	})
}

//export equiselSetHessian
func equiselSetHessian(problem C.equiselToken, sparse C.int, row, column C.equiselArray,
	hessian C.equisel_derivative_fn, context C.equiselToken) C.equisel_error {
	return serve(func() error {
		return foreign.Problem(problem).SetHessian(pattern(sparse != 0, row, column), derivativeFunc(hessian, context))
	})
}

//export equiselSetProx
func equiselSetProx(problem C.equiselToken, prox C.equisel_prox_fn, context C.equiselToken) C.equisel_error {
	return serve(func() error { return foreign.Problem(problem).SetProx(proxFunc(prox, context)) })
}

//export equiselSetCongestion
func equiselSetCongestion(problem C.equiselToken,
	a *C.equisel_matrix, cost C.equisel_cost_fn, context C.equiselToken) C.equisel_error {
	return serve(func() error {
		return foreign.Problem(problem).SetCongestion(requiredMatrix(a), costFunc(cost, context))
	})
}

//export equiselSetGame
func equiselSetGame(problem C.equiselToken,
	cost C.equisel_indexed_fn, own C.equisel_block_fn, context C.equiselToken) C.equisel_error {
	return serve(func() error {
		return foreign.Problem(problem).SetGame(indexedFunc(cost, context), blockFunc(own, context))
	})
}

//export equiselSetProgram
func equiselSetProgram(problem C.equiselToken, a *C.equisel_matrix, lower, upper C.equiselArray,
	count C.int64_t, h C.equisel_indexed_fn, context C.equiselToken) C.equisel_error {
	return serve(func() error {
		return foreign.Problem(problem).SetProgram(
			matrix(a), floats(lower), floats(upper), integer(count), indexedFunc(h, context))
	})
}
