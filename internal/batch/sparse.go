package batch

import (
	"unsafe"

	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/proj"
)

const sparseFields = fieldOffset + 1

// A slab has one entry from each row of a chunk. Zeros pad the rows that are shorter than the chunk's longest.
type slab struct {
	values  [narrow]float64
	columns [narrow]uint32
}

const (
	slabBytes = unsafe.Sizeof(slab{})
	slabSize  = int(slabBytes / unsafe.Sizeof(0.0))
	// lastSlab is set in the last column of a chunk's last slab.
	lastSlab = 1 << 31
)

// Sparse iterates on boxes with F(x) = Mx + q for a sparse M. A block's rows are the tail of its
// record, in sliced ELLPACK form, so a large problem reads one run of memory and the entries of x that it names.
type Sparse struct {
	records
	mapping   affine
	objective Separable
	x         []float64 // a copy of all variables without gaps, and padding after them
}

// NewSparse is for sets that are described as boxes. It calls mapping and objective for their data at each restart.
func NewSparse(sets []proj.Set, mapping Affine, objective Separable, draws Draws, store *arena.Arena) *Sparse {
	m, _ := mapping()
	tail := func(first, size int) int {
		slabs := 0
		for chunk := first; chunk < first+size; chunk += narrow {
			longest := 1
			for i := chunk; i < min(chunk+narrow, first+size); i++ {
				_, row := m.Row(i)
				longest = max(longest, len(row))
			}
			slabs += longest
		}
		return roundUp(slabs, 2) * slabSize // an even number keeps the next record aligned
	}
	n, _ := m.Shape()
	return &Sparse{
		records: newRecords(sets, draws, narrow, sparseFields, tail, store),
		mapping: affine{data: mapping}, objective: objective, x: aligned(store, n+narrow),
	}
}

func (a *Sparse) slabs(block int) []slab {
	s := &a.spans[block]
	tail := a.values[s.tail:s.end]
	return unsafe.Slice((*slab)(unsafe.Pointer(&tail[0])), len(tail)/slabSize)
}

// Restart begins at x with an empty average, and rereads the problem's data.
// It reports whether the sets are still of the kind that the kernel needs.
func (a *Sparse) Restart(x []float64) (suits bool) {
	if !a.restart(x, IsBox) {
		return false
	}
	a.setObjective(a.objective)
	copy(a.x, x)
	_, q := a.mapping.data()
	a.scatter(fieldOffset, q)
	if a.mapping.revised() {
		for block := range a.spans {
			a.setRows(block)
		}
	}
	return true
}

func (a *Sparse) setRows(block int) {
	s, slabs := a.spans[block], a.slabs(block)
	for i := range slabs { // padding names a variable that is in the cache anyway
		first := uint32(s.first)
		slabs[i] = slab{columns: [narrow]uint32{first, first, first, first}}
	}
	for chunk := 0; chunk < s.size; chunk += narrow {
		longest := 1
		for lane := range min(narrow, s.size-chunk) {
			columns, values := a.mapping.matrix.Row(s.first + chunk + lane)
			for i, column := range columns {
				slabs[i].columns[lane], slabs[i].values[lane] = uint32(column), values[i]
			}
			longest = max(longest, len(columns))
		}
		slabs[longest-1].columns[narrow-1] |= lastSlab
		slabs = slabs[longest:]
	}
}

// Refresh does nothing, since F is computed anew in each iteration.
func (*Sparse) Refresh() {}

// Run does the iterations from ≤ k < to of the batch. It returns to, or the k whose step was not finite.
func (a *Sparse) Run(from, to int) (reached int) { return runSparse(a, from, to) }

func runSparseGo(a *Sparse, from, to int) (reached int) {
	for k := from; k < to; k++ {
		block := int(a.draws.Blocks[k])
		total := a.accumulate(block, k)
		_, v := a.record(block)
		s, slabs, finite := a.spans[block], a.slabs(block), true
		for chunk := 0; chunk < s.size; chunk += narrow {
			var products [narrow]float64
			for last := false; !last; slabs = slabs[1:] {
				for lane, column := range slabs[0].columns {
					products[lane] += slabs[0].values[lane] * a.x[column&^lastSlab]
					last = column&lastSlab != 0
				}
			}
			for lane, product := range products[:min(narrow, s.size-chunk)] {
				finite = a.stepInBox(v, chunk+lane, k, product+*v.at(fieldOffset, chunk+lane)) && finite
			}
		}
		if !finite {
			return k
		}
		v.get(a.x[s.first:][:s.size], fieldX)
		a.totalWeight = total
	}
	return to
}
