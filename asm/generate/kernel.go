package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/ir"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const (
	entry     = 8 // bytes in a float64
	levelAVX2 = 1 // value of asm's level: 0 is generic and 2 is AVX-512

	// twin labels the jump to the Go twin, which starts over from the
	// arguments. Nothing may be stored before going there.
	twin LabelRef = "twin"
)

// kernel emits the function name, with one copy of body for each level.
func kernel(name, signature string, body func(full width)) {
	begin(name, signature)
	JA(LabelRef("avx512"))
	body(ymm)
	leave()
	Label("avx512")
	body(zmm)
	leave()
	end(name)
}

// begin opens a kernel and leaves in the flags how the level compares with AVX2.
func begin(name, signature string) {
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
	labels = 0
	CMPB(symbol("level"), U8(levelAVX2))
	JB(twin)
}

// end closes a kernel with the tail call of its twin. That needs an empty
// frame, so a kernel has fourteen general registers: BP would have to be saved.
func end(name string) {
	Label(string(twin))
	// avo's own JMP knows only labels.
	Instruction(&ir.Instruction{Opcode: "JMP", Operands: []Op{symbol(name + "Go")}, IsTerminal: true})
}

func leave() {
	VZEROUPPER()
	RET()
}

func symbol(name string) Mem { return NewDataAddr(Symbol{Name: "·" + name}, 0) }

// labels counts those made for the current kernel.
var labels int

func newLabel(purpose string) LabelRef {
	labels++
	return LabelRef(fmt.Sprint(purpose, labels))
}

func place(label LabelRef) { Label(string(label)) }

// here places a new label at the next instruction.
func here(purpose string) LabelRef {
	label := newLabel(purpose)
	place(label)
	return label
}

// unless emits body, skipped when the conditional jump is taken.
func unless(jump func(Op), body func()) {
	skip := newLabel("skip")
	jump(skip)
	body()
	place(skip)
}

func integer(name string) Register { return Load(Param(name), GP64()) }
func base(name string) Register    { return Load(Param(name).Base(), GP64()) }
func length(name string) Register  { return Load(Param(name).Len(), GP64()) }

func zeroInteger() GPVirtual {
	r := GP64()
	XORL(r.As32(), r.As32())
	return r
}

func copyInteger(from Register) Register {
	r := GP64()
	MOVQ(from, r)
	return r
}

// slice returns the base of a slice argument that must have n entries.
func slice(name string, n Register) Register {
	requireLength(name, n)
	return base(name)
}

// optionalSlice is slice for an argument that may be nil.
func optionalSlice(name string, n Register) Register {
	pointer := base(name)
	ifPresent(pointer, func() { requireLength(name, n) })
	return pointer
}

func ifPresent(pointer Register, body func()) {
	TESTQ(pointer, pointer)
	unless(JZ, body)
}

func requireLength(name string, n Register) {
	CMPQ(n, address(Param(name).Len()))
	JNE(twin)
}

// address locates an argument or result in the caller's frame.
func address(component gotypes.Component) Mem {
	resolved, err := component.Resolve()
	if err != nil {
		panic(err)
	}
	return resolved.Addr
}
