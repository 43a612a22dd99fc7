package definite

import "github.com/equisel/equisel/blocks"

// narrowOrder returns a position for each variable that keeps the entries of m
// near the diagonal: the reverse of a breadth-first order, after Cuthill and McKee.
func narrowOrder(m *blocks.Matrix) []int32 {
	n, _ := m.Shape()
	position := make([]int32, n)
	if m.IsDense() {
		for i := range position {
			position[i] = int32(i)
		}
		return position
	}
	g := newGraph(m)
	seen := make([]bool, n)
	order := make([]int32, 0, n)
	for root := range seen {
		if seen[root] {
			continue
		}
		// A first search finds a far end of the component, for the second to start from.
		component := g.search(int32(root), seen, order)[len(order):]
		for _, i := range component {
			seen[i] = false
		}
		order = g.search(component[len(component)-1], seen, order)
	}
	for k, i := range order {
		position[i] = int32(n - 1 - k)
	}
	return position
}

// graph joins i and j if a matrix stores entry (i, j) or entry (j, i).
type graph struct {
	matrix       *blocks.Matrix
	starts, rows []int32 // the matrix's pattern, column by column
}

func newGraph(m *blocks.Matrix) graph {
	n, _ := m.Shape()
	starts, rows := make([]int32, n+1), make([]int32, len(m.Values()))
	for i := range n {
		columns, _ := m.Row(i)
		for _, j := range columns {
			starts[j]++
		}
	}
	for j := range n {
		starts[j+1] += starts[j] // for now, where the column ends
	}
	for i := n - 1; i >= 0; i-- {
		columns, _ := m.Row(i)
		for _, j := range columns {
			starts[j]--
			rows[starts[j]] = int32(i)
		}
	}
	return graph{m, starts, rows}
}

// search appends to order the variables connected to root, nearest first.
func (g graph) search(root int32, seen []bool, order []int32) []int32 {
	seen[root] = true
	order = append(order, root)
	for next := len(order) - 1; next < len(order) && len(order) < len(seen); next++ {
		i := order[next]
		columns, _ := g.matrix.Row(int(i))
		for _, neighbours := range [...][]int32{columns, g.rows[g.starts[i]:g.starts[i+1]]} {
			for _, j := range neighbours {
				if !seen[j] {
					seen[j] = true
					order = append(order, j)
				}
			}
		}
	}
	return order
}
