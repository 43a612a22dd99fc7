package main

import (
	"math"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// A table collects constants, each repeated to fill the widest vector so that
// it can be an operand straight from memory.
type table struct {
	name    string
	pointer Register
	values  []uint64
}

// open loads the table's address.
func (t *table) open(name string) {
	t.name, t.pointer = name, GP64()
	LEAQ(NewDataAddr(NewStaticSymbol(name), 0), t.pointer)
}

func (t *table) float(value float64) Mem { return t.bits(math.Float64bits(value)) }

func (t *table) bits(value uint64) Mem {
	if !slices.Contains(t.values, value) {
		t.values = append(t.values, value)
	}
	return Mem{Base: t.pointer, Disp: slices.Index(t.values, value) * int(zmm) * entry}
}

// emit writes the constants that were asked for.
func (t *table) emit() {
	GLOBL(t.name, RODATA|NOPTR)
	for i := range len(t.values) * int(zmm) {
		DATA(i*entry, U64(t.values[i/int(zmm)]))
	}
}
