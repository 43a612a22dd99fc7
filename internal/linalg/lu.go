package linalg

import (
	"math"

	"github.com/equisel/equisel/internal/arena"
)

const (
	// pivotedSize is the most nodes that can be factored as one dense matrix, in a tenth of a second.
	pivotedSize = 1600
	// smallSystem is the size up to which LDLᵀ saves less in the tail than pivoting saves in iterations.
	smallSystem = 200
	// asymmetry is the share by which rounding can make equal entries differ.
	asymmetry = 8 * Roundoff
	// kernelSpeed is how many multiply-adds of a dense kernel take as long as one with indices, the unit of effort.
	kernelSpeed = 16
	// stepEffort, a tenth of a millisecond, is the effort after which a factorization comes to a point where it can pause.
	stepEffort = 100_000
)

// Matrix is what is factored. Its slices must stay as they are until the factors are complete.
type Matrix struct {
	// Values are in the order of the pattern. Diagonal takes the place of theirs.
	Values, Diagonal []float64
	// Scale multiplies a node's row and column, which decides among pivots. Zero deletes them.
	Scale []float64
	// Symmetric promises that the entries between nodes of one kind are, which saves a check.
	Symmetric bool
	// If Pivoted, as many nodes as can be are factored with row pivoting. That is slower, but stable.
	Pivoted bool
}

// LU holds the factors of one matrix at a time. It allocates nothing once made, unless its arena is lazy.
//
// What is factored is the matrix with the equations of the rows negated. Where H is
// symmetric, so is that, and the factorization is the LDLᵀ of a quasi-definite matrix.
type LU struct {
	plan             Plan
	matrix           Matrix
	effort           int64 // of all its steps and solves so far
	began, completed int64 // what that was before and after the last factorization
	// mirror has for entry (i, j) the index of entry (j, i). It is nil if the pattern alone shows symmetry.
	mirror []int32

	// The nodes that are kept take consecutive slots, in the order of elimination.
	slot  []int32 // by node; none if dropped
	nodes []int32 // by slot
	// By slot, the scales of the columns, and of the rows. The latter are negative for the nodes that are rows.
	columnScale, rowScale []float64
	right                 []float64 // by slot

	split  int // the slots before it have sparse factors, and the others dense, pivoted ones
	sparse supernodal
	tail   denseLU

	storage     []float64 // the entries of both
	reserve     int       // the most that they can be
	mostPivoted int
}

// NewLU takes the storage of a factorization from the arena, which keeps the pattern too.
func (p *Plan) NewLU(store *arena.Arena) *LU {
	lu := &LU{plan: *p}
	plan := &lu.plan
	for _, indices := range [...]*[]int32{
		&plan.pattern.Starts, &plan.pattern.Columns, &plan.order, &plan.ahead, &plan.firsts, &plan.fillStarts, &plan.fill,
	} {
		*indices = store.Keep(*indices)
	}
	return lu.allocate(store)
}

func (lu *LU) allocate(store *arena.Arena) *LU {
	p, n := &lu.plan, len(lu.plan.order)
	lu.slot, lu.nodes = store.Ints(n), store.Ints(n)[:0]
	store.Vectors(n, &lu.columnScale, &lu.rowScale, &lu.right)
	lu.mostPivoted, lu.reserve = p.mostPivoted(), int(p.entries())
	lu.tail = newDenseLU(lu.mostPivoted, store)
	if !p.isAllTail() {
		lu.sparse, lu.mirror = newSupernodal(p, store), p.pattern.mirror(store)
	}
	if store.Lazy {
		lu.storage = store.Floats(denseEntries(min(n, smallTail)))
	} else {
		lu.storage = store.Floats(lu.reserve)
	}
	return lu
}

// mostPivoted returns the size of the largest matrix that can be factored with row pivoting.
func (p *Plan) mostPivoted() int { return max(len(p.order)-p.head, min(len(p.order), pivotedSize)) }

// entries returns the most that the factors can have, whichever kind they are.
func (p *Plan) entries() int64 {
	dense := func(size int) int64 {
		padded, stride := paddedShape(size)
		return int64(padded) * int64(stride)
	}
	n, pivoted := len(p.order), dense(p.mostPivoted())
	if p.isAllTail() {
		return pivoted
	}
	_, whole, _ := p.measure(n)
	_, head, _ := p.measure(p.head)
	if !p.pattern.isBipartite() {
		head *= 2
	}
	return max(pivoted, whole, head+dense(n-p.head))
}

// mirror returns the index of each entry's mirror image, or nil if every entry off the diagonal joins a row to a variable.
func (p *Pattern) mirror(store *arena.Arena) []int32 {
	if p.isBipartite() {
		return nil
	}
	// Reading by rows meets the entries of column j in the order of row j.
	mirror, met := store.Ints(len(p.Columns)), make([]int32, p.size())
	for e, j := range p.Columns {
		mirror[e] = p.Starts[j] + met[j]
		met[j]++
	}
	return mirror
}

func (p *Pattern) isBipartite() bool {
	for v := range int32(p.size()) {
		for _, u := range p.neighbours(v) {
			if u != v && p.isRow(u) == p.isRow(v) {
				return false
			}
		}
	}
	return true
}

// Pattern returns views of the matrix's pattern, as the arena keeps it.
func (lu *LU) Pattern() (starts, columns []int32) {
	return lu.plan.pattern.Starts, lu.plan.pattern.Columns
}

// IsPivoted reports whether the last factorization had no sparse part, and so was stable.
func (lu *LU) IsPivoted() bool { return lu.split == 0 }

// Effort returns the work of all factorizations and solves so far, in operations of about a nanosecond.
func (lu *LU) Effort() int64 { return lu.effort }

// solveEffort includes a product with the matrix, which goes with most solves.
func (lu *LU) solveEffort() int64 {
	return int64(len(lu.matrix.Values) + len(lu.sparse.upper) + len(lu.tail.entries))
}

// SolvesPerFactorization returns how many take as long as the last factorization did.
func (lu *LU) SolvesPerFactorization() float64 {
	return float64(lu.completed-lu.began) / float64(lu.solveEffort())
}

// Begin starts a factorization, which [LU.Advance] carries out. A pivot lost to rounding
// is replaced by a small one, so a singular matrix is factored as a nearby regular one.
func (lu *LU) Begin(m Matrix) {
	lu.matrix = m
	head := lu.assignSlots()
	kept, symmetric := len(lu.nodes), false
	if kept <= smallTail || lu.plan.isAllTail() || m.Pivoted && kept <= lu.mostPivoted {
		lu.split = 0
	} else if symmetric = m.Symmetric || lu.isSymmetric(m.Values); symmetric && !m.Pivoted && kept > smallSystem {
		lu.split = kept
	} else {
		lu.split = head
	}
	size := lu.sparse.arrange(lu.split, symmetric)
	if need := size + denseEntries(kept-lu.split); need > len(lu.storage) { // the arena was lazy
		lu.storage = make([]float64, min(max(need, 2*len(lu.storage)), lu.reserve))
	}
	lu.sparse.reset(lu.storage[:size])
	lu.tail.reset(kept-lu.split, lu.storage[size:])
	lu.began, lu.effort = lu.effort, lu.effort+int64(len(m.Values))
}

// Advance goes on with the factorization until [LU.Effort] reaches a limit, and reports whether
// it is complete. Where it pauses makes no difference to the factors.
func (lu *LU) Advance(limit int64) bool {
	for s, tail := &lu.sparse, &lu.tail; !lu.isComplete(); {
		switch {
		case lu.effort >= limit:
			return false
		case tail.loaded < tail.size:
			lu.effort += int64(lu.loadTail())
		case s.cleared < len(s.upper):
			lu.effort += int64(s.clearEntries())
		case s.done == s.count:
			lu.effort += int64(tail.step())
		case s.done < s.singles:
			lu.effort += int64(lu.eliminateSingles())
		default:
			lu.effort += int64(lu.stepSupernode())
		}
		lu.completed = lu.effort
	}
	return true
}

func (lu *LU) isComplete() bool {
	return lu.sparse.done == lu.sparse.count && lu.tail.done == lu.tail.padded
}

// IsFinite reports whether the complete factors are.
func (lu *LU) IsFinite() bool { return lu.sparse.isFinite() && lu.tail.isFinite() }

// stepSupernode does a bounded part of the work on the next supernode, and returns the effort.
func (lu *LU) stepSupernode() (effort int) {
	s, t := &lu.sparse, &lu.sparse.target
	if s.stage == closed {
		s.open()
		lu.load(t)
		s.stage, effort = updating, len(t.upper)
	}
	if s.stage == updating {
		if effort += s.updateTarget(); effort >= stepEffort {
			return effort
		}
		effort += s.factorTarget(lu.rowScale)
		s.stage, s.passed = passing, 0
	}
	if split := int32(lu.split); t.slots[len(t.slots)-1] >= split {
		if effort += s.updateTail(&lu.tail, split, t); s.passed < len(t.slots) {
			return effort
		}
	}
	s.done, s.stage = s.done+1, closed
	return effort
}

// assignSlots numbers the nodes that are kept, and returns how many are in the head.
func (lu *LU) assignSlots() (head int) {
	changed, before := false, len(lu.nodes)
	scales, slots, nodes, kept := lu.matrix.Scale, lu.slot, lu.nodes[:cap(lu.nodes)], 0
	for k, node := range lu.plan.order {
		slot := int32(none)
		if scale := scales[node]; scale != 0 {
			slot, nodes[kept], lu.columnScale[kept] = int32(kept), node, scale
			if lu.plan.pattern.isRow(node) {
				scale = -scale
			}
			lu.rowScale[kept] = scale
			kept++
		}
		if slot != slots[node] {
			slots[node], changed = slot, true
		}
		if k < lu.plan.head {
			head = kept
		}
	}
	if lu.nodes = nodes[:kept]; (changed || kept != before) && kept > smallTail && !lu.plan.isAllTail() {
		lu.sparse.compact(&lu.plan, lu.slot)
		lu.sparse.mapSingles(&lu.plan, lu.nodes, lu.slot)
	}
	return head
}

// isSymmetric reports whether the matrix is, once its rows are negated.
func (lu *LU) isSymmetric(values []float64) bool {
	if lu.mirror == nil {
		return true
	}
	p := &lu.plan.pattern
	for _, i := range lu.nodes {
		for e := lu.plan.ahead[i]; e < p.Starts[i+1]; e++ {
			if j := p.Columns[e]; lu.slot[j] > lu.slot[i] && p.isRow(j) == p.isRow(i) {
				if a, b := values[e], values[lu.mirror[e]]; a != b && !(math.Abs(a-b) < asymmetry*math.Abs(a)) {
					return false
				}
			}
		}
	}
	return true
}

// diagonal returns the scaled matrix's entry for a slot.
func (lu *LU) diagonal(slot int32) float64 {
	return lu.rowScale[slot] * lu.matrix.Diagonal[lu.nodes[slot]] * lu.columnScale[slot]
}

// load adds to a supernode the matrix's rows and columns, from the diagonal on.
func (lu *LU) load(t *supernode) {
	p, slots, place, values, scales := &lu.plan.pattern, lu.slot, lu.sparse.place, lu.matrix.Values, lu.columnScale
	for k, pivot := range t.slots[:t.width] {
		start, end := lu.plan.ahead[lu.nodes[pivot]], p.Starts[lu.nodes[pivot]+1]
		row, entries, scale := t.upper[k*len(t.slots):], values[start:end], lu.rowScale[pivot]
		for e, node := range p.Columns[start:end] {
			if slot := slots[node]; slot > pivot {
				row[place[slot]] += scale * entries[e] * scales[slot]
			}
		}
		diagonal := lu.diagonal(pivot)
		row[k] += diagonal
		if lu.sparse.terms[pivot] += math.Abs(diagonal); lu.sparse.symmetric {
			continue
		}
		column, mirror := t.lower[k*len(t.slots):], lu.mirror[start:end]
		for e, node := range p.Columns[start:end] {
			if slot := slots[node]; slot > pivot {
				column[place[slot]] += lu.rowScale[slot] * values[mirror[e]] * scales[pivot]
			}
		}
		column[k] = row[k]
	}
}

// loadTail copies some rows of the entries that join two nodes of the tail, and returns the effort.
func (lu *LU) loadTail() (effort int) {
	p, slots, split, tail := &lu.plan.pattern, lu.slot, int32(lu.split), &lu.tail
	for ; tail.loaded < tail.size && effort < stepEffort; tail.loaded++ {
		pivot := split + int32(tail.loaded)
		start, end := p.Starts[lu.nodes[pivot]], p.Starts[lu.nodes[pivot]+1]
		row, entries, scale := tail.entries[tail.loaded*tail.stride:][:tail.stride], lu.matrix.Values[start:end], lu.rowScale[pivot]
		clear(row)
		for e, column := range p.Columns[start:end] {
			if slot := slots[column]; slot >= split {
				row[slot-split] = scale * entries[e] * lu.columnScale[slot]
			}
		}
		row[tail.loaded], effort = lu.diagonal(pivot), effort+len(row)
	}
	return effort
}

// Solve overwrites x with the solution for the right-hand side x, in which
// dropped entries are 0. It reports whether there were factors, and the solution is finite.
func (lu *LU) Solve(x []float64) bool {
	if !lu.isComplete() {
		return false
	}
	nodes := lu.nodes
	y, rowScale, columnScale := lu.right[:len(nodes)], lu.rowScale[:len(nodes)], lu.columnScale[:len(nodes)]
	for slot, node := range nodes {
		y[slot] = rowScale[slot] * x[node]
	}
	lu.sparse.forward(y)
	lu.tail.solve(y[lu.split:])
	lu.sparse.backward(y)
	if len(y) < len(lu.slot) {
		clear(x[:len(lu.slot)])
	}
	for slot, node := range nodes {
		x[node] = y[slot] * columnScale[slot]
	}
	lu.effort += lu.solveEffort()
	return AllFinite(y)
}
