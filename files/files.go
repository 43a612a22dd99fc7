// Package files loads a problem from a JSON problem file, or from a linear or quadratic program
// in a QPS or MPS file, and saves one as JSON. docs/files.md describes the formats.
package files

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/textfile"
	"github.com/equisel/equisel/internal/warnings"
)

// File is the problem that a file holds, and what it takes to report on it in the file's own terms.
type File struct {
	// Problem is ready for [core.NewSolver]. Its parts have the concrete types of
	// packages proj and model, so that a type assertion reaches their update methods.
	Problem core.Problem
	// Program marks a linear or quadratic program, as from a QPS or MPS file. Its rows are
	// meant to hold, so it is infeasible when a result reports [core.Result.Conflict].
	Program bool
	// Maximize marks a program that maximizes. Problem minimizes the negated objective,
	// so negate a result's Objective, and its LowerBound to get an upper bound.
	Maximize bool
	// VariableNames name the entries of x, and RowNames the rows of the mapping or, if it has none,
	// the shared ones. They are nil if the file has no names.
	VariableNames, RowNames []string
	// Warnings tell of what was accepted but deserves the user's attention. They are
	// written for people, and their wording may change.
	Warnings []string
}

// Load reads the file at path, as [Read] does.
func Load(path string) (*File, error) {
	input, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = input.Close() }()
	return Read(input, path)
}

// Read reads all of r. The contents decide the format, and may be gzipped or in
// UTF-8, UTF-16 or UTF-32. An error begins with name, and gives the field or line at fault.
func Read(r io.Reader, name string) (*File, error) {
	file, err := parse(r, name)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	file.Warnings = append(file.Warnings, warnings.About(file.Problem.Objective, file.Problem.Priorities...)...)
	return file, nil
}

func parse(r io.Reader, name string) (*File, error) {
	text, err := textfile.Read(r)
	if err != nil {
		return nil, err
	}
	// The contents decide the format. The name only chooses the complaint about a file that is neither.
	switch contents := strings.TrimSpace(text); {
	case contents == "":
		return nil, errors.New("the file is empty")
	case strings.ContainsAny(contents[:1], "{[/"):
		return parseJSON(text)
	}
	file, err := parseProgram(text)
	if err != nil && strings.HasSuffix(strings.TrimSuffix(strings.ToLower(name), ".gz"), ".json") {
		return parseJSON(text)
	}
	return file, err
}
