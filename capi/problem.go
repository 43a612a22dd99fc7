package main

// #include "bridge.h"
import "C"

import (
	"unsafe"

	"github.com/equisel/equisel/capi/internal/foreign"
)

// matrix views a matrix, or returns nil for NULL.
func matrix(m *C.equisel_matrix) *foreign.Matrix {
	if m == nil {
		return nil
	}
	view := &foreign.Matrix{Rows: integer(m.rows), Columns: integer(m.columns)}
	if m.count == 0 {
		return view
	}
	view.Values = foreign.Slice((*float64)(m.values), int64(m.count))
	if m.row != nil || m.column != nil {
		view.Row = foreign.Slice((*int32)(m.row), int64(m.count))
		view.Column = foreign.Slice((*int32)(m.column), int64(m.count))
	}
	return view
}

func requiredMatrix(m *C.equisel_matrix) *foreign.Matrix { return foreign.Require(matrix(m)) }

//export equiselProblemNew
func equiselProblemNew(problem *C.equiselToken) C.equisel_error {
	return serve(func() error {
		foreign.Require(problem)
		*problem = C.equiselToken(foreign.NewProblem())
		return nil
	})
}

//export equiselProblemFree
func equiselProblemFree(problem C.equiselToken) C.equisel_error {
	return serve(foreign.Problem(problem).Free)
}

//export equiselSetStart
func equiselSetStart(problem C.equiselToken, x C.equiselArray) C.equisel_error {
	return serve(func() error { return foreign.Problem(problem).SetStart(floats(x)) })
}

//export equiselAddFree
func equiselAddFree(problem C.equiselToken, size C.int64_t) C.equisel_error {
	return serve(func() error { return foreign.Problem(problem).AddFree(integer(size)) })
}

//export equiselAddNonnegative
func equiselAddNonnegative(problem C.equiselToken, size C.int64_t) C.equisel_error {
	return serve(func() error { return foreign.Problem(problem).AddNonnegative(integer(size)) })
}

//export equiselAddBox
func equiselAddBox(problem C.equiselToken, lower, upper C.equiselArray) C.equisel_error {
	return serve(func() error { return foreign.Problem(problem).AddBox(floats(lower), floats(upper)) })
}

//export equiselAddSimplex
func equiselAddSimplex(problem C.equiselToken, size C.int64_t, total float64) C.equisel_error {
	return serve(func() error { return foreign.Problem(problem).AddSimplex(integer(size), total) })
}

//export equiselAddBall
func equiselAddBall(problem C.equiselToken, center C.equiselArray, radius float64) C.equisel_error {
	return serve(func() error { return foreign.Problem(problem).AddBall(floats(center), radius) })
}

//export equiselAddL1Ball
func equiselAddL1Ball(problem C.equiselToken, center C.equiselArray, radius float64) C.equisel_error {
	return serve(func() error { return foreign.Problem(problem).AddL1Ball(floats(center), radius) })
}

//export equiselAddHalfspace
func equiselAddHalfspace(problem C.equiselToken, normal C.equiselArray, offset float64) C.equisel_error {
	return serve(func() error { return foreign.Problem(problem).AddHalfspace(floats(normal), offset) })
}

//export equiselAddBoxHyperplane
func equiselAddBoxHyperplane(problem C.equiselToken, lower, upper, normal C.equiselArray, offset float64) C.equisel_error {
	return serve(func() error {
		return foreign.Problem(problem).AddBoxHyperplane(floats(lower), floats(upper), floats(normal), offset)
	})
}

//export equiselAddSecondOrderCone
func equiselAddSecondOrderCone(problem C.equiselToken, size C.int64_t) C.equisel_error {
	return serve(func() error { return foreign.Problem(problem).AddSecondOrderCone(integer(size)) })
}

//export equiselSetShared
func equiselSetShared(problem C.equiselToken, a *C.equisel_matrix, lower, upper C.equiselArray) C.equisel_error {
	return serve(func() error {
		return foreign.Problem(problem).SetShared(requiredMatrix(a), floats(lower), floats(upper))
	})
}

//export equiselSetAffine
func equiselSetAffine(problem C.equiselToken, m *C.equisel_matrix, offset C.equiselArray) C.equisel_error {
	return serve(func() error { return foreign.Problem(problem).SetAffine(requiredMatrix(m), floats(offset)) })
}

//export equiselSetConstraints
func equiselSetConstraints(problem C.equiselToken, a *C.equisel_matrix, lower, upper C.equiselArray) C.equisel_error {
	return serve(func() error {
		return foreign.Problem(problem).SetConstraints(requiredMatrix(a), floats(lower), floats(upper))
	})
}

//export equiselSetCournot
func equiselSetCournot(problem C.equiselToken, cost, alpha, beta C.equiselArray, sigma float64) C.equisel_error {
	return serve(func() error {
		return foreign.Problem(problem).SetCournot(floats(cost), floats(alpha), floats(beta), sigma)
	})
}

//export equiselSetQuadratic
func equiselSetQuadratic(problem C.equiselToken, p *C.equisel_matrix, diagonal, linear C.equiselArray, constant float64) C.equisel_error {
	return serve(func() error {
		return foreign.Problem(problem).SetQuadratic(
			matrix(p), optional[float64](diagonal), optional[float64](linear), integer(linear.count), constant)
	})
}

//export equiselSetL1
func equiselSetL1(problem C.equiselToken, weights C.equiselArray) C.equisel_error {
	return serve(func() error { return foreign.Problem(problem).SetL1(floats(weights)) })
}

//export equiselSetMaxAffine
func equiselSetMaxAffine(problem C.equiselToken, c *C.equisel_matrix, offset C.equiselArray) C.equisel_error {
	return serve(func() error { return foreign.Problem(problem).SetMaxAffine(requiredMatrix(c), floats(offset)) })
}

//export equiselSetEntropy
func equiselSetEntropy(problem C.equiselToken, reference C.equiselArray) C.equisel_error {
	return serve(func() error { return foreign.Problem(problem).SetEntropy(floats(reference)) })
}

//export equiselSetViolation
func equiselSetViolation(problem C.equiselToken, a *C.equisel_matrix, lower, upper C.equiselArray) C.equisel_error {
	return serve(func() error {
		return foreign.Problem(problem).SetViolation(requiredMatrix(a), floats(lower), floats(upper))
	})
}

//export equiselSetTotalCost
func equiselSetTotalCost(problem C.equiselToken) C.equisel_error {
	return serve(foreign.Problem(problem).SetTotalCost)
}

//export equiselSetWorstCost
func equiselSetWorstCost(problem C.equiselToken) C.equisel_error {
	return serve(foreign.Problem(problem).SetWorstCost)
}

// serveMove is serve for a call that makes f a numbered part.
func serveMove(part *C.int64_t, move func() (int, error)) C.equisel_error {
	return serve(func() error {
		number, err := move()
		if err == nil {
			put(part, C.int64_t(number))
		}
		return err
	})
}

//export equiselAddPriority
func equiselAddPriority(problem C.equiselToken, part *C.int64_t) C.equisel_error {
	return serveMove(part, foreign.Problem(problem).AddPriority)
}

//export equiselAddTerm
func equiselAddTerm(problem C.equiselToken, part *C.int64_t) C.equisel_error {
	return serveMove(part, foreign.Problem(problem).AddTerm)
}

//export equiselSetSum
func equiselSetSum(problem C.equiselToken, terms C.int64_t) C.equisel_error {
	return serve(func() error { return foreign.Problem(problem).SetSum(integer(terms)) })
}

//export equiselUpdate
func equiselUpdate(problem C.equiselToken, part C.int64_t, field C.equisel_field, values C.equiselArray) C.equisel_error {
	return serve(func() error {
		return foreign.Problem(problem).Update(integer(part), foreign.Field(field), floats(values))
	})
}

//export equiselUpdateBounds
func equiselUpdateBounds(problem C.equiselToken, part C.int64_t, lower, upper C.equiselArray) C.equisel_error {
	return serve(func() error {
		return foreign.Problem(problem).UpdateBounds(integer(part), floats(lower), floats(upper))
	})
}

//export equiselUpdateFields
func equiselUpdateFields(problem C.equiselToken, part C.int64_t, list C.equiselArray) C.equisel_error {
	return serve(func() error {
		var changes foreign.Changes
		given := slice[C.equisel_change](list)
		for i := range given {
			values := member((**float64)(unsafe.Pointer(&given[i].values)), given[i].count)
			if err := changes.Add(foreign.Field(given[i].field), values); err != nil {
				return err
			}
		}
		return foreign.Problem(problem).UpdateFields(integer(part), &changes)
	})
}
