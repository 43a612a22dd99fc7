package main

import (
	"errors"
	"math"
	"time"

	"github.com/equisel/equisel/blocks"
	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/files"
	"github.com/equisel/equisel/model"
	"github.com/equisel/equisel/proj"
)

// program is a QPS or MPS file as plain arrays, so that every solver is given the same data.
type program struct {
	Hessian  entries   `json:"hessian"`
	Linear   []float64 `json:"linear"`
	Constant float64   `json:"constant"`
	Lower    []float64 `json:"lower"`
	Upper    []float64 `json:"upper"`
	Rows     entries   `json:"rows"`
	Low      []float64 `json:"low"`
	High     []float64 `json:"high"`
}

type entries struct {
	Row    []int     `json:"row,omitempty"`
	Column []int     `json:"col,omitempty"`
	Value  []float64 `json:"value,omitempty"`
}

func entriesOf(m *blocks.Matrix, diagonal []float64) (e entries) {
	for i, value := range diagonal {
		if value != 0 {
			e.Row, e.Column, e.Value = append(e.Row, i), append(e.Column, i), append(e.Value, value)
		}
	}
	if m == nil {
		return e
	}
	rows, _ := m.Shape()
	for i := range rows {
		columns, values := m.Row(i)
		for k, j := range columns {
			e.Row, e.Column, e.Value = append(e.Row, i), append(e.Column, int(j)), append(e.Value, values[k])
		}
	}
	return e
}

// finite puts the largest number for infinity, which JSON lacks.
func finite(bounds []float64) []float64 {
	clamped := make([]float64, len(bounds))
	for i, bound := range bounds {
		clamped[i] = min(max(bound, -math.MaxFloat64), math.MaxFloat64)
	}
	return clamped
}

func loadProgram(path string) (core.Problem, error) {
	file, err := files.Load(path)
	if err != nil {
		return core.Problem{}, err
	}
	if !file.Program {
		return core.Problem{}, errors.New(path + ": not a QPS or MPS file")
	}
	return file.Problem, nil
}

func exportProgram(path string) (*program, error) {
	problem, err := loadProgram(path)
	if err != nil {
		return nil, err
	}
	f, box := problem.Objective.(*model.Quadratic), problem.Blocks[0].(proj.Described).Describe()
	hessian, diagonal, linear := f.Quadratic()
	rows, low, high := problem.Mapping.(*model.Constraints).Rows()
	return &program{
		Hessian: entriesOf(hessian, diagonal), Linear: linear, Constant: f.Constant(), Lower: finite(box.Lower), Upper: finite(box.Upper),
		Rows: entriesOf(rows, nil), Low: finite(low), High: finite(high),
	}, nil
}

// verdict is how a program's solve ended, which the caller judges, and the median time.
type verdict struct {
	Status string    `json:"status"`
	X      []float64 `json:"x"`
	Ray    []float64 `json:"ray"`
	Total  float64   `json:"total"`
}

// timeProgram counts the constructors with their checks, and core.Solve with its set-up. The rows
// are hard, as they are for the peers, so a solve ends with the proof that they conflict.
func timeProgram(path, timeLimit string, leastNorm bool) (*verdict, error) {
	limit, err := time.ParseDuration(timeLimit)
	if err != nil {
		return nil, err
	}
	original, err := loadProgram(path)
	if err != nil {
		return nil, err
	}
	var v verdict
	var times samples
	build := rebuilder(original)
	err = repeat(func() error {
		began := time.Now()
		problem, err := build()
		if err != nil {
			return err
		}
		if problem.Shared, problem.Mapping = problem.Mapping.(core.RowMapping), nil; leastNorm {
			problem = problem.LeastNorm()
		}
		result, err := core.Solve(problem, core.Options{TimeLimit: limit})
		if err != nil {
			return err
		}
		times.since(began)
		v = verdict{result.Status.String(), result.X, result.FarkasRay, times.median()}
		return nil
	})
	return &v, err
}
