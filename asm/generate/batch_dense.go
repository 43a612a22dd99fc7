package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// runDense steps in vectors of four at both levels, as the records are laid out, and adds columns in full ones.
func runDense() {
	kernel("runDense", "func(a *byte, from, to int) (reached int)", func(full width) {
		b := newBatch(ymm, "Dense")
		b.loop(func(stop LabelRef) {
			moved, last := denseStep(b, stop)
			CMPQ(moved, last)
			unless(JE, func() { addColumns(b, full, moved, last) })
		})
	})
}

// denseStep moves the block, and returns the ends of the list of the variables that changed.
func denseStep(b batch, stop LabelRef) (moved, last Register) {
	span := b.span("0")
	record, limit, j := b.within(span, "start"), b.within(span, "tail"), loadInteger(named(span, "span_first"))
	mapping, changes := loadInteger(b.field("mapping")), loadInteger(b.field("changes"))
	moved = loadInteger(b.field("moved"))
	last = copyInteger(moved)

	s := b.beginStep(record)
	b.firstChunk(record, "commonFields").upTo(limit, func(c chunk) {
		x, next := s.inBox(c, Mem{Base: mapping, Index: j, Scale: entry})
		listMoved(x, next, changes, j, last)
		ADDQ(U8(ymm), j)
	})
	s.requireFinite(stop)
	b.complete(record)
	return moved, last
}

// listMoved stores the changes of the four variables from j on, and appends those that are not zero at last.
func listMoved(x, next, changes, j, last Register) {
	const (
		differs  U8 = 0x0c // false on NaN, which the padding may hold in a step that fails
		allLanes    = 1<<ymm - 1
	)
	different, mask, variable := ymm.vector(), GP64(), GP64()
	list := func(at Mem) {
		LEAQ(at, variable)
		MOVL(variable.As32(), Mem{Base: last})
		ADDQ(U8(indexSize), last)
	}
	VCMPPD(differs, x, next, different)
	VMOVMSKPD(different, mask.As32())
	TESTQ(mask, mask)
	unless(JZ, func() {
		ymm.store(ymm.apply(VSUBPD, next, x), Mem{Base: changes, Index: j, Scale: entry})
		// Where all four move, a predicted branch lets the columns be fetched before the step is known.
		done := newLabel("listed")
		CMPQ(mask, U8(allLanes))
		unless(JNE, func() {
			for lane := range int(ymm) {
				list(Mem{Base: j, Disp: lane})
			}
			JMP(done)
		})
		top := here("lane")
		TZCNTQ(mask, variable) // without BMI1 this runs as BSF, which agrees where mask is not zero
		list(Mem{Base: j, Index: variable, Scale: 1})
		ANDQ(addressOf(Mem{Base: mask, Disp: -1}), mask)
		JNZ(top)
		place(done)
	})
}

// addColumns adds change·column to F for the listed variables, four at a time while there are that many.
func addColumns(b batch, full width, moved, last Register) {
	mapping, height := loadInteger(b.field("mapping")), loadInteger(b.field("height"))
	SHLQ(U8(3), height)
	for _, count := range []int{4, 2, 1} {
		top, rest := here("columns"), newLabel("fewer")
		CMPQ(addressOf(Mem{Base: moved, Disp: count * indexSize}), last)
		JA(rest)
		columns, weights := make([]Register, count), make([]Register, count)
		for i := range count {
			columns[i] = GP64()
			MOVLQSX(Mem{Base: moved, Disp: i * indexSize}, columns[i])
			weights[i] = full.broadcast(Mem{Base: loadInteger(b.field("changes")), Index: columns[i], Scale: entry})
			IMULQ(height, columns[i])
			ADDQ(b.field("columns"), columns[i])
		}
		at := zeroInteger()
		line := here("line")
		for offset := 0; offset < cacheLine; offset += int(full) * entry {
			in := func(vector Register) Mem { return Mem{Base: vector, Index: at, Scale: 1, Disp: offset} }
			sum := full.load(in(mapping))
			for i, column := range columns {
				VFMADD231PD(in(column), weights[i], sum)
			}
			full.store(sum, in(mapping))
		}
		ADDQ(U8(cacheLine), at)
		CMPQ(at, height)
		JB(line)
		ADDQ(U8(count*indexSize), moved)
		if count == 4 {
			JMP(top)
		}
		place(rest)
	}
}
