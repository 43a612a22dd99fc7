package main

import (
	"errors"
	"slices"
	"time"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/files"
	"github.com/equisel/equisel/model"
)

// answer is one problem's result, which the caller judges, with its median times.
type answer struct {
	Status string    `json:"status"`
	X      []float64 `json:"x"`
	Total  float64   `json:"total"`
	Solve  float64   `json:"solve"`

	totals, solves samples
}

func (a *answer) record(result *core.Result) {
	if a.X == nil {
		a.Status, a.X = result.Status.String(), slices.Clone(result.X)
	}
}

func summarize(answers []answer) []answer {
	for i := range answers {
		answers[i].Total, answers[i].Solve = answers[i].totals.median(), answers[i].solves.median()
	}
	return answers
}

// A problem that is not solved in this time is listed as failing.
const patience = 10 * time.Second

// timeCold counts in the total everything from plain arrays to the answer: the
// constructors with their checks, and core.Solve. The solve alone is that of a Solver after Reset.
func timeCold(paths []string) ([]answer, error) {
	problems, err := loadAll(paths)
	if err != nil {
		return nil, err
	}
	builders := make([]func() (core.Problem, error), len(problems))
	solvers := make([]*core.Solver, len(problems))
	options := make([]core.Options, len(problems))
	for i, problem := range problems {
		builders[i] = rebuilder(problem)
		// Only a solve that needs the limit pays for reading the clock.
		trial, err := core.Solve(problem, core.Options{TimeLimit: patience})
		if err != nil {
			return nil, err
		}
		if trial.Status == core.TimeLimit {
			options[i].TimeLimit = time.Millisecond
		}
		if solvers[i], err = core.NewSolver(problem, options[i]); err != nil {
			return nil, err
		}
	}
	answers := make([]answer, len(problems))
	err = repeat(func() error {
		for i, build := range builders {
			began := time.Now()
			problem, err := build()
			if err != nil {
				return err
			}
			result, err := core.Solve(problem, options[i])
			if err != nil {
				return err
			}
			a := &answers[i]
			a.totals.since(began)
			a.record(result)

			for range 2 { // back to back, as the peers' solves are: the second is timed
				began = time.Now()
				solvers[i].Reset()
				solvers[i].Solve()
			}
			a.solves.since(began)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return summarize(answers), nil
}

// timeWarm counts the update of the rows' bounds and the solve that follows.
func timeWarm(paths []string) ([]answer, error) {
	problems, err := loadAll(paths)
	if err != nil {
		return nil, err
	}
	lower, upper := make([][]float64, len(problems)), make([][]float64, len(problems))
	for i, problem := range problems {
		rows, ok := problem.Mapping.(*model.Constraints)
		if !ok {
			return nil, errors.New(paths[i] + ": the mapping is not of type constraints")
		}
		_, low, high := rows.Rows()
		lower[i], upper[i] = slices.Clone(low), slices.Clone(high)
	}
	rows := problems[0].Mapping.(*model.Constraints)
	solver, err := core.NewSolver(problems[0], core.Options{})
	if err != nil {
		return nil, err
	}
	answers := make([]answer, len(problems))
	err = repeat(func() error {
		solver.Reset()
		for i := range answers {
			a, began := &answers[i], time.Now()
			if err := rows.SetBounds(lower[i], upper[i]); err != nil {
				return err
			}
			result := solver.Solve()
			a.totals.since(began)
			a.solves = a.totals
			a.record(result)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return summarize(answers), nil
}

func loadAll(paths []string) ([]core.Problem, error) {
	problems := make([]core.Problem, len(paths))
	for i, path := range paths {
		file, err := files.Load(path)
		if err != nil {
			return nil, err
		}
		problems[i] = file.Problem
	}
	return problems, nil
}
