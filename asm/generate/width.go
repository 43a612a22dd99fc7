package main

import (
	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// A width is a number of float64 lanes. A single entry is computed with packed
// instructions too, in the low lane of an XMM register.
type width int

const (
	single width = 1
	xmm    width = 2
	ymm    width = 4
	zmm    width = 8
)

// Predicates of VCMPPD. All but notEqual are false on NaN.
const (
	equal       U8 = 0x00
	notEqual    U8 = 0x04
	less        U8 = 0x11
	lessOrEqual U8 = 0x12
)

// of returns the low lanes of a vector register.
func (w width) of(v Register) Register {
	switch w {
	case zmm:
		return v.(Vec).AsZ()
	case ymm:
		return v.(Vec).AsY()
	default:
		return v.(Vec).AsX()
	}
}

func (w width) vector() Register { return w.of(ZMM()) }

// apply returns a new register holding a ∘ b, for a binary instruction ∘.
// avo, like Go's assembler, lists the operands the other way round.
func (w width) apply(instruction func(...Op), a Register, b Op) Register {
	if r, ok := b.(Register); ok {
		b = w.of(r)
	}
	result := w.vector()
	instruction(b, w.of(a), result)
	return result
}

func (w width) zero() Register {
	v := w.vector()
	// The short form clears the whole register, and reads nothing.
	x := xmm.of(v)
	Instruction(&ir.Instruction{Opcode: "VXORPD", Operands: []Op{x, x, x}, Outputs: []Op{v}})
	return v
}

func (w width) broadcast(from Mem) Register {
	v := w.vector()
	if w <= xmm {
		VMOVDDUP(from, v)
	} else {
		VBROADCASTSD(from, v)
	}
	return v
}

// scalar returns a float64 argument in every lane.
func (w width) scalar(name string) Register { return w.broadcast(address(Param(name))) }

func (w width) move() string {
	if w == single {
		return "VMOVSD"
	}
	return "VMOVUPD"
}

// load reads w entries into a new register and clears its other lanes.
func (w width) load(from Mem) Register {
	v := ZMM()
	Instruction(&ir.Instruction{Opcode: w.move(), Operands: []Op{from, w.of(v)}, Inputs: []Op{from}, Outputs: []Op{v}})
	return w.of(v)
}

// operand is load for a value used once, which can stay in memory if it fills a register.
func (w width) operand(from Mem) Op {
	if w == single {
		return w.load(from)
	}
	return from
}

func (w width) store(v Register, to Mem) {
	if w == single {
		VMOVSD(w.of(v), to)
	} else {
		VMOVUPD(w.of(v), to)
	}
}

// upperHalf returns the upper w/2 lanes of v.
func (w width) upperHalf(v Register) Register {
	half := (w / 2).vector()
	switch w {
	case zmm:
		VEXTRACTF64X4(U8(1), w.of(v), half)
	case ymm:
		VEXTRACTF128(U8(1), w.of(v), half)
	default:
		VUNPCKHPD(w.of(v), w.of(v), half)
	}
	return half
}

// where returns value in the lanes in which "a predicate b" holds, and 0 in the others.
func (w width) where(a Register, predicate U8, b, value Register) Register {
	result := w.vector()
	if w == zmm {
		mask := K()
		VCMPPD(predicate, w.of(b), w.of(a), mask)
		VMOVAPD_Z(w.of(value), mask, result)
	} else {
		VCMPPD(predicate, w.of(b), w.of(a), result)
		VANDPD(w.of(value), result, result)
	}
	return result
}

// clamp keeps NaN: VMAXPD and VMINPD give their second operand when unordered.
func (w width) clamp(value, lower, upper Register) Register {
	return w.apply(VMINPD, upper, w.apply(VMAXPD, lower, value))
}
