package main

// #include "bridge.h"
import "C"

import "github.com/equisel/equisel/capi/internal/foreign"

// put writes an output that may be NULL.
func put[T any](output *T, value T) {
	if output != nil {
		*output = value
	}
}

//export equiselReadShape
func equiselReadShape(problem C.equiselToken, variables, blocks *C.int64_t, maximize *C.int32_t) C.equisel_error {
	return serve(func() error {
		variableCount, blockCount, negated, err := foreign.Problem(problem).Shape()
		put(variables, C.int64_t(variableCount))
		put(blocks, C.int64_t(blockCount))
		put(maximize, flag(negated))
		return err
	})
}

//export equiselReadPart
func equiselReadPart(problem C.equiselToken, part C.int64_t, kind *C.equiselToken, size *C.int64_t) C.equisel_error {
	return serve(func() error {
		name, variables, err := foreign.Problem(problem).Part(integer(part))
		put(kind, static(name))
		put(size, C.int64_t(variables))
		return err
	})
}

//export equiselReadParts
func equiselReadParts(problem C.equiselToken, part C.int64_t, parts C.equiselArray, count *C.int64_t) C.equisel_error {
	return serve(func() error {
		entries, err := foreign.Problem(problem).ReadParts(integer(part), slice[int64](parts))
		put(count, C.int64_t(entries))
		return err
	})
}

//export equiselReadField
func equiselReadField(problem C.equiselToken, part C.int64_t, field C.equisel_field,
	values C.equiselArray, count *C.int64_t) C.equisel_error {
	return serve(func() error {
		entries, err := foreign.Problem(problem).ReadField(integer(part), foreign.Field(field), floats(values))
		put(count, C.int64_t(entries))
		return err
	})
}

//export equiselReadMatrix
func equiselReadMatrix(problem C.equiselToken, part C.int64_t, rows, columns *C.int64_t,
	values, row, column C.equiselArray, count *C.int64_t) C.equisel_error {
	return serve(func() error {
		m := foreign.Matrix{Values: floats(values), Row: optional[int32](row), Column: optional[int32](column)}
		entries, err := foreign.Problem(problem).ReadMatrix(integer(part), &m)
		put(rows, C.int64_t(m.Rows))
		put(columns, C.int64_t(m.Columns))
		put(count, C.int64_t(entries))
		return err
	})
}

//export equiselReadText
func equiselReadText(problem C.equiselToken, text C.equisel_text, strings C.equiselArray, count *C.int64_t) C.equisel_error {
	return serve(func() error {
		bytes, err := foreign.Problem(problem).ReadText(foreign.Text(text), slice[byte](strings))
		put(count, C.int64_t(bytes))
		return err
	})
}

//export equiselReadLimits
func equiselReadLimits(solver C.equiselToken, maxIterations *C.int64_t, seconds *float64) C.equisel_error {
	return serve(func() error {
		iterations, timeLimit, err := foreign.Solver(solver).Limits()
		put(maxIterations, C.int64_t(iterations))
		put(seconds, timeLimit.Seconds())
		return err
	})
}
