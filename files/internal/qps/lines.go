package qps

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/equisel/equisel/internal/textfile"
)

// sections gives the reader of each section's lines.
var sections = map[string]func(*parser, []string) error{
	"NAME":     nil,
	"OBJSENSE": (*parser).readSense,
	"OBJNAME":  (*parser).readObjectiveName,
	"ROWS":     (*parser).readRow,
	"LAZYCONS": (*parser).readRow, // rows that a solver may look at late, but must meet
	"COLUMNS":  (*parser).readColumn,
	"RHS":      (*parser).readSide,
	"RANGES":   (*parser).readSide,
	"BOUNDS":   (*parser).readBound,
	"QUADOBJ":  (*parser).readCurvature,
	"QSECTION": (*parser).readCurvature,
	"QMATRIX":  (*parser).readCurvature,
	"ENDATA":   nil,
}

// unsupported names what the sections of other kinds of program hold.
var unsupported = map[string]string{
	"QCMATRIX":   "quadratic constraints",
	"CSECTION":   "cone constraints",
	"SOS":        "special ordered sets",
	"INDICATORS": "indicator constraints",
	"GENCONS":    "general constraints",
	"PWLOBJ":     "piecewise linear objectives",
}

func (p *parser) readLine(line string) error {
	words := strings.Fields(line)
	switch {
	case len(words) == 0:
		return nil
	case line[0] == '*' || words[0] == "*" || isSenseComment(words):
		p.readComment(words)
		return nil
	case p.section == "ENDATA":
		return errors.New("there is more after ENDATA")
	case p.isHeader(words):
		return p.beginSection(strings.ToUpper(words[0]), words[1:])
	case sections[p.section] == nil:
		return fmt.Errorf("expected a section of an MPS file, such as NAME or ROWS, but found %s", textfile.Quote(line))
	case len(words) == 1 && p.section != "OBJSENSE" && p.section != "OBJNAME":
		return fmt.Errorf("%s is not a known section", textfile.Quote(words[0]))
	}
	fields := p.split(line)
	if comment := slices.Index(fields, "$"); comment >= 2 {
		fields = fields[:comment]
	}
	if len(fields) == 0 {
		return errors.New("the fields are not in their fixed columns")
	}
	return sections[p.section](p, fields)
}

// isHeader goes by the words of a line and not by its indentation, which editors
// change. A line of data may begin with a name such as RHS, but has at least three words.
func (p *parser) isHeader(words []string) bool {
	if len(words) > 2 && p.section != "" && p.section != "OBJSENSE" { // which may precede a NAME of many words
		return false
	}
	keyword := strings.ToUpper(words[0])
	_, known := sections[keyword]
	return known || unsupported[keyword] != ""
}

func (p *parser) beginSection(keyword string, rest []string) error {
	if what := unsupported[keyword]; what != "" {
		return fmt.Errorf("%s: %s are not supported", keyword, what)
	}
	p.section = keyword
	switch {
	case len(rest) == 0 || keyword == "NAME" || keyword == "LAZYCONS": // Gurobi adds how lazy
		return nil
	case keyword == "OBJSENSE" || keyword == "OBJNAME":
		return sections[keyword](p, rest)
	case keyword == "QSECTION" && rest[0] == p.objectiveName:
		return nil
	case keyword == "QSECTION":
		return fmt.Errorf("QSECTION %s: quadratic constraints are not supported", textfile.Quote(rest[0]))
	}
	return fmt.Errorf("%s is followed by %s: too much for a header, too little for data", keyword, textfile.Quote(rest[0]))
}

// fixedFields returns the fields that are not blank, or nil if a name overruns its columns.
func fixedFields(line string) []string {
	// A field lies in [start, end), counting from 0, and [end, next) must be blank.
	spans := [...]struct{ start, end, next int }{{0, 4, 4}, {4, 12, 14}, {14, 22, 23}, {23, 39, 39}, {39, 47, 48}, {48, 72, 72}}
	characters := []rune(line)
	cut := func(start, end int) string {
		return strings.TrimSpace(string(characters[min(start, len(characters)):min(end, len(characters))]))
	}
	var fields []string
	for _, span := range spans {
		if cut(span.end, span.next) != "" {
			return nil
		}
		if field := cut(span.start, span.end); field != "" {
			fields = append(fields, field)
		}
	}
	return fields
}

func (p *parser) wrongFields(expected string, fields []string) error {
	return fmt.Errorf("%s: expected %s, but found %s", p.section, expected, textfile.Quote(strings.Join(fields, " ")))
}

// usesSet reports whether a set of right-hand sides, ranges or bounds is the first of its section, which alone counts.
func (p *parser) usesSet(name string) bool {
	first, met := p.setNames[p.section]
	if !met {
		p.setNames[p.section] = name
	} else if name != first && !p.skippedSets[p.section] {
		p.skippedSets[p.section] = true
		p.warn("%s: only the first set, %s, is used; %s and any others are ignored", p.section, textfile.Quote(first), textfile.Quote(name))
	}
	return !met || name == first
}

func coefficient(word string) (float64, error) {
	value, err := textfile.Number(word)
	if math.IsInf(value, 0) {
		return 0, fmt.Errorf("a coefficient must be finite, not %s", textfile.Quote(word))
	}
	return value, err
}

// limit reads a bound, a right-hand side or a range, for which 1e30 stands for infinity.
func limit(word string) (float64, error) {
	const infinite = 1e30
	value, err := textfile.Number(word)
	if math.Abs(value) >= infinite {
		value *= math.Inf(1)
	}
	return value, err
}
