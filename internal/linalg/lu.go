package linalg

import (
	"math"
	"slices"

	"github.com/equisel/equisel/asm"
	"github.com/equisel/equisel/internal/arena"
)

const (
	// pivotedSize is the most nodes that can be factored as one dense matrix, in a tenth of a second.
	pivotedSize = 1600
	// smallSystem is the size up to which LDLᵀ saves less in the tail than pivoting saves in iterations.
	smallSystem = 200
	// asymmetry is the share by which scaling can make equal entries differ.
	asymmetry = 8 * Roundoff
)

// LU holds the factors of one matrix at a time. It allocates nothing once made, unless its arena is lazy.
//
// What is factored is the matrix with the equations of the rows negated. Where H is
// symmetric, so is that, and the factorization is the LDLᵀ of a quasi-definite matrix.
type LU struct {
	plan Plan
	// mirror has for entry (i, j) the index of entry (j, i). It is nil if the pattern alone shows symmetry.
	mirror []int32

	// The nodes that are kept take consecutive slots, in the order of elimination.
	slot  []int32   // by node; none if dropped
	nodes []int32   // by slot
	sign  []float64 // by slot; −1 for a row
	right []float64 // by slot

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
	store.Vectors(n, &lu.sign, &lu.right)
	lu.mostPivoted = max(n-p.head, min(n, pivotedSize))
	lu.tail = newDenseLU(lu.mostPivoted, store)
	lu.reserve = denseEntries(lu.mostPivoted)
	if !p.isAllTail() {
		lu.sparse, lu.mirror = newSupernodal(p, store), p.pattern.mirror(store)
		_, whole, _ := p.measure(n)
		_, head, _ := p.measure(p.head)
		if lu.mirror != nil {
			head *= 2
		}
		lu.reserve = max(lu.reserve, int(whole), int(head)+denseEntries(n-p.head))
	}
	if store.Lazy {
		lu.storage = store.Floats(denseEntries(min(n, smallTail)))
	} else {
		lu.storage = store.Floats(lu.reserve)
	}
	return lu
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

// Factor factors the matrix with the given values, in the order of the pattern.
// A nonzero dropped[i] deletes row and column i; dropped may be nil. A pivot
// lost to rounding is replaced by a small one, so a singular matrix is factored
// as a nearby regular one. Factor reports whether the factors are finite.
//
// If pivoted, as many nodes as can be are factored with row pivoting. That is slower, but stable.
func (lu *LU) Factor(values []float64, dropped []int32, pivoted bool) bool {
	lu.begin(values, dropped, pivoted)
	for lu.step(values) {
	}
	return lu.sparse.isFinite() && lu.tail.isFinite()
}

// step factors one supernode, a run of single pivots or one block of the tail, and reports whether there was any left.
func (lu *LU) step(values []float64) bool {
	s := &lu.sparse
	if s.done == s.count {
		return lu.tail.step()
	}
	if s.done < s.singles {
		lu.eliminateSingles(values)
		return true
	}
	var target supernode
	s.open(&target)
	lu.load(&target, values)
	s.eliminate(&target, lu.sign)
	if split := int32(lu.split); target.slots[len(target.slots)-1] >= split {
		s.updateTail(&lu.tail, split, &target)
	}
	s.done++
	return true
}

// begin chooses the kind of factorization, lays out its storage, and loads the tail.
func (lu *LU) begin(values []float64, dropped []int32, pivoted bool) {
	head := lu.assignSlots(dropped)
	kept, symmetric := len(lu.nodes), false
	if kept <= smallTail || lu.plan.isAllTail() || pivoted && kept <= lu.mostPivoted {
		lu.split = 0
	} else if symmetric = lu.isSymmetric(values); symmetric && !pivoted && kept > smallSystem {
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
	lu.loadTail(values)
}

// assignSlots numbers the nodes that are kept, and returns how many are in the head.
func (lu *LU) assignSlots(dropped []int32) (head int) {
	changed, before := false, len(lu.nodes)
	lu.nodes = lu.nodes[:0]
	for k, node := range lu.plan.order {
		slot := int32(none)
		if dropped == nil || dropped[node] == 0 {
			slot, lu.nodes = int32(len(lu.nodes)), append(lu.nodes, node)
			if lu.sign[slot] = 1; lu.plan.pattern.isRow(node) {
				lu.sign[slot] = -1
			}
		}
		changed = changed || slot != lu.slot[node]
		if lu.slot[node] = slot; k < lu.plan.head {
			head = len(lu.nodes)
		}
	}
	if (changed || len(lu.nodes) != before) && len(lu.nodes) > smallTail && !lu.plan.isAllTail() {
		lu.sparse.compact(&lu.plan, lu.slot)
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

// load copies into a supernode the matrix's rows and columns, from the diagonal on.
func (lu *LU) load(t *supernode, values []float64) {
	p, slots, place := &lu.plan.pattern, lu.slot, lu.sparse.place
	for k, pivot := range t.slots[:t.width] {
		start, end := lu.plan.ahead[lu.nodes[pivot]], p.Starts[lu.nodes[pivot]+1]
		row, entries, sign := t.upper[k*len(t.slots):], values[start:end], lu.sign[pivot]
		for e, node := range p.Columns[start:end] {
			if slot := slots[node]; slot >= pivot {
				row[place[slot]] = sign * entries[e]
			}
		}
		if lu.sparse.terms[pivot] += math.Abs(row[k]); lu.sparse.symmetric {
			continue
		}
		column, mirror := t.lower[k*len(t.slots):], lu.mirror[start:end]
		for e, node := range p.Columns[start:end] {
			if slot := slots[node]; slot >= pivot {
				column[place[slot]] = lu.sign[slot] * values[mirror[e]]
			}
		}
	}
}

// loadTail copies the entries that join two nodes of the tail.
func (lu *LU) loadTail(values []float64) {
	p, slots, split := &lu.plan.pattern, lu.slot, int32(lu.split)
	natural := lu.tail.size == len(slots) && slices.IsSorted(slots)
	for k, node := range lu.nodes[split:] {
		start, end := p.Starts[node], p.Starts[node+1]
		row, entries, sign := lu.tail.row(k), values[start:end], lu.sign[lu.split+k]
		if natural && len(entries) == len(row) {
			asm.AddScaled(row, sign, entries) // nothing is permuted, dropped or absent
			continue
		}
		for e, column := range p.Columns[start:end] {
			if slot := slots[column]; slot >= split {
				row[slot-split] = sign * entries[e]
			}
		}
	}
}

// Solve overwrites x with the solution for the right-hand side x, in which
// dropped entries are 0. It reports whether the solution is finite.
func (lu *LU) Solve(x []float64) bool {
	y, sign := lu.right[:len(lu.nodes)], lu.sign[:len(lu.nodes)]
	for slot, node := range lu.nodes {
		y[slot] = sign[slot] * x[node]
	}
	lu.sparse.forward(y)
	lu.tail.solve(y[lu.split:])
	lu.sparse.backward(y)
	if len(y) < len(lu.slot) {
		clear(x[:len(lu.slot)])
	}
	for slot, node := range lu.nodes {
		x[node] = y[slot]
	}
	return AllFinite(y)
}
