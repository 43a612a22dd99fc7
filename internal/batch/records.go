package batch

import (
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/proj"
)

// A table holds several fields for each of some entries. A chunk of it is one vector of each field
// in turn, so that a kernel reaches them all from one pointer. Zeros pad the last chunk.
type table struct {
	values        []float64
	lanes, fields int
}

func (t table) at(field, entry int) *float64 {
	lane := entry & (t.lanes - 1)
	return &t.values[(entry-lane)*t.fields+field*t.lanes+lane]
}

// set copies src into a field.
func (t table) set(field int, src []float64) {
	for at := field * t.lanes; len(src) > 0; at += t.fields * t.lanes {
		src = src[copy(t.values[at:][:t.lanes], src):]
	}
}

// get fills dst from a field.
func (t table) get(dst []float64, field int) {
	for at := field * t.lanes; len(dst) > 0; at += t.fields * t.lanes {
		dst = dst[copy(dst, t.values[at:][:t.lanes]):]
	}
}

// The fields of a variable in every record.
const (
	fieldX   = iota
	fieldSum // of its earlier values, weighted
	fieldLower
	fieldUpper
	fieldLinear // ∇f has the terms linear + curvature·x
	fieldCurvature
	commonFields

	fieldOffset = commonFields // the constant term of F, in the records that have it
)

// headSummed is the entry of a record's head that has the total weight when the block last moved.
const headSummed = 0

// records are the iterate and its average. All that an iteration needs of a block lies together
// in the block's record: a head of one vector, a table of its variables, and perhaps a tail.
//
// The average is lazy: a block is added to the sum when it next moves, with all the weight gathered since.
type records struct {
	draws         Draws
	sets          []proj.Described
	spans         []span
	values        []float64
	lanes, fields int
	large         bool    // the values outgrow the cache, so the kernel prefetches
	totalWeight   float64 // of the iterates before the current one
}

// cachedEntries, 8 MiB, is a core's usual share of the last cache. Below it a prefetch costs more than it saves.
const cachedEntries = 1 << 20

// A span says where a block's variables lie in x, and its record among the values.
type span struct{ first, size, start, tail, end int }

// newRecords is for sets that are all [proj.Described]. tailLength may be nil.
func newRecords(sets []proj.Set, draws Draws, lanes, fields int, tailLength func(first, size int) int, store *arena.Arena) records {
	r := records{draws: draws, sets: make([]proj.Described, len(sets)), spans: make([]span, len(sets)), lanes: lanes, fields: fields}
	first, start := 0, 0
	for i, set := range sets {
		size := set.Size()
		tail := start + lanes + fields*roundUp(size, lanes)
		end := tail
		if tailLength != nil {
			end += tailLength(first, size)
		}
		r.sets[i], r.spans[i] = set.(proj.Described), span{first, size, start, tail, end}
		first, start = first+size, end
	}
	r.values, r.large = aligned(store, start), start > cachedEntries
	return r
}

func (r *records) record(block int) (head []float64, variables table) {
	s := &r.spans[block]
	values := r.values[s.start:s.tail]
	return values[:r.lanes], table{values[r.lanes:], r.lanes, r.fields}
}

// restart sets x and the bounds, and the rest of the heads and tables to zero.
// It gives up at a set that is not of the given kind.
func (r *records) restart(x []float64, kind func(proj.Description) bool) bool {
	r.totalWeight = 0
	for i, set := range r.sets {
		description := set.Describe()
		if !kind(description) {
			return false
		}
		head, variables := r.record(i)
		clear(head)
		clear(variables.values)
		variables.set(fieldX, x[r.spans[i].first:][:r.spans[i].size])
		variables.set(fieldLower, description.Lower)
		variables.set(fieldUpper, description.Upper)
	}
	return true
}

// scatter sets a field of all variables. A nil src leaves it alone.
func (r *records) scatter(field int, src []float64) {
	if src == nil {
		return
	}
	for i, s := range r.spans {
		_, variables := r.record(i)
		variables.set(field, src[s.first:][:s.size])
	}
}

// Mean sets dst to a block of the weighted average, in which the current iterate has the given weight.
func (r *records) Mean(dst []float64, block int, weight float64) {
	head, variables := r.record(block)
	total := r.totalWeight + weight
	gathered := total - head[headSummed]
	if !(gathered > 0) { // after a failed step, which spoils x
		variables.get(dst, fieldSum)
		for j := range dst {
			dst[j] /= total
		}
		return
	}
	for at := 0; len(dst) > 0; at += r.fields * r.lanes {
		part := dst[:min(r.lanes, len(dst))]
		x, sum := variables.values[at+fieldX*r.lanes:][:len(part)], variables.values[at+fieldSum*r.lanes:][:len(part)]
		for j := range part {
			part[j] = (sum[j] + gathered*x[j]) / total
		}
		dst = dst[len(part):]
	}
}

// accumulate adds a block that is about to move in iteration k to the sum. It returns the total weight with xₖ's.
func (r *records) accumulate(block, k int) (total float64) {
	head, variables := r.record(block)
	total = r.totalWeight + r.draws.Weights[k]
	for j := range r.spans[block].size {
		*variables.at(fieldSum, j) += (total - head[headSummed]) * *variables.at(fieldX, j)
	}
	head[headSummed] = total
	return total
}

// Separable is an objective with the gradient linear + diagonal·x, entry by entry. Nil stands for zeros.
type Separable func() (diagonal, linear []float64)

func (r *records) setObjective(objective Separable) {
	diagonal, linear := objective()
	r.scatter(fieldCurvature, diagonal)
	r.scatter(fieldLinear, linear)
}
