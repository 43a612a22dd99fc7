package main

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/files"
	"github.com/equisel/equisel/internal/textfile"
)

func solve(arguments []string, c console) error {
	r, err := parseRequest(arguments)
	if err != nil {
		return err
	}
	readBegan := time.Now()
	file, err := r.load(c)
	if err != nil {
		return err
	}
	reading := time.Since(readBegan)
	file.Warnings = append(r.warnings, file.Warnings...)
	for _, warning := range file.Warnings {
		c.complain("warning: " + warning)
	}

	course := &history{file: file, display: newProgress(c.err)}
	if r.verbose {
		course.display = newIterationLog(c.err, course, r.options)
	}
	if course.display != nil || r.trace != "" || r.plot != "" {
		r.options.Observer = func(result *core.Result) { course.observe(r.withoutSelection(file, result)) }
	}
	problem, err := r.problem(file)
	if err != nil {
		return err
	}
	setupBegan := time.Now()
	solver, err := core.NewSolver(problem, r.options)
	if err != nil {
		return err
	}
	setup := time.Since(setupBegan)

	release := cancelOnInterrupt(solver)
	course.began = time.Now()
	result := r.withoutSelection(file, r.runSolver(solver))
	solving := time.Since(course.began)
	release()
	course.finish(result)

	answer := newReport(file, r.options.Method, result)
	answer.ReadSeconds, answer.SetupSeconds, answer.SolveSeconds = reading.Seconds(), setup.Seconds(), solving.Seconds()
	if err := r.deliver(answer, course, c); err != nil {
		return err
	}
	if answer.Status != core.Solved.String() {
		return errUnsolved
	}
	return nil
}

func (r *request) load(c console) (*files.File, error) {
	if r.path == "-" {
		return files.Read(c.in, r.inputName())
	}
	return files.Load(r.path)
}

func (r *request) inputName() string {
	if r.path == "-" {
		return "standard input"
	}
	return filepath.Base(r.path)
}

func (r *request) runSolver(solver *core.Solver) *core.Result {
	if r.iterations.given {
		return solver.Step(r.iterations.value)
	}
	return solver.Solve()
}

// cancelOnInterrupt makes the first Ctrl-C or SIGTERM cancel the solve. A second ends the process.
func cancelOnInterrupt(solver *core.Solver) (release func()) {
	interrupted, release := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(interrupted, func() {
		release()
		solver.Cancel()
	})
	return release
}

// deliver produces every output that it can, whichever of them fail.
func (r *request) deliver(answer *report, course *history, c console) error {
	var failures []error
	if r.solution != "" {
		failures = append(failures, writeCSV(r.solution, answer.solutionTable()))
	}
	if r.trace != "" {
		failures = append(failures, writeCSV(r.trace, course.table()))
	}
	if r.plot != "" {
		title := fmt.Sprintf("%s by %s: %s", r.inputName(), answer.Method, answer.Status)
		failures = append(failures, course.figure(title, answer.bound()).Save(r.plot))
	}
	if r.json {
		return errors.Join(append(failures, json.NewEncoder(c.out).Encode(answer))...)
	}
	_, err := io.WriteString(c.out, answer.summary())
	return errors.Join(append(failures, err)...)
}

func writeCSV(path string, table [][]string) error {
	return textfile.Write(path, func(w io.Writer) error { return csv.NewWriter(w).WriteAll(table) })
}
