package activeset

import (
	"math"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/internal/linalg"
)

const (
	// noiseShare is the share of its terms that rounding, in the data or in the factors, can leave of a sum that is zero.
	noiseShare = 256 * linalg.Roundoff
	// clearShare is the share from which a sum is not zero, however worn the factors are.
	clearShare = 1e-7
	// weakShare is the one below which a pivot is put off.
	weakShare = 1e-5
)

// A tier is the bounds, the hard rows, one level's soft rows or, last, f. Each has some
// directions, along which its working constraints determine x, and together those are a basis.
//
// With Aₜ the working normals of tier t and Zₜ its directions, Qₜ = AₜZₜ has orthonormal columns, and
// AₜZₛ = 0 for a later tier s. For an earlier one, AₜZₛ is orthogonal to Qₜ. For f, read Aₜ as √P.
// So a move by ZₜQₜᵀr fits tier t to a residual r by least squares, keeps the earlier
// tiers' values, and leaves the later ones optimal. This is a lexicographic QR factorization.
type tier struct {
	form.Span         // its constraints
	level         int // of the form, or none
	members, rank int // the numbers of its working constraints, and of its directions
	// Zᵀ and Qᵀ, row by row. An image has an entry for each of the constraints. Those of f have none.
	directions, images []float64
	coordinates        []float64 // by direction: Zᵀ times the last vector in question
	spread             []float64 // by direction: its 1-norm, in units of reach; empty while out of date

	settled     bool      // x fits its working constraints
	pulls       bool      // it is f, or they conflict
	weight      float64   // stands for its 1/η
	multipliers []float64 // y, by constraint, if it pulls
}

func (t *tier) width() int { return t.End - t.Start }

// largestShare returns the largest quotient of a coordinate and its spread.
func (t *tier) largestShare() (share float64) {
	for j, spread := range t.spread {
		share = linalg.Max(share, math.Abs(t.coordinates[j])/spread)
	}
	return share
}

// factors is the factorization of a working set. A change costs one update of rank one.
type factors struct {
	data
	tiers []tier
	// Since the factors were made anew: how many constraints have left, and the largest size of x.
	removals int
	peak     float64

	direction, normal []float64 // scratch, by variable
	combination       []float64 // the same by constraint
	image             []float64
}

func (b *factors) allocate(f *form.Form, store *arena.Arena) {
	b.data.allocate(f, store)
	n, constraints := b.n, len(f.Lower)
	b.tiers = make([]tier, 0, len(f.Levels)+3)
	addTier := func(start, end, level int) {
		b.tiers = append(b.tiers, tier{Span: form.Span{Start: start, End: end}, level: level})
	}
	addTier(0, n, none)
	if hard := f.Levels[0].Soft.Start; hard > 0 {
		addTier(n, n+hard, none)
	}
	for k := range f.Levels {
		addTier(n+f.Levels[k].Soft.Start, n+f.Levels[k].Soft.End, k)
	}
	if f.Last().RowsAlone {
		addTier(constraints, constraints, none)
	}
	// Only the ratio test sees the weights, and the ratio of one to the next is as large as their range allows.
	const weightBits = 600
	for i := range b.tiers {
		t, later := &b.tiers[i], len(b.tiers)-1-i
		most := min(n, t.width())
		if later == 0 {
			most = n
		}
		t.directions, t.images, t.weight = store.Floats(most*n), store.Floats(most*t.width()), math.Ldexp(1, weightBits/(len(b.tiers)-1)*later)
		if store.Vectors(most, &t.coordinates, &t.spread); i > 0 {
			t.multipliers = store.Floats(constraints)
		}
	}
	store.Vectors(n, &b.direction, &b.normal)
	store.Vectors(constraints, &b.combination, &b.image)
}

// objective returns the last tier.
func (b *factors) objective() *tier { return &b.tiers[len(b.tiers)-1] }

func (b *factors) tierOf(k int) (i int) {
	for k >= b.tiers[i].End {
		i++
	}
	return i
}

// z and q return a tier's Zᵀ and Qᵀ.
func (b *factors) z(t *tier) []float64 { return t.directions[:t.rank*b.n] }
func (b *factors) q(t *tier) []float64 { return t.images[:t.rank*t.width()] }

// empty makes the factors those of no constraints. The data must be prepared.
func (b *factors) empty() {
	for i := range b.tiers {
		t := &b.tiers[i]
		t.members, t.rank, t.spread = 0, 0, t.spread[:0]
	}
	f := b.objective()
	f.rank, b.removals, b.peak = b.n, 0, 0
	b.metric.orthonormal(f.directions)
}

// resolve sets a tier's coordinates to Zᵀv, and returns them.
func (b *factors) resolve(t *tier, v []float64) []float64 {
	asm.DenseRows(t.coordinates[:t.rank], b.z(t), v, nil)
	return t.coordinates[:t.rank]
}

// dropNoise sets to zero the coordinates that are no more than a share of a vector's length.
// It reports whether any of the others are not clear of rounding.
func (b *factors) dropNoise(t *tier, share, length float64) (doubtful bool) {
	if len(t.spread) != t.rank {
		t.spread = t.spread[:t.rank]
		asm.MagnitudeRows(t.spread, b.z(t), b.metric.perReach, nil)
	}
	coordinates := t.coordinates[:len(t.spread)]
	for j, spread := range t.spread {
		if size := math.Abs(coordinates[j]); size <= share*length*spread {
			coordinates[j] = 0
		} else if size <= clearShare*length*spread {
			doubtful = true
		}
	}
	return doubtful
}

// add makes constraint k a working one. It takes a direction from the last tier that could move it,
// or, if that is its own, weighs on one there. Unless forced, it refuses a weak pivot: the direction
// would be long, and leave its rounding in the others when a later constraint made it short again.
func (b *factors) add(k int, forced bool) (added bool) {
	own := b.tierOf(k)
	t := &b.tiers[own]
	last, share := b.locate(k, own)
	if last > own && share < weakShare && !forced {
		return false
	}
	if t.members, t.settled = t.members+1, false; last < own {
		return true
	}
	slope := b.extract(&b.tiers[last])
	image, squares := b.image[:t.width()], slope*slope
	if last == own {
		squares++
	} else {
		clear(image)
	}
	image[k-t.Start] = slope
	b.eliminate(last, slope/squares)
	b.install(t, 1/math.Sqrt(squares))
	return true
}

// locate sets the coordinates of constraint k's normal, and returns the last tier in which they are not zero.
// The largest of those is at least a share of its terms.
func (b *factors) locate(k, own int) (last int, share float64) {
	columns, values := b.sparseNormal(k)
	if dense := b.denseNormal(b.normal, columns, values); dense != nil {
		for i := range b.tiers {
			if t := &b.tiers[i]; t.rank > 0 {
				b.resolve(t, dense)
			}
		}
	} else {
		for i := range b.tiers {
			t := &b.tiers[i]
			gather(t.coordinates[:t.rank], t.directions, b.n, columns, values)
		}
	}
	last, f := len(b.tiers)-1, b.objective()
	for _, c := range f.coordinates[:f.rank] {
		if math.Abs(c) > weakShare*b.length[k] {
			return last, weakShare
		}
	}
	b.purify(k, own)
	for ; last >= own; last-- {
		if share = b.tiers[last].largestShare(); share > 0 {
			break
		}
	}
	return last, share / b.length[k]
}

// gather is a product of dense rows with a sparse vector.
func gather(dst, rows []float64, width int, columns []int32, values []float64) {
	for i := range dst {
		row, sum := rows[i*width:][:width], 0.0
		for e, j := range columns {
			sum += row[j] * values[e]
		}
		dst[i] = sum
	}
}

// purify clears the rounding from the coordinates of a normal that depends on the working ones, or nearly does.
// If any are in doubt, it first corrects them by what their combination of those normals leaves of it.
func (b *factors) purify(k, own int) {
	doubtful := false
	for i := own; i < len(b.tiers); i++ {
		doubtful = b.dropNoise(&b.tiers[i], noiseShare/16, b.length[k]) || doubtful
	}
	if !doubtful {
		return
	}
	clear(b.combination)
	for i := range len(b.tiers) - 1 {
		t := &b.tiers[i]
		asm.AddRows(t.Of(b.combination), b.q(t), t.coordinates[:t.rank])
	}
	b.combination[k] = -1
	terms := b.combine(b.normal, b.combination, len(b.combination))
	clear(b.objective().coordinates)
	for i := range b.tiers {
		t := &b.tiers[i]
		asm.DenseRows(t.coordinates[:t.rank], b.z(t), b.normal, t.coordinates[:t.rank])
		if i >= own {
			b.dropNoise(t, noiseShare/16, b.length[k])
		}
	}
	// The terms of that combination may be far longer, and so may its rounding.
	for i := len(b.tiers) - 1; i > own && b.tiers[i].largestShare() <= noiseShare/8*terms; i-- {
		clear(b.tiers[i].coordinates)
	}
}

// extract takes from a tier the unit combination of its directions that its coordinates give, and leaves that in
// direction and image. A Householder reflection makes the others' coordinates zero. It returns the coordinates' norm.
func (b *factors) extract(t *tier) float64 {
	coordinates, pivot, largest, squares := t.coordinates[:t.rank], 0, 0.0, 0.0
	for j, c := range coordinates {
		if squares += c * c; c*c > largest {
			pivot, largest = j, c*c
		}
	}
	norm := math.Sqrt(squares)
	linalg.Scale(coordinates, 1/norm)
	direction, image := b.direction, b.image[:t.width()]
	clear(direction)
	if asm.AddRows(direction, b.z(t), coordinates); len(image) > 0 {
		clear(image)
		asm.AddRows(image, b.q(t), coordinates)
	}
	lead := coordinates[pivot]
	t.rank, t.spread, coordinates[pivot] = t.rank-1, t.spread[:0], coordinates[t.rank-1]
	weights := coordinates[:t.rank]
	linalg.Scale(weights, -1/(1+math.Abs(lead)))
	mixes := !linalg.AllZero(weights)
	reflect := func(rows, combination, mirror []float64) {
		width := len(combination)
		row := rows[pivot*width:][:width]
		if mixes {
			asm.Combine(mirror, combination, math.Copysign(1, lead), row)
		}
		if copy(row, rows[len(weights)*width:]); mixes {
			asm.AddOuter(rows[:len(weights)*width], weights, mirror)
		}
	}
	if reflect(t.directions, direction, b.normal); len(image) > 0 {
		reflect(t.images, image, b.combination[:len(image)])
	}
	return norm
}

// eliminate takes from each direction of the first tiers the one in hand, times its coordinate and a factor.
func (b *factors) eliminate(tiers int, factor float64) {
	for i := range tiers {
		t := &b.tiers[i]
		if weights := t.coordinates[:t.rank]; !linalg.AllZero(weights) {
			linalg.Scale(weights, -factor)
			asm.AddOuter(b.z(t), weights, b.direction)
			t.spread = t.spread[:0]
		}
	}
}

// install gives a tier a multiple of the direction and the image in hand.
func (b *factors) install(t *tier, factor float64) {
	direction, image := t.directions[t.rank*b.n:][:len(b.direction)], t.images[t.rank*t.width():][:t.width()]
	for j, entry := range b.direction {
		direction[j] = factor * entry
	}
	for i, entry := range b.image[:len(image)] {
		image[i] = factor * entry
	}
	t.rank, t.spread, t.settled = t.rank+1, t.spread[:0], false
}

// remove ends constraint k's work. The direction that it weighed on goes to the first tier that
// still feels it. side must be zero for k, and for exactly the others that are not in the factors.
func (b *factors) remove(k int, side []int32) {
	own := b.tierOf(k)
	t := &b.tiers[own]
	t.members, t.settled, b.removals = t.members-1, false, b.removals+1
	for j := range t.rank {
		t.coordinates[j] = t.images[j*t.width()+k-t.Start]
	}
	if linalg.AllZero(t.coordinates[:t.rank]) {
		return
	}
	b.extract(t)
	for j := range t.rank {
		t.images[j*t.width()+k-t.Start] = 0
	}
	heir, squares := own, 0.0
	for ; heir < len(b.tiers)-1; heir++ {
		if t = &b.tiers[heir]; t.members > t.rank {
			if squares = b.feel(t, side); squares > 0 {
				break
			}
		}
	}
	if t = &b.tiers[heir]; squares == 0 {
		b.metric.times(b.normal, b.direction, nil)
		squares = asm.Dot(b.normal, b.direction)
	}
	for i := range heir {
		b.resolve(&b.tiers[i], b.normal)
	}
	b.eliminate(heir, 1/squares)
	b.install(t, 1/math.Sqrt(squares))
}

// feel returns the squared norm of a tier's image of the direction in hand. Unless that is zero, it sets
// the image, and the normal to the combination of the tier's normals that the image gives.
func (b *factors) feel(t *tier, side []int32) float64 {
	image, noise := b.image[:t.width()], 4*noiseShare*b.metric.size(b.direction)
	b.form.A.MultiplyRows(image, b.direction, nil, t.Start-b.n)
	for i, length := range t.Of(b.length) {
		if side[t.Start+i] == 0 || math.Abs(image[i]) <= noise*length {
			image[i] = 0
		}
	}
	if linalg.AllZero(image) {
		return 0
	}
	// Rounding leaves it short of orthogonal to the other images.
	overlap, before := t.coordinates[:t.rank], asm.Dot(image, image)
	asm.DenseRows(overlap, b.q(t), image, nil)
	linalg.Scale(overlap, -1)
	asm.AddRows(image, b.q(t), overlap)
	asm.AddRows(b.direction, b.z(t), overlap)
	squares := asm.Dot(image, image)
	if squares < before/4 { // then rounding is all that it was
		return 0
	}
	clear(b.combination[:t.Start])
	copy(t.Of(b.combination), image)
	b.combine(b.normal, b.combination, t.End)
	linalg.Scale(b.normal, -1)
	return squares
}
