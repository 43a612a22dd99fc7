package batch

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/proj"
)

// The further field of a variable in the record of an [Aggregative].
const (
	fieldNormal       = fieldOffset + 1 // of the block's hyperplane; zero for a box
	aggregativeFields = fieldNormal + 1
)

// The further entries of its head.
const (
	headShift      = headSummed + 1 + iota // the last projection was clamp(target − shift·normal)
	headLevel                              // normalᵀx on the hyperplane
	headLeastSlope                         // the least square of a nonzero entry of the normal
)

// The fields of a place, which is a position within a block.
const (
	placeAggregate = iota // S
	placePower            // S^p
	placeMappingTotal
	placeMappingOwn
	placeGradientTotal
	placeGradientOwn
	placeTarget      // the moving block before its projection
	placeOthers      // S without that block
	placeAnchor      // the last S whose power was taken,
	placePerAnchor   // its reciprocal, or 0 if the place has no use for a power,
	placeAnchorPower // and that power
	placeFields
)

// Why the kernel of an [Aggregative] returned.
const (
	finished    = iota
	unprojected // in the iteration reached, the target is not finite or Newton's method missed its projection
	outOfReach  // after the iteration before it, an aggregate is too far from its anchor
)

// newtonSteps is how many the kernel tries. From the last shift one nearly always suffices.
const newtonSteps = 4

// Terms sets the terms of F or ∇f, whose entry at place j of block i is offsetᵢⱼ + Sⱼ^p·(totalⱼ·Sⱼ + ownⱼ·xᵢⱼ).
type Terms func(offset, total, own []float64)

// Aggregative iterates on blocks of one size that interact only through their sum S, which it keeps current.
// Each block is a box, perhaps cut by a hyperplane.
type Aggregative struct {
	records
	mapping, gradient Terms // gradient may be nil
	objective         Separable
	exponent          float64
	series            Series
	projectors        []proj.Set
	warm              []proj.WarmProjector // nil where the set is none

	places       table
	stride       int     // the length of a record
	uncoupled    int     // how many places come before the first chunk in which S matters
	perTolerance float64 // the reciprocal of the relative miss of a hyperplane that counts as rounding

	offset, target, point []float64 // scratch: all variables, and two blocks
}

// NewAggregative is for described sets of one size. ∇f is the sum of gradient and objective.
// It calls the three functions for their data at each restart.
func NewAggregative(sets []proj.Set, exponent float64, mapping, gradient Terms, objective Separable, draws Draws, store *arena.Arena) *Aggregative {
	const epsilon = 0x1p-52
	size := sets[0].Size()
	lanes := aggregativeLanes(size)
	a := &Aggregative{
		records: newRecords(sets, draws, lanes, aggregativeFields, nil, store),
		mapping: mapping, gradient: gradient, objective: objective,
		exponent: exponent, series: NewSeries(exponent),
		projectors: make([]proj.Set, len(sets)), warm: make([]proj.WarmProjector, len(sets)),
		places:       table{aligned(store, placeFields*roundUp(size, lanes)), lanes, placeFields},
		perTolerance: 1 / (2 * float64(size+2) * epsilon), // as in package proj
		offset:       store.Floats(size * len(sets)), target: store.Floats(size), point: store.Floats(size),
	}
	a.stride = a.spans[0].end
	for i, set := range sets {
		a.projectors[i] = set
		a.warm[i], _ = set.(proj.WarmProjector)
	}
	return a
}

// aggregativeLanes picks the wider vector unless its padding would lengthen a record by more than an eighth.
func aggregativeLanes(size int) int {
	if level == avx512 && 8*roundUp(size, wide) <= 9*roundUp(size, narrow) {
		return wide
	}
	return narrow
}

// Restart begins at x with an empty average, and rereads the problem's data.
// It reports whether the sets are still of the kind that the kernel needs.
func (a *Aggregative) Restart(x []float64) (suits bool) {
	if !a.restart(x, IsCutBox) {
		return false
	}
	a.setObjective(a.objective)
	for i := range a.sets {
		a.setHyperplane(i)
	}
	clear(a.places.values)
	if a.gradient != nil {
		a.setTerms(a.gradient, fieldLinear, placeGradientTotal, placeGradientOwn)
	}
	a.setTerms(a.mapping, fieldOffset, placeMappingTotal, placeMappingOwn)
	first := 0
	for first < len(a.point)-1 && !a.coupled(first) {
		first++
	}
	a.uncoupled = first - first%a.lanes
	a.Refresh()
	return true
}

func (a *Aggregative) setTerms(terms Terms, offset, total, own int) {
	terms(a.offset, a.target, a.point)
	a.scatter(offset, a.offset)
	a.places.set(total, a.target)
	a.places.set(own, a.point)
}

// unitOf returns the power of two by which a hyperplane's equation is divided, so that its squares stay in range.
func unitOf(normal []float64) float64 {
	const smallestNormal = 0x1p-1022
	return math.Ldexp(1, math.Ilogb(max(asm.MaxAbs(normal), smallestNormal)))
}

func (a *Aggregative) setHyperplane(block int) {
	head, variables := a.record(block)
	d := a.sets[block].Describe()
	head[headLeastSlope] = 1
	if d.Normal != nil {
		unit := unitOf(d.Normal)
		head[headLevel] = d.High / unit
		for j, entry := range d.Normal {
			entry /= unit
			if *variables.at(fieldNormal, j) = entry; entry*entry > 0 {
				head[headLeastSlope] = min(head[headLeastSlope], entry*entry)
			}
		}
	}
}

// coupled reports whether F or ∇f depends on the aggregate at a place.
func (a *Aggregative) coupled(j int) bool {
	for field := placeMappingTotal; field <= placeGradientOwn; field++ {
		if *a.places.at(field, j) != 0 {
			return true
		}
	}
	return false
}

// Refresh computes the aggregates anew, which removes the rounding that their updates have gathered.
func (a *Aggregative) Refresh() {
	clear(a.target)
	for i := range a.spans {
		_, variables := a.record(i)
		variables.get(a.point, fieldX)
		asm.AddScaled(a.target, 1, a.point)
	}
	a.places.set(placeAggregate, a.target)
	for j := range a.target {
		if a.coupled(j) {
			a.moveAnchor(j)
		}
	}
}

func (a *Aggregative) moveAnchor(j int) {
	p := a.places
	aggregate := *p.at(placeAggregate, j)
	power := math.Pow(max(aggregate, 0), a.exponent)
	*p.at(placeAnchor, j), *p.at(placePerAnchor, j) = aggregate, min(1/math.Abs(aggregate), math.MaxFloat64)
	*p.at(placeAnchorPower, j), *p.at(placePower, j) = power, power
}

// extend sets the power at a place by the series, and reports whether that reaches it.
func (a *Aggregative) extend(j int) bool {
	p := a.places
	d := (*p.at(placeAggregate, j) - *p.at(placeAnchor, j)) * *p.at(placePerAnchor, j)
	*p.at(placePower, j) = *p.at(placeAnchorPower, j) * a.series.At(d)
	return math.Abs(d) <= a.series.Reach
}

// Run does the iterations from ≤ k < to of the batch. It returns to, or the k whose step was not finite.
func (a *Aggregative) Run(from, to int) (reached int) {
	for from < to {
		var reason int
		if from, reason = runAggregative(a, from, to); reason == unprojected {
			if !a.project(from) {
				return from
			}
			from++
		}
		if reason != finished && a.exponent != 0 {
			for j := a.uncoupled; j < len(a.point); j++ {
				if !a.extend(j) {
					a.moveAnchor(j)
				}
			}
		}
	}
	return to
}

// project finishes iteration k with the set's own projection, if the step is finite.
func (a *Aggregative) project(k int) bool {
	block := int(a.draws.Blocks[k])
	head, variables := a.record(block)
	if a.places.get(a.target, placeTarget); !(asm.Dot(a.target, a.target) < largestSquare) {
		return false
	}
	if warm := a.warm[block]; warm != nil {
		unit := unitOf(a.sets[block].Describe().Normal)
		head[headShift] = warm.ProjectFrom(a.point, a.target, head[headShift]/unit) * unit
	} else {
		a.projectors[block].Project(a.point, a.target)
	}
	variables.set(fieldX, a.point)
	for j := a.uncoupled; j < len(a.point); j++ {
		*a.places.at(placeAggregate, j) = *a.places.at(placeOthers, j) + a.point[j]
	}
	a.totalWeight += a.draws.Weights[k]
	return true
}

func runAggregativeGo(a *Aggregative, from, to int) (reached, reason int) {
	for k := from; k < to; k++ {
		block := int(a.draws.Blocks[k])
		total := a.accumulate(block, k)
		if !a.step(block, a.draws.StepSizes[k], a.draws.Regularizations[k]) || !a.newton(block) {
			return k, unprojected
		}
		a.totalWeight = total
		inReach := true
		for j := a.uncoupled; j < len(a.point) && a.exponent != 0; j++ {
			inReach = a.extend(j) && inReach
		}
		if !inReach {
			return k + 1, outOfReach
		}
	}
	return to, finished
}

// step sets the target to x − stepSize·(F + regularization·∇f), and reports whether that is finite.
func (a *Aggregative) step(block int, stepSize, regularization float64) bool {
	_, v := a.record(block)
	p, squares := a.places, 0.0
	for j := range a.point {
		x := *v.at(fieldX, j)
		direction := *v.at(fieldOffset, j) + regularization*(*v.at(fieldLinear, j)+*v.at(fieldCurvature, j)*x)
		if j >= a.uncoupled {
			aggregate := *p.at(placeAggregate, j)
			total := *p.at(placeMappingTotal, j) + regularization**p.at(placeGradientTotal, j)
			own := *p.at(placeMappingOwn, j) + regularization**p.at(placeGradientOwn, j)
			direction += *p.at(placePower, j) * (total*aggregate + own*x)
			*p.at(placeOthers, j) = aggregate - x
		}
		target := x - stepSize*direction
		*p.at(placeTarget, j) = target
		squares += target * target
	}
	return squares < largestSquare
}

// newton seeks the shift that puts clamp(target − shift·normal) on the hyperplane, which makes it the
// projection. It moves the block and the aggregates to each trial, and reports whether the last is right.
func (a *Aggregative) newton(block int) bool {
	head, v := a.record(block)
	trial := func(shift float64) (excess, slope, magnitude float64) {
		for j := range a.point {
			normal := *v.at(fieldNormal, j)
			free := *a.places.at(placeTarget, j) - shift*normal
			x := clamped(free, *v.at(fieldLower, j), *v.at(fieldUpper, j))
			if x == free {
				slope += normal * normal
			}
			excess, magnitude = excess+normal*x, magnitude+math.Abs(normal*x)
			if *v.at(fieldX, j) = x; j >= a.uncoupled {
				*a.places.at(placeAggregate, j) = *a.places.at(placeOthers, j) + x
			}
		}
		return excess - head[headLevel], slope, magnitude
	}
	shift := head[headShift]
	for range newtonSteps {
		excess, slope, _ := trial(shift)
		shift += excess / max(slope, head[headLeastSlope])
		if excess, _, magnitude := trial(shift); math.Abs(excess)*a.perTolerance-magnitude <= 0 {
			head[headShift] = shift
			return true
		}
	}
	return false
}
