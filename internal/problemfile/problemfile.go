// Package problemfile reads a problem from a JSON problem file, or from a
// linear or quadratic program in a QPS or MPS file. See docs/files.md.
package problemfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/textfile"
)

// File is what a file says.
type File struct {
	// Problem holds the concrete types of packages proj and model, so that a type
	// assertion reaches their update methods.
	Problem core.Problem
	// Program marks a QPS or MPS file. Its rows are meant to hold, so a result
	// in which they conflict is no solution of it.
	Program bool
	// Maximize marks a program whose objective is the negative of the problem's.
	Maximize bool
	// RowNames and ColumnNames are a program's, for the rows of its mapping and for x.
	RowNames, ColumnNames []string
	// Warnings tell of what is allowed but deserves the user's attention.
	Warnings []string
}

// Load reads the file at path.
func Load(path string) (*File, error) {
	input, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = input.Close() }()
	return Read(input, path)
}

// Read reads a file of either format. The name begins every error message.
func Read(r io.Reader, name string) (*File, error) {
	file, err := parse(r, name)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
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
