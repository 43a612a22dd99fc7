// Package foreign is the logic of the C interface, in plain Go so that it can be
// fuzzed and run under the race detector: handles, who may use them when, error
// codes, and access to a problem's data by part and field. The contract is
// capi/equisel.h, and package capi only translates types.
package foreign

import "fmt"

// Code is an equisel_error.
type Code int32

// The codes, numbered as in equisel.h.
const (
	OK Code = iota
	Null
	Length
	Invalid
	BadHandle
	Busy
	File
	Forked
	System
	Internal
)

// Error is an error with a code. Any other error is bad data, and so Invalid.
type Error struct {
	Code Code
	Text string
}

func (e *Error) Error() string { return e.Text }

// CodeOf returns the code under which C sees err.
func CodeOf(err error) Code {
	if err == nil {
		return OK
	}
	if coded, ok := err.(*Error); ok { // errors.As would allocate
		return coded.Code
	}
	return Invalid
}

func errorf(code Code, format string, args ...any) error {
	return &Error{code, fmt.Sprintf(format, args...)}
}

// Guard runs a call from C and lets no panic out. A panic with an [Error] is how
// [Slice] and [Require] refuse an argument; any other is a fault of the library.
func Guard(call func() error) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case *Error:
			err = cause
		default:
			err = errorf(Internal, "internal error: %v", cause)
		}
	}()
	return call()
}
