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
	graph := [2]*blocks.Matrix{m, m.Transposed()}
	seen := make([]bool, n)
	order := make([]int32, 0, n)
	for root := range seen {
		if seen[root] {
			continue
		}
		// A first search finds a far end of the component, for the second to start from.
		component := search(graph, int32(root), seen, order)[len(order):]
		for _, i := range component {
			seen[i] = false
		}
		order = search(graph, component[len(component)-1], seen, order)
	}
	for k, i := range order {
		position[i] = int32(n - 1 - k)
	}
	return position
}

// search appends to order the variables connected to root, nearest first.
func search(graph [2]*blocks.Matrix, root int32, seen []bool, order []int32) []int32 {
	seen[root] = true
	order = append(order, root)
	for next := len(order) - 1; next < len(order); next++ {
		for _, edges := range graph {
			neighbours, _ := edges.Row(int(order[next]))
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
