package main

import (
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// A piece is the run of entries that one copy of a loop's body handles.
type piece struct {
	width
	index Register // the first entry of this turn of the loop
	slot  int      // which of the unrolled copies
}

func (p piece) at(slice Register) Mem {
	return Mem{Base: slice, Index: p.index, Scale: entry, Disp: p.slot * int(p.width) * entry}
}

func (p piece) get(slice Register) Register    { return p.load(p.at(slice)) }
func (p piece) read(slice Register) Op         { return p.operand(p.at(slice)) }
func (p piece) put(v Register, slice Register) { p.store(v, p.at(slice)) }

// A sweep visits entries in order: unroll full vectors at a time, then one at
// a time, then at most one piece of each smaller width. It uses no masks, as
// masked stores are slow on AMD and are not forwarded to later loads. Kernels
// on the same length cut it into the same pieces, so theirs always are.
type sweep struct {
	full     width
	unroll   int // a power of two
	partials []*partial
}

// A partial is a reduction under way, with one register for each unrolled
// copy so that they need not wait for each other.
type partial struct {
	slots  []Register
	join   func(...Op)
	narrow width // the width at which folding stops
}

// reduce starts a reduction at zero. After run, its result is in the narrow lowest lanes.
func (s *sweep) reduce(join func(...Op), narrow width) *partial {
	r := &partial{slots: []Register{s.full.zero()}, join: join, narrow: narrow}
	s.partials = append(s.partials, r)
	return r
}

func (s *sweep) sum() *partial { return s.reduce(VADDPD, single) }

// of returns the register into which a piece accumulates.
func (r *partial) of(p piece) Register { return max(p.width, r.narrow).of(r.slots[p.slot]) }

// include joins v to the reduction.
func (r *partial) include(p piece, v Register) { r.join(v, r.of(p), r.of(p)) }

func (r *partial) result() Register { return r.narrow.of(r.slots[0]) }

func (r *partial) returnAs(index int) { single.store(r.result(), address(ReturnIndex(index))) }

// run emits the loops over n entries.
func (s *sweep) run(n Register, body func(piece)) {
	index, lanes := zeroInteger(), int(s.full)
	loop := func(copies int) {
		limit := copyInteger(n)
		ANDQ(I8(-copies*lanes), limit)
		top := here("loop")
		for slot := range copies {
			body(piece{s.full, index, slot})
		}
		ADDQ(U8(copies*lanes), index)
		CMPQ(index, limit)
		JB(top)
	}
	CMPQ(n, U8(lanes))
	unless(JB, func() {
		rest := newLabel("rest")
		if s.unroll > 1 {
			CMPQ(n, U8(s.unroll*lanes))
			unless(JB, func() {
				s.spread()
				loop(s.unroll)
				s.gather()
				TESTQ(U32((s.unroll-1)*lanes), n)
				JZ(rest)
			})
		}
		loop(1)
		place(rest)
		s.fold(s.full)
	})
	s.finish(n, index, body)
}

// finish handles the entries that do not fill a vector.
func (s *sweep) finish(n, index Register, body func(piece)) {
	pieces := func() {
		for w := s.full / 2; w >= single; w /= 2 {
			TESTQ(U32(w), n)
			unless(JZ, func() {
				body(piece{w, index, 0})
				if w > single {
					ADDQ(U8(w), index)
				}
			})
			s.fold(w)
		}
	}
	if slices.ContainsFunc(s.partials, func(r *partial) bool { return r.narrow < s.full/2 }) {
		pieces() // there is folding to do in any case
		return
	}
	TESTQ(U32(s.full-1), n)
	unless(JZ, pieces)
}

// spread gives every unrolled copy its own registers.
func (s *sweep) spread() {
	for _, r := range s.partials {
		for len(r.slots) < s.unroll {
			r.slots = append(r.slots, s.full.zero())
		}
	}
}

// gather joins the registers of the unrolled copies, pairwise, into the first.
func (s *sweep) gather() {
	for _, r := range s.partials {
		for half := s.unroll / 2; half > 0; half /= 2 {
			for i := range half {
				r.join(r.slots[i+half], r.slots[i], r.slots[i])
			}
		}
	}
}

// fold halves the reductions that are w lanes wide.
func (s *sweep) fold(w width) {
	for _, r := range s.partials {
		if w > r.narrow {
			r.include(piece{width: w / 2}, w.upperHalf(r.slots[0]))
		}
	}
}

// each emits a sweep that reduces nothing.
func each(full width, unroll int, n Register, body func(piece)) {
	(&sweep{full: full, unroll: unroll}).run(n, body)
}
