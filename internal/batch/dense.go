package batch

import (
	"github.com/equisel/equisel/internal/arena"
	"github.com/equisel/equisel/proj"
)

// Dense iterates on boxes with F(x) = Mx + q for a dense M. It keeps F current by adding
// a column of M for each variable that moves, so one that stays at a bound costs next to nothing.
type Dense struct {
	records
	source    affine
	objective Separable

	mapping []float64 // F(x), padded
	columns []float64 // of M, each padded to height
	height  int

	changes []float64 // of x in the last step; scratch between calls
	moved   []int32   // the variables whose change is not zero
}

// NewDense is for sets that are described as boxes. It calls mapping and objective for their data at each restart.
func NewDense(sets []proj.Set, mapping Affine, objective Separable, draws Draws, store *arena.Arena) *Dense {
	a := &Dense{records: newRecords(sets, draws, narrow, commonFields, nil, store), source: affine{data: mapping}, objective: objective}
	n, largest := 0, 0
	for _, s := range a.spans {
		n, largest = n+s.size, max(largest, s.size)
	}
	a.height = roundUp(n, lineEntries)
	a.columns = aligned(store, n*a.height)
	// The last block's padding reaches past its variables.
	a.mapping, a.changes = aligned(store, a.height+narrow), aligned(store, a.height+narrow)
	a.moved = store.Ints(largest)
	return a
}

// Restart begins at x with an empty average, and rereads the problem's data.
// It reports whether the sets are still of the kind that the kernel needs.
func (a *Dense) Restart(x []float64) (suits bool) {
	if !a.restart(x, IsBox) {
		return false
	}
	a.setObjective(a.objective)
	if a.source.revised() {
		a.transpose(a.source.matrix.Values(), len(x))
	}
	a.Refresh()
	return true
}

// transpose takes a few rows at a time, so that it fills whole cache lines.
func (a *Dense) transpose(rows []float64, n int) {
	for first := 0; first < n; first += lineEntries {
		for j := range n {
			line := a.columns[j*a.height:][first:min(first+lineEntries, n)]
			for i := range line {
				line[i] = rows[(first+i)*n+j]
			}
		}
	}
}

// Refresh computes F anew, which removes the rounding that its updates have gathered.
func (a *Dense) Refresh() {
	m, q := a.source.data()
	n, _ := m.Shape()
	x := a.changes[:n]
	for i, s := range a.spans {
		_, variables := a.record(i)
		variables.get(x[s.first:][:s.size], fieldX)
	}
	clear(a.mapping[n:])
	m.MultiplyRows(a.mapping[:n], x, q, 0)
}

// Run does the iterations from ≤ k < to of the batch. It returns to, or the k whose step was not finite.
func (a *Dense) Run(from, to int) (reached int) { return runDense(a, from, to) }

func runDenseGo(a *Dense, from, to int) (reached int) {
	for k := from; k < to; k++ {
		block := int(a.draws.Blocks[k])
		total := a.accumulate(block, k)
		_, v := a.record(block)
		first, moved, finite := a.spans[block].first, a.moved[:0], true
		for j := range a.spans[block].size {
			x := *v.at(fieldX, j)
			finite = a.stepInBox(v, j, k, a.mapping[first+j]) && finite
			if a.changes[first+j] = *v.at(fieldX, j) - x; a.changes[first+j] != 0 {
				moved = append(moved, int32(first+j))
			}
		}
		if !finite {
			return k
		}
		for _, j := range moved {
			for i, entry := range a.columns[int(j)*a.height:][:a.height] {
				a.mapping[i] += a.changes[j] * entry
			}
		}
		a.totalWeight = total
	}
	return to
}
