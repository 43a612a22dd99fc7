package interior

// An aggregate has two nodes, its variable and its row, and the pattern joins both to all the
// variables in it. If the derivative turns out symmetric, the variable touches nothing but its row.
// Eliminating it beforehand halves the dense part of the factors, and so saves seven eighths of the work.

// condense eliminates such variables from the scaled matrix, and returns the nodes that the factors leave out.
func (n *newton) condense() []int32 {
	m := &n.matrix
	n.leaves = n.leaves[:0]
	if len(n.uppers) > 0 || n.form.Affine || n.nodes <= carefulSize {
		return n.dropped
	}
	for k := range n.weights {
		if n.weights[k] != 0 && !n.form.Levels[k].Symmetric {
			return n.dropped
		}
	}
	copy(n.omitted, n.dropped)
	for k := n.form.N; k < n.form.Variables; k++ {
		place, neighbours := int32(0), 0
		for e := m.Starts[k]; e < m.Starts[k+1] && n.dropped[k] == 0; e++ {
			if e != m.Diagonal[k] && n.dropped[m.Columns[e]] == 0 && n.scaled[e] != 0 {
				place, neighbours = e, neighbours+1
			}
		}
		if pivot := n.scaled[m.Diagonal[k]]; neighbours == 1 && n.isRow[m.Columns[place]] && pivot > 0 {
			n.scaled[m.Diagonal[m.Columns[place]]] += n.scaled[place] * n.scaled[place] / pivot // the pair is skew
			n.omitted[k], n.leaves = 1, append(n.leaves, int32(k), place)
		}
	}
	return n.omitted
}

// solveCondensed overwrites v with the solution of the scaled system, and reports whether that is finite.
func (n *newton) solveCondensed(v []float64) bool {
	m := &n.matrix
	for i := 0; i < len(n.leaves); i += 2 {
		k, place := n.leaves[i], n.leaves[i+1]
		n.leafValues[k] = v[k] / n.scaled[m.Diagonal[k]]
		v[m.Columns[place]] += n.scaled[place] * n.leafValues[k]
	}
	ok := n.lu.Solve(v)
	for i := 0; i < len(n.leaves); i += 2 {
		k, place := n.leaves[i], n.leaves[i+1]
		v[k] = n.leafValues[k] - n.scaled[place]*v[m.Columns[place]]/n.scaled[m.Diagonal[k]]
	}
	return ok
}
