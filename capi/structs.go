package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/equisel/equisel/capi/internal/foreign"
	"github.com/equisel/equisel/core"
)

// maxStructSize is more than these structs will grow to; a size above it was never set.
const maxStructSize = 4096

var (
	errOptionsSize = &foreign.Error{Code: foreign.Length, Text: "options: bad struct_size; begin from equisel_default_options"}
	errResultSize  = &foreign.Error{Code: foreign.Length, Text: "result: bad struct_size; begin from equisel_empty_result"}
	errNewerOption = &foreign.Error{Code: foreign.Invalid, Text: "options: a field is set that this version does not know"}
)

// firstOptionsSize is that of the oldest header.
const firstOptionsSize = C.int64_t(unsafe.Offsetof(C.equisel_options{}.least_norm))

// readOptions accepts the struct of an older header, and that of a newer one as long as its further fields are at their defaults.
func readOptions(given *C.equisel_options) (foreign.Options, error) {
	if given == nil {
		return foreign.Options{}, nil
	}
	if given.struct_size < firstOptionsSize || given.struct_size > maxStructSize {
		return foreign.Options{}, errOptionsSize
	}
	known, leastNorm := firstOptionsSize, C.int64_t(0)
	if given.struct_size >= C.sizeof_equisel_options {
		known, leastNorm = C.sizeof_equisel_options, given.least_norm
	}
	unknown := unsafe.Slice((*byte)(unsafe.Pointer(given)), given.struct_size)[known:]
	if given.reserved != 0 || slices.ContainsFunc(unknown, func(b byte) bool { return b != 0 }) {
		return foreign.Options{}, errNewerOption
	}
	timeLimit, err := foreign.TimeLimit(float64(given.time_limit))
	options := foreign.Options{LeastNorm: leastNorm != 0}
	options.Options = core.Options{
		Method:        core.Method(given.method),
		Tolerance:     float64(given.tolerance),
		MaxIterations: integer(given.max_iterations),
		TimeLimit:     timeLimit,
		Schedule: core.Schedule{
			Gamma0: float64(given.gamma0), Eta0: float64(given.eta0),
			A: float64(given.a), B: float64(given.b), R: float64(given.r),
		},
		Seed:         uint64(given.seed),
		BlockWeights: slices.Clone(member((**float64)(unsafe.Pointer(&given.block_weights)), given.block_weight_count)),
		ObserveEvery: integer(given.observe_every),
	}
	if given.workspace_float_count != 0 || given.workspace_int_count != 0 {
		options.Workspace = &core.Workspace{
			Floats: member((**float64)(unsafe.Pointer(&given.workspace_floats)), given.workspace_float_count),
			Ints:   member((**int32)(unsafe.Pointer(&given.workspace_ints)), given.workspace_int_count),
		}
	}
	if observer := given.observer; observer != nil {
		context := *(*C.equiselToken)(unsafe.Pointer(&given.observer_context))
		options.Observer = func(result foreign.Result, x []float64) {
			C.equiselCallObserver(observer, context, observedResult(&result), data(x), length(x))
		}
	}
	return options, err
}

// member views an array in a struct. The pointer of an empty one is not even loaded.
func member[T any](pointer **T, count C.int64_t) []T {
	if count == 0 {
		return nil
	}
	return foreign.Slice(*pointer, int64(count))
}

const (
	// firstResultSize is that of the oldest header.
	firstResultSize = C.int64_t(unsafe.Offsetof(C.equisel_result{}.certified))
	// scalarResultSize is where a result's arrays begin.
	scalarResultSize = C.int64_t(unsafe.Offsetof(C.equisel_result{}.multipliers))
)

// olderResultSize is the size of a result from an older header, once one has been seen.
var olderResultSize atomic.Int64

// readResult checks a result's size, and views the arrays that it offers. It refuses by panicking, as [foreign.Slice] does.
func readResult(dst *foreign.Result, given *C.equisel_result) {
	switch size := foreign.Require(given).struct_size; {
	case size < firstResultSize || size > maxStructSize:
		panic(errResultSize)
	case size >= C.sizeof_equisel_result:
		dst.Outputs.Multipliers.Values = readOutput(&given.multipliers)
		dst.Outputs.FarkasRay.Values = readOutput(&given.farkas_ray)
		dst.Outputs.Priorities.Values = readOutput(&given.priorities)
	default:
		olderResultSize.Store(int64(size))
	}
}

func readOutput(output *C.equisel_output) []float64 {
	return member((**float64)(unsafe.Pointer(&output.values)), output.capacity)
}

// observedResult claims no more room than the program's own results have, since
// an observer may copy it over one of them that is then passed to a solve.
func observedResult(result *foreign.Result) C.equisel_result {
	shown := C.equisel_result{struct_size: C.sizeof_equisel_result}
	writeScalars(&shown, result)
	shown.struct_size = cmp.Or(C.int64_t(olderResultSize.Load()), shown.struct_size)
	shown.multipliers = outputInC(result.Outputs.Multipliers)
	shown.farkas_ray = outputInC(result.Outputs.FarkasRay)
	shown.priorities = outputInC(result.Outputs.Priorities)
	return shown
}

// outputInC points to the caller's own array, never to Go's memory.
func outputInC(output foreign.Output) C.equisel_output {
	return C.equisel_output{values: data(output.Values), capacity: length(output.Values), count: C.int64_t(output.Count)}
}

// writeResult passes a solve's error on. If there is none, it fills in the fields that
// the caller's header and this one share, and leaves the size and the pointers alone.
func writeResult(dst *C.equisel_result, result *foreign.Result, err error) error {
	if err != nil {
		return err
	}
	writeScalars(dst, result)
	if dst.struct_size >= C.sizeof_equisel_result {
		dst.multipliers.count = C.int64_t(result.Outputs.Multipliers.Count)
		dst.farkas_ray.count = C.int64_t(result.Outputs.FarkasRay.Count)
		dst.priorities.count = C.int64_t(result.Outputs.Priorities.Count)
	}
	if cause := cmp.Or(result.Err, result.WrongDerivative); cause != nil {
		explain(cause)
	}
	return nil
}

func writeScalars(dst *C.equisel_result, result *foreign.Result) {
	dst.status, dst.conflict = C.equisel_status(result.Status), flag(result.Conflict)
	dst.iterations = C.int64_t(result.Iterations)
	dst.objective, dst.lower_bound = C.double(result.Objective), C.double(result.LowerBound)
	dst.residual, dst.violation = C.double(result.Residual), C.double(result.Violation)
	if dst.struct_size >= scalarResultSize {
		dst.certified, dst.engine = flag(result.Certified), C.equisel_engine(result.Engine)
	}
	if dst.struct_size >= C.sizeof_equisel_result {
		dst.wrong_derivative = C.int64_t(flag(result.WrongDerivative != nil))
		reason := unsafe.Slice((*byte)(unsafe.Pointer(&dst.reason)), len(dst.reason))
		reason[copy(reason[:len(reason)-1], result.Reason)] = 0
	}
}

func flag(set bool) C.int32_t {
	if set {
		return 1
	}
	return 0
}
