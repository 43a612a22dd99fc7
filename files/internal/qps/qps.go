// Package qps reads linear and quadratic programs in the MPS format and its
// extension QPS, with fixed or free fields.
package qps

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
)

// Program is: minimize or maximize Constant + Linearᵀx + ½xᵀQx subject to
// RowLower ≤ Ax ≤ RowUpper and Lower ≤ x ≤ Upper.
type Program struct {
	RowNames, ColumnNames []string

	Maximize bool
	Constant float64
	Linear   []float64
	Q        Entries // both triangles

	A                  Entries
	RowLower, RowUpper []float64
	Lower, Upper       []float64

	// Warnings tell of choices that other readers make differently.
	Warnings []string
}

// Entries are those of a sparse matrix, each given once, in no particular order.
type Entries struct {
	Row, Column []int
	Value       []float64
}

func (e *Entries) add(row, column int, value float64) {
	e.Row, e.Column, e.Value = append(e.Row, row), append(e.Column, column), append(e.Value, value)
}

// Parse reads a program from text with "\n" line ends. Nothing in a file says
// which format it has, so the free one is tried first, and then the fixed one,
// in which names may hold spaces. If both fail, the one that got further explains why.
func Parse(text string) (*Program, error) {
	free := newParser(strings.Fields)
	program, err := free.parse(text)
	if err == nil && free.onlyBounded == 0 {
		return program, nil
	}
	fixed := newParser(fixedFields)
	other, fixedErr := fixed.parse(text)
	switch {
	case err == nil && (fixedErr != nil || fixed.onlyBounded > 0):
		return program, nil
	case fixedErr == nil || fixed.line > free.line: // also when half of a name passed for a column that only BOUNDS has
		return other, fixedErr
	}
	return nil, err
}

// parser holds what the sections have said so far.
type parser struct {
	Program
	comments
	split   func(line string) []string
	line    int
	section string

	senseGiven    bool // by OBJSENSE
	objectiveName string
	rows          []row
	rowIndex      map[string]int
	columnIndex   map[string]int
	latecomers    []latecomer
	onlyBounded   int // how many latecomers occur in BOUNDS alone
	lowerGiven    []bool
	setNames      map[string]string // by section
	skippedSets   map[string]bool   // by section
	coefficients  map[[2]int]bool   // the rows and columns met in COLUMNS
	curvature     map[[2]int]float64
}

func newParser(split func(string) []string) *parser {
	return &parser{
		split: split, rowIndex: map[string]int{}, columnIndex: map[string]int{}, setNames: map[string]string{},
		skippedSets: map[string]bool{}, coefficients: map[[2]int]bool{}, curvature: map[[2]int]float64{},
	}
}

func (p *parser) parse(text string) (*Program, error) {
	for text != "" {
		var line string
		line, text, _ = strings.Cut(text, "\n")
		p.line++
		if err := p.readLine(line); err != nil {
			return nil, fmt.Errorf("line %d: %w", p.line, err)
		}
	}
	p.line++
	if p.section != "ENDATA" {
		return nil, errors.New("ENDATA is missing: the file may be cut short")
	}
	if len(p.ColumnNames) == 0 {
		return nil, errors.New("COLUMNS: a program needs at least one")
	}
	if err := cmp.Or(p.checkLatecomers(), p.finishRows(), p.finishBounds(), p.checkSymmetry()); err != nil {
		return nil, err
	}
	p.heedComments()
	program := p.Program
	return &program, nil
}

func (p *parser) warn(format string, arguments ...any) {
	p.Warnings = append(p.Warnings, fmt.Sprintf(format, arguments...))
}
