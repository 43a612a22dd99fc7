package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// runSparse is the same at both levels, for the reason given at sparseRows.
func runSparse() {
	begin("runSparse", "func(a *byte, from, to int) (reached int)")
	CMPB(named(integer("a"), "Sparse_records+records_large"), U8(0))
	JNE(LabelRef("large"))
	sparseBody(false)
	Label("large")
	sparseBody(true)
	end("runSparse")
}

// sparseBody prefetches in a pipeline: a block's span, then its record, then the entries of x that the record
// names. That is spread over the slabs, since a burst fills the processor's queue of misses and stalls it.
func sparseBody(prefetching bool) {
	b := newBatch(ymm, "Sparse")
	b.loop(func(stop LabelRef) {
		x := loadInteger(b.field("x"))
		var lines, entries *lookahead
		if prefetching {
			PREFETCHT0(Mem{Base: b.span("const_Lookahead")})
			lines, entries = recordAhead(b), entriesAhead(b, x)
		}
		span := b.span("0")
		record, slab := b.within(span, "start"), b.within(span, "tail")
		s, limit := b.beginStep(record), copyInteger(slab)
		b.firstChunk(record, "sparseFields").upTo(limit, func(c chunk) {
			const tableLines = 3 // a slab is shorter than a line, and makes up the rest
			for range tableLines {
				lines.step()
			}
			mapping := c.get("fieldOffset")
			addSlabs(mapping, slab, x, func() { lines.step(); entries.step() })
			s.inBox(c, mapping)
		})
		lines.finish()
		entries.finish()
		s.requireFinite(stop)
		b.complete(record)
		publish(b, record, limit, x)
	})
	leave()
}

// A lookahead prefetches for one item after another, and then stays at the last. A nil one does nothing.
type lookahead struct {
	item, last Register
	size       string // of an item, in bytes
	prefetch   func()
}

func (l *lookahead) step() {
	if l == nil {
		return
	}
	l.prefetch()
	LEAQ(named(l.item, "%s", l.size), l.item)
	CMPQ(l.item, l.last)
	CMOVQHI(l.last, l.item)
}

func (l *lookahead) finish() {
	if l == nil {
		return
	}
	top := here("rest")
	l.step()
	CMPQ(l.item, l.last)
	JB(top)
	l.prefetch()
}

// recordAhead asks for lines that the cache need not keep, which leaves room there for x.
func recordAhead(b batch) *lookahead {
	span := b.span("const_recordDistance")
	line, last := b.within(span, "start"), b.within(span, "end")
	DECQ(last)
	return &lookahead{line, last, "const_lineEntries*8", func() { PREFETCHNTA(Mem{Base: line}) }}
}

func entriesAhead(b batch, x Register) *lookahead {
	span := b.span("const_entryDistance")
	slab, last := b.within(span, "tail"), b.within(span, "end")
	LEAQ(named(last, "-const_slabBytes"), last)
	return &lookahead{slab, last, "const_slabBytes", func() {
		for lane := range int(ymm) {
			PREFETCHT0(namedEntry(slab, lane, x))
		}
	}}
}

// namedEntry returns the address in x that a lane of a slab names. The last lane leaves lastSlab in the carry flag.
func namedEntry(slab Register, lane int, x Register) Mem {
	column := GP64()
	MOVL(named(slab, "slab_columns").Offset(lane*indexSize), column.As32())
	if lane == int(ymm)-1 {
		BTRL(U8(31), column.As32())
	}
	return Mem{Base: x, Index: column, Scale: entry}
}

// addSlabs adds a chunk's rows times x to sum, and moves slab past them.
func addSlabs(sum, slab, x Register, prefetch func()) {
	pair := func(lane int) Register {
		v := single.load(namedEntry(slab, lane, x))
		VMOVHPD(namedEntry(slab, lane+1, x), v, v)
		return v
	}
	top := here("slab")
	prefetch()
	lower, entries := pair(0), ymm.vector()
	VINSERTF128(U8(1), pair(2), ymm.of(lower), entries)
	VFMADD231PD(named(slab, "slab_values"), entries, sum)
	LEAQ(named(slab, "const_slabBytes"), slab)
	JCC(top)
}

// publish copies the block to x in whole vectors, and puts back what its padding has overwritten.
func publish(b batch, record, limit, x Register) {
	span := b.span("0")
	to := addressOf(Mem{Base: x, Index: loadInteger(named(span, "span_first")), Scale: entry})
	after := Mem{Base: addressOf(Mem{Base: to, Index: loadInteger(named(span, "span_size")), Scale: entry})}
	padded := func(body func()) {
		TESTB(U8(ymm-1), named(span, "span_size"))
		unless(JZ, body)
	}
	neighbours := ymm.zero()
	padded(func() { VMOVUPD(after, neighbours) })
	b.firstChunk(record, "sparseFields").upTo(limit, func(c chunk) {
		ymm.store(c.get("fieldX"), Mem{Base: to})
		ADDQ(U8(int(ymm)*entry), to)
	})
	padded(func() { ymm.store(neighbours, after) })
}
