package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"strings"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const cacheLine = 64 // bytes

// batchKernels writes the kernels of internal/batch, which declares them itself.
func batchKernels() {
	ConstraintExpr("!purego")
	runDense()
	runSparse()
	runAggregative()
	Generate()
	if err := includeGoNames(flag.Lookup("out").Value.String()); err != nil {
		log.Fatal(err)
	}
}

// includeGoNames adds the header in which the Go compiler defines a package's
// field offsets and constants. avo has no way to ask for it.
func includeGoNames(path string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return os.WriteFile(path, []byte(strings.Replace(string(text), "#include", "#include \"go_asm.h\"\n#include", 1)), 0o644)
}

// named is the address at an offset from base that is written in the names of go_asm.h.
func named(base Register, format string, arguments ...any) Mem {
	return Mem{Base: base, Symbol: Symbol{Name: fmt.Sprintf(format, arguments...)}}
}

func loadInteger(from Mem) Register {
	r := GP64()
	MOVQ(from, r)
	return r
}

func addressOf(m Mem) Register {
	r := GP64()
	LEAQ(m, r)
	return r
}

// setConstant sets a register to an integer constant of the Go package.
func setConstant(r GPVirtual, name string) {
	XORL(r.As32(), r.As32())
	LEAQ(named(r, "const_%s", name), r)
}

// A chunk points at one vector of each field of a table.
type chunk struct {
	width
	pointer Register
	fields  string // the constant that counts them
}

func (c chunk) at(field string) Mem {
	return named(c.pointer, "const_%s*%d", field, int(c.width)*entry)
}
func (c chunk) get(field string) Register    { return c.load(c.at(field)) }
func (c chunk) put(v Register, field string) { c.store(v, c.at(field)) }
func (c chunk) next()                        { LEAQ(c.at(c.fields), c.pointer) }

// upTo visits this chunk and the following ones before limit.
func (c chunk) upTo(limit Register, body func(chunk)) {
	top := here("chunk")
	body(c)
	c.next()
	CMPQ(c.pointer, limit)
	JB(top)
}

// A batch is the loop over the iterations of a kernel, whose first argument is a struct that embeds records.
type batch struct {
	width
	kind     string // the struct's name
	state, k Register
}

func newBatch(w width, kind string) batch { return batch{w, kind, integer("a"), integer("from")} }

// field locates a field of the struct, and common one of its records.
func (b batch) field(name string) Mem  { return named(b.state, "%s_%s", b.kind, name) }
func (b batch) common(name string) Mem { return b.field("records+records_" + name) }

// block returns the block of the iteration that is ahead of k by an expression.
func (b batch) block(ahead string) Register {
	block := loadInteger(b.common("draws+Draws_Blocks"))
	MOVLQSX(named(block, "%s*%d", ahead, indexSize).Idx(b.k, indexSize), block)
	return block
}

// span returns the address of that block's span.
func (b batch) span(ahead string) Register {
	span, size := b.block(ahead), GP64()
	setConstant(size, "spanBytes")
	IMULQ(size, span)
	ADDQ(b.common("spans"), span)
	return span
}

// within returns the address of the start, tail or end of a span's record.
func (b batch) within(span Register, part string) Register {
	return addressOf(Mem{Base: loadInteger(b.common("values")), Index: loadInteger(named(span, "span_%s", part)), Scale: entry})
}

// firstChunk returns the chunk that follows a record's head.
func (b batch) firstChunk(record Register, fields string) chunk {
	return chunk{b.width, addressOf(Mem{Base: record, Disp: int(b.width) * entry}), fields}
}

// drawn returns this iteration's entry of a sequence in every lane.
func (b batch) drawn(sequence string) Register {
	return b.broadcast(Mem{Base: loadInteger(b.common("draws+Draws_" + sequence)), Index: b.k, Scale: entry})
}

// loop emits the iterations, and returns the k at which it runs out or the body jumps to stop.
func (b batch) loop(body func(stop LabelRef)) {
	stop, top := newLabel("stop"), here("iteration")
	CMPQ(b.k, address(Param("to")))
	JGE(stop)
	body(stop)
	INCQ(b.k)
	JMP(top)
	place(stop)
	Store(b.k, Return("reached"))
}

func headEntry(record Register, name string) Mem { return named(record, "const_%s*%d", name, entry) }

// A blockStep has what all chunks of one iteration's step share.
type blockStep struct {
	batch
	gathered, stepSize, regularization Register
	squares                            Register // of the target
}

// beginStep notes in a record's head that the block moves now.
func (b batch) beginStep(record Register) blockStep {
	total := b.apply(VADDPD, b.broadcast(b.common("totalWeight")), b.drawn("Weights"))
	gathered := b.apply(VSUBPD, total, b.broadcast(headEntry(record, "headSummed")))
	single.store(total, headEntry(record, "headSummed"))
	return blockStep{b, gathered, b.drawn("StepSizes"), b.drawn("Regularizations"), b.zero()}
}

// complete adds the weight of the iterate that has just been left to the total.
func (b batch) complete(record Register) {
	MOVQ(loadInteger(headEntry(record, "headSummed")), b.common("totalWeight"))
}

// regularized returns mapping + regularization·gradient, in gradient's register.
func (s blockStep) regularized(mapping Op, gradient Register) Register {
	VFMADD213PD(mapping, s.regularization, gradient)
	return gradient
}

// direction adds a chunk to the running sum. It returns its x, and mapping + regularization·(linear + curvature·x).
func (s blockStep) direction(c chunk, mapping Op) (x, direction Register) {
	x, sum, gradient := c.get("fieldX"), c.get("fieldSum"), c.get("fieldLinear")
	VFMADD231PD(x, s.gathered, sum)
	c.put(sum, "fieldSum")
	VFMADD231PD(c.at("fieldCurvature"), x, gradient)
	return x, s.regularized(mapping, gradient)
}

// target returns x − stepSize·direction, in direction's register.
func (s blockStep) target(x, direction Register) Register {
	VFNMADD213PD(x, s.stepSize, direction)
	VFMADD231PD(direction, direction, s.squares)
	return direction
}

// inBox moves a chunk of a box, and returns its values before and after.
func (s blockStep) inBox(c chunk, mapping Op) (x, next Register) {
	x, direction := s.direction(c, mapping)
	next = s.clamp(s.target(x, direction), c.get("fieldLower"), c.get("fieldUpper"))
	c.put(next, "fieldX")
	return x, next
}

// requireFinite jumps unless the target is.
func (s blockStep) requireFinite(otherwise LabelRef) {
	const notLess U8 = 0x15 // true on NaN
	s.jumpIfAny(s.squares, notLess, s.broadcast(symbol("overflow")), otherwise)
}

// jumpIfAny jumps if "a predicate b" holds in some lane.
func (w width) jumpIfAny(a Register, predicate U8, b Register, to LabelRef) {
	if w == zmm {
		mask := K()
		VCMPPD(predicate, b, a, mask)
		KORTESTB(mask, mask)
	} else {
		mask := w.vector()
		VCMPPD(predicate, b, a, mask)
		VTESTPD(mask, mask)
	}
	JNZ(to)
}
