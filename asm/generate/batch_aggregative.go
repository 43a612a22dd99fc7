package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// runAggregative picks its body by the width of the records, which is zmm only at the level AVX-512.
func runAggregative() {
	begin("runAggregative", "func(a *byte, from, to int) (reached, reason int)")
	CMPQ(named(integer("a"), "Aggregative_records+records_lanes"), U8(zmm))
	JE(LabelRef("avx512"))
	aggregativeBody(ymm)
	Label("avx512")
	aggregativeBody(zmm)
	end("runAggregative")
}

// An aggregative is one iteration of that kernel.
type aggregative struct {
	batch
	record, shift        Register
	coupledPlaces, limit Register // where the table of places begins to need S, and where it ends
	signless             Register // all bits but the sign
}

func aggregativeBody(w width) {
	a := aggregative{batch: newBatch(w, "Aggregative"), signless: w.broadcast(symbol("signless"))}
	places := loadInteger(a.field("places+table_values"))
	a.limit = addressOf(Mem{Base: places, Index: loadInteger(a.field("places+table_values").Offset(entry)), Scale: entry})
	skipped := GP64()
	setConstant(skipped, "placeFields")
	IMULQ(a.field("uncoupled"), skipped)
	a.coupledPlaces = addressOf(Mem{Base: places, Index: skipped, Scale: entry})

	reason, unprojected, outOfReach := GP64(), newLabel("unprojected"), newLabel("outOfReach")
	setConstant(reason, "finished")
	var stop LabelRef
	a.loop(func(end LabelRef) {
		stop, a.record = end, a.recordOf("0")
		a.shift = w.broadcast(headEntry(a.record, "headShift"))
		level, slope := a.step(unprojected)
		a.newton(level, slope, unprojected)
		a.complete(a.record)
		CMPQ(a.field("exponent"), U8(0))
		unless(JE, func() { a.extend(outOfReach) })
	})
	Store(reason, Return("reason"))
	leave()

	place(unprojected)
	setConstant(reason, "unprojected")
	JMP(stop)
	place(outOfReach)
	setConstant(reason, "outOfReach")
	INCQ(a.k)
	JMP(stop)
}

func (a aggregative) recordOf(ahead string) Register {
	block := a.block(ahead)
	IMULQ(a.field("stride"), block)
	return addressOf(Mem{Base: loadInteger(a.common("values")), Index: block, Scale: entry})
}

// chunks visits the block's variables together with their places.
func (a aggregative) chunks(body func(v, p chunk, coupled bool)) {
	v := a.firstChunk(a.record, "aggregativeFields")
	p := chunk{a.width, loadInteger(a.field("places+table_values")), "placeFields"}
	loop := func(limit Register, coupled bool) {
		top := here("chunk")
		body(v, p, coupled)
		v.next()
		p.next()
		CMPQ(p.pointer, limit)
		JB(top)
	}
	CMPQ(p.pointer, a.coupledPlaces)
	unless(JAE, func() { loop(a.coupledPlaces, false) })
	loop(a.limit, true)
}

// step sets the target, and takes the level and slope of Newton's method at the last shift.
// It spreads the prefetching of a later record over its chunks.
func (a aggregative) step(notFinite LabelRef) (level, slope Register) {
	const fields = 8 // aggregativeFields; a wrong count would only be slow
	ahead := a.recordOf("const_recordDistance")
	large := func(body func()) {
		CMPB(a.common("large"), U8(0))
		unless(JE, body)
	}
	large(func() { PREFETCHT0(Mem{Base: ahead}) })
	s := a.beginStep(a.record)
	level, slope = a.zero(), a.zero()
	a.chunks(func(v, p chunk, coupled bool) {
		large(func() {
			bytes := fields * int(a.width) * entry
			for line := cacheLine; line <= bytes; line += cacheLine {
				PREFETCHT0(Mem{Base: ahead, Disp: line})
			}
			ADDQ(U32(bytes), ahead)
		})

		x, direction := s.direction(v, v.at("fieldOffset"))
		if coupled {
			aggregate := p.get("placeAggregate")
			terms := a.apply(VMULPD, s.regularized(p.at("placeMappingOwn"), p.get("placeGradientOwn")), x)
			VFMADD231PD(s.regularized(p.at("placeMappingTotal"), p.get("placeGradientTotal")), aggregate, terms)
			VFMADD231PD(p.at("placePower"), terms, direction)
			p.put(a.apply(VSUBPD, aggregate, x), "placeOthers")
		}
		target := s.target(x, direction)
		p.put(target, "placeTarget")
		a.tally(v, target, level, slope)
	})
	s.requireFinite(notFinite)
	return level, slope
}

// trial returns a chunk's normal and clamp(target − shift·normal). It leaves in target what was clamped.
func (a aggregative) trial(v chunk, target Register) (normal, x Register) {
	normal = v.get("fieldNormal")
	VFNMADD231PD(normal, a.shift, target)
	return normal, a.clamp(target, v.get("fieldLower"), v.get("fieldUpper"))
}

// tally adds a chunk's trial to the level, and to the slope where no bound holds it.
func (a aggregative) tally(v chunk, target, level, slope Register) {
	normal, x := a.trial(v, target)
	VFMADD231PD(normal, x, level)
	VFMADD231PD(normal, a.where(x, equal, target, normal), slope)
}

// total returns the sum of a vector's lanes, in the lowest.
func (w width) total(v Register) Register {
	for ; w > single; w /= 2 {
		v = (w / 2).apply(VADDPD, v, w.upperHalf(v))
	}
	return v
}

// newton takes steps from the given level and slope until the block lies on its hyperplane.
func (a aggregative) newton(level, slope Register, missed LabelRef) {
	excess := func(level Register) Register {
		sum := a.total(level)
		VSUBSD(headEntry(a.record, "headLevel"), sum, sum)
		return sum
	}
	steps, found := GP64(), newLabel("found")
	setConstant(steps, "newtonSteps")
	top := here("newton")
	change, rate, spread := excess(level), a.total(slope), a.vector()
	VMAXSD(headEntry(a.record, "headLeastSlope"), rate, rate)
	VDIVSD(rate, change, change)
	VBROADCASTSD(change, spread)
	VADDPD(spread, a.shift, a.shift)

	reached, magnitude := a.zero(), a.zero()
	a.chunks(func(v, p chunk, coupled bool) {
		normal, x := a.trial(v, p.get("placeTarget"))
		v.put(x, "fieldX")
		if coupled {
			p.put(a.apply(VADDPD, x, p.at("placeOthers")), "placeAggregate")
		}
		term := a.apply(VMULPD, normal, x)
		VADDPD(term, reached, reached)
		VADDPD(a.apply(VANDPD, term, a.signless), magnitude, magnitude)
	})
	miss, room := xmm.apply(VANDPD, excess(reached), a.signless), a.total(magnitude)
	VFNMADD231SD(a.field("perTolerance"), miss, room)
	VUCOMISD(xmm.zero(), room)
	JAE(found) // not taken on NaN
	DECQ(steps)
	JZ(missed)

	VMOVAPD(a.zero(), level)
	VMOVAPD(a.zero(), slope)
	a.chunks(func(v, p chunk, _ bool) { a.tally(v, p.get("placeTarget"), level, slope) })
	JMP(top)
	place(found)
	single.store(a.shift, headEntry(a.record, "headShift"))
}

// extend sets the powers by the series, and jumps if that does not reach them all.
func (a aggregative) extend(outOfReach LabelRef) {
	coefficient := func(k int) Register { return a.broadcast(a.field("series+Series_coefficients").Offset(k * entry)) }
	pair := func(k int, d Register) Register { // the terms k and k + 1, over dᵏ
		sum := coefficient(k)
		VFMADD231PD(coefficient(k+1), d, sum)
		return sum
	}
	p, farthest := chunk{a.width, copyInteger(a.coupledPlaces), "placeFields"}, a.zero()
	top := here("power")
	d := a.apply(VMULPD, a.apply(VSUBPD, p.get("placeAggregate"), p.at("placeAnchor")), p.at("placePerAnchor"))
	VMAXPD(a.apply(VANDPD, d, a.signless), farthest, farthest)
	square, tail := a.apply(VMULPD, d, d), pair(1, d)
	VFMADD231PD(pair(3, d), square, tail)
	growth, power := a.apply(VMULPD, coefficient(0), d), p.get("placeAnchorPower")
	VFMADD231PD(tail, square, growth)
	VFMADD231PD(growth, power, power)
	p.put(power, "placePower")
	p.next()
	CMPQ(p.pointer, a.limit)
	JB(top)
	a.jumpIfAny(a.broadcast(a.field("series+Series_Reach")), less, farthest, outOfReach)
}
