package linalg

import "github.com/equisel/equisel/internal/arena"

// pivotedSize is the most nodes that can be factored as one dense matrix, in a tenth of a second.
const pivotedSize = 1600

// LU holds the factors of one matrix at a time. It allocates nothing once made, unless its arena is lazy.
type LU struct {
	starts, columns []int32 // the matrix's pattern
	order, position []int32 // the node at each position, and the inverse
	// slot maps a position to itself in the head, to its row of the compacted
	// dense matrix in the tail, and to none if the node is dropped.
	slot     []int32
	tailSlot []int32 // the slot of each node of the tail, and none for the head's
	head     sparseHead
	split    int // the size of the head in the last factorization
	tail     denseLU
	permuted []float64 // the right-hand side by position
	compact  []float64 // its tail by slot
	lazy     bool
}

// NewLU takes the storage of a factorization from the arena, which keeps the pattern too.
func (p *Plan) NewLU(store *arena.Arena) *LU {
	n := len(p.order)
	lu := &LU{
		starts: store.Keep(p.starts), columns: store.Keep(p.columns),
		order: store.Keep(p.order), position: store.Ints(n), slot: store.Ints(n),
		tailSlot: store.Ints(n), head: newSparseHead(p, store), permuted: store.Floats(n),
	}
	capacity := max(n-lu.head.size, min(n, pivotedSize))
	lu.compact, lu.lazy = store.Floats(capacity), store.Lazy
	if lu.lazy {
		capacity = max(n-lu.head.size, min(n, smallTail))
	}
	lu.tail = newDenseLU(capacity, store)
	invert(lu.position, lu.order)
	return lu
}

// Pattern returns views of the matrix's pattern, as the arena keeps it.
func (lu *LU) Pattern() (starts, columns []int32) { return lu.starts, lu.columns }

// IsPivoted reports whether the last factorization had no sparse head, and so was stable.
func (lu *LU) IsPivoted() bool { return lu.split == 0 }

// Factor factors the matrix with the given values, in the order of the pattern.
// A nonzero dropped[i] deletes row and column i; dropped may be nil. A pivot
// lost to rounding is replaced by a small one, so a singular matrix is factored
// as a nearby regular one. Factor reports whether the factors are finite.
//
// If pivoted, and few enough nodes are kept, all of them go into the tail. That is slower, but stable.
func (lu *LU) Factor(values []float64, dropped []int32, pivoted bool) bool {
	count := len(lu.order)
	for _, flag := range dropped {
		if flag != 0 {
			count--
		}
	}
	if lu.split = lu.head.size; count <= smallTail || pivoted && count <= len(lu.compact) {
		lu.split = 0
	}
	kept := int32(0)
	for k, node := range lu.order {
		lu.tailSlot[node] = none
		switch {
		case dropped != nil && dropped[node] != 0:
			lu.slot[k] = none
		case k < lu.split:
			lu.slot[k] = int32(k)
		default:
			lu.slot[k], lu.tailSlot[node] = kept, kept
			kept++
		}
	}
	if lu.lazy && int(kept) > len(lu.tail.inverse) {
		lu.tail = newDenseLU(len(lu.compact), new(arena.Arena))
	}
	lu.tail.reset(int(kept))
	lu.loadTail(values)
	return (lu.split == 0 || lu.eliminateHead(values)) && lu.tail.factor()
}

// loadTail copies the entries that join two nodes of the tail.
func (lu *LU) loadTail(values []float64) {
	slots := lu.tailSlot
	for _, node := range lu.order[lu.split:] {
		slot := slots[node]
		if slot == none {
			continue
		}
		row, start, end := lu.tail.row(int(slot)), lu.starts[node], lu.starts[node+1]
		if lu.head.size == 0 && len(row) == len(lu.order) && int(end-start) == len(row) {
			copy(row, values[start:end]) // nothing is permuted, dropped or absent
			continue
		}
		entries := values[start:end]
		for i, column := range lu.columns[start:end] {
			if at := slots[column]; at != none {
				row[at] = entries[i]
			}
		}
	}
}

// Solve overwrites x with the solution for the right-hand side x, in which
// dropped entries are 0. It reports whether the solution is finite.
func (lu *LU) Solve(x []float64) bool {
	y, size := lu.permuted, lu.split
	for k, node := range lu.order {
		y[k] = 0
		if lu.slot[k] != none {
			y[k] = x[node]
		}
	}
	lu.head.forward(y, size)
	for k, slot := range lu.slot[size:] {
		if slot != none {
			lu.compact[slot] = y[size+k]
		}
	}
	lu.tail.solve(lu.compact[:lu.tail.size])
	for k, slot := range lu.slot[size:] {
		if slot != none {
			y[size+k] = lu.compact[slot]
		}
	}
	lu.head.backward(y, size)
	for k, node := range lu.order {
		x[node] = y[k]
	}
	return AllFinite(y)
}
