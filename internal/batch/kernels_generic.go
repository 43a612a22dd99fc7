//go:build !amd64 || purego

package batch

func runDense(a *Dense, from, to int) (reached int) { return runDenseGo(a, from, to) }

func runSparse(a *Sparse, from, to int) (reached int) { return runSparseGo(a, from, to) }

func runAggregative(a *Aggregative, from, to int) (reached, reason int) {
	return runAggregativeGo(a, from, to)
}
