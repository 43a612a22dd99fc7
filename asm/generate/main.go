// Command generate writes the amd64 kernels of package asm, and the Go
// declarations that they share with arm64; with -batch, the kernels of
// internal/batch. Run it with make generate.
//
// Each kernel is described once, for a vector of any width, and becomes one
// function holding an AVX2 and an AVX-512 body. A kernel checks its own lengths
// and picks its own body, so that its exported wrapper is inlined and a short
// vector pays for one call only. Whatever it cannot handle goes to its Go twin.
package main

import (
	"flag"

	. "github.com/mmcloughlin/avo/build"
)

func main() {
	batch := flag.Bool("batch", false, "write the kernels of internal/batch")
	if flag.Parse(); *batch {
		batchKernels()
		return
	}
	ConstraintExpr("amd64,!purego arm64,!purego")
	dot()
	addScaled()
	combine()
	multiplyAdd()
	multiplyCombined()
	maxAbs()
	stepFree()
	stepClamp()
	clamp()
	simplexPass()
	planePass()
	planeNewton()
	denseRows()
	magnitudeRows()
	addRows()
	addOuter()
	sparseRows()
	power()
	subtractProduct()
	compensatedDot()
	compensatedAddScaled()
	Generate()
}
