package main

// #include <stdlib.h>
// #include "bridge.h"
import "C"

import (
	"runtime"
	"runtime/debug"
	"strconv"
	"unsafe"

	"github.com/equisel/equisel/internal/dispatch"
)

// init ends the runtime's start, for which startup.c waits.
// Go has read the environment that the process began with, but the host may have changed it since.
func init() {
	dispatch.Choose(hostVariable(dispatch.Variable))
	if count, err := strconv.Atoi(hostVariable("GOMAXPROCS")); err == nil && count > 0 {
		runtime.GOMAXPROCS(count)
	}
	if setting := hostVariable("GOGC"); setting == "off" {
		debug.SetGCPercent(-1)
	} else if percent, err := strconv.Atoi(setting); err == nil {
		debug.SetGCPercent(percent)
	}
	C.equiselStarted()
}

func hostVariable(name string) string {
	inC := C.CString(name)
	defer C.free(unsafe.Pointer(inC))
	return C.GoString(C.getenv(inC))
}
