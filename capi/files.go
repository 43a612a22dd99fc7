package main

// #include "bridge.h"
import "C"

import "github.com/equisel/equisel/capi/internal/foreign"

//export equiselProblemLoad
func equiselProblemLoad(path *C.char, problem *C.equiselToken) C.equisel_error {
	return serve(func() error {
		foreign.Require(problem)
		handle, err := foreign.Load(C.GoString(foreign.Require(path)))
		*problem = C.equiselToken(handle)
		return err
	})
}

//export equiselProblemSave
func equiselProblemSave(problem C.equiselToken, path *C.char) C.equisel_error {
	return serve(func() error { return foreign.Problem(problem).Save(C.GoString(foreign.Require(path))) })
}

//export equiselSetText
func equiselSetText(problem C.equiselToken, text C.equisel_text, strings C.equiselArray) C.equisel_error {
	return serve(func() error { return foreign.Problem(problem).SetText(foreign.Text(text), slice[byte](strings)) })
}

//export equiselSetSense
func equiselSetSense(problem C.equiselToken, maximize, rowsMustHold C.int32_t) C.equisel_error {
	return serve(func() error { return foreign.Problem(problem).SetSense(maximize != 0, rowsMustHold != 0) })
}

//export equiselReadSense
func equiselReadSense(problem C.equiselToken, maximize, rowsMustHold *C.int32_t) C.equisel_error {
	return serve(func() error {
		negated, program, err := foreign.Problem(problem).Sense()
		put(maximize, flag(negated))
		put(rowsMustHold, flag(program))
		return err
	})
}
