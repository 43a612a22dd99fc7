package planted

import "gonum.org/v1/gonum/mat"

// nonnegativeResidual returns the shortest target − Σ weightⱼ·columnⱼ with weights ≥ 0, by Lawson and
// Hanson's active-set method. Should that stop short, its weights are still ≥ 0, so it can only err upwards.
func nonnegativeResidual(columns []vector, target vector) vector {
	var used []vector
	var weights vector
	residual := target
	for range 10 * len(columns) {
		var best vector
		steepest := 1e-11 * max(1, target.largest())
		for _, column := range columns {
			if slope := column.dot(residual); slope > steepest {
				best, steepest = column, slope
			}
		}
		if best == nil {
			break
		}
		used, weights = append(used, best), append(weights, 0)
		for len(used) > 0 {
			free := leastSquares(used, target)
			if free == nil {
				return residual
			}
			step, blocking := 1.0, -1
			for j, weight := range free {
				if weight < 0 && weights[j] <= step*(weights[j]-weight) {
					step, blocking = weights[j]/(weights[j]-weight), j
				}
			}
			if weights = weights.plus(step, free.plus(-1, weights)); blocking < 0 {
				break
			}
			used, weights = append(used[:blocking], used[blocking+1:]...), append(weights[:blocking], weights[blocking+1:]...)
		}
		residual = target
		for j, column := range used {
			residual = residual.plus(-max(0, weights[j]), column)
		}
	}
	return residual
}

// leastSquares returns the weights of the columns, the least if they are dependent, or nil if that fails.
func leastSquares(columns []vector, target vector) vector {
	a := mat.NewDense(len(target), len(columns), nil)
	for j, column := range columns {
		a.SetCol(j, column)
	}
	var weights mat.VecDense
	var svd mat.SVD
	if !svd.Factorize(a, mat.SVDThin) {
		return nil
	}
	svd.SolveVecTo(&weights, mat.NewVecDense(len(target), target), svd.Rank(1e-12))
	return weights.RawVector().Data
}
