package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/files"
)

func editSegment(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(segment) }

// nearest asks for the point of [0, 1]² nearest to (2, 0.5), subject to rows.
func nearest(matrix, lower, upper string) string {
	return fmt.Sprintf(`{"version": 1, "blocks": [{"set": "box", "lower": [0, 0], "upper": [1, 1]}],
		"mapping": {"type": "constraints", "matrix": %s, "lower": %s, "upper": %s},
		"objective": {"type": "quadratic", "diagonal": [1, 1], "linear": [-2, -0.5]}}`, matrix, lower, upper)
}

func TestAwkwardProblemsGetTheRightAnswer(t *testing.T) {
	best := []float64{0.75, 0.25}
	for name, c := range map[string]struct {
		text     string
		x        []float64
		conflict bool
	}{
		"plain":             {text: segment, x: best},
		"small F":           {text: editSegment("1, 1", "1e-5, 1e-5", "-1", "-1e-5"), x: best},
		"small f":           {text: editSegment("1, 3", "1e-5, 3e-5"), x: best},
		"1e30":              {text: editSegment("[0]", "[-1e30]", "null", "1e30"), x: best},
		"Infinity":          {text: editSegment("[0]", "[-Infinity]", "null", `"inf"`), x: best},
		"equal bounds":      {text: editSegment(`[0], "upper": [1]`, `[0.5], "upper": [0.5]`), x: []float64{0.5, 0.5}},
		"far start":         {text: editSegment(`"version"`, `"start": [-5, 1e9], "version"`), x: best},
		"no rows":           {text: nearest("[]", "[]", "[]"), x: []float64{1, 0.5}},
		"zero row":          {text: nearest("[[0, 0]]", "[-1]", "[1]"), x: []float64{1, 0.5}},
		"zero row, 1e-17":   {text: nearest("[[0, 0], [1, 1]]", "[1e-17, null]", "[1, 1]"), x: []float64{1, 0}},
		"zero row, unmet":   {text: nearest("[[0, 0]]", "[1]", "[2]"), x: []float64{1, 0.5}, conflict: true},
		"conflicting rows":  {text: nearest("[[1, 0], [1, 0]]", "[0.6, null]", "[null, 0.2]"), x: []float64{0.4, 0.5}, conflict: true},
		"no f and no F":     {text: `{"version": 1, "blocks": [{"set": "simplex", "size": 1, "total": 3}]}`, x: []float64{3}},
		"one variable, MPS": {text: "ROWS\n N f\n G r\nCOLUMNS\n x f 1 r 2\nRHS\n r 3\nENDATA\n", x: []float64{1.5}},
		"no rows, MPS":      {text: "ROWS\n N f\nCOLUMNS\n x f -1\nBOUNDS\n UP x 4\nENDATA\n", x: []float64{4}},
	} {
		t.Run(name, func(t *testing.T) {
			p := solveText(t, c.text)
			assert.Equal(t, "solved", p.Status)
			assert.InDeltaSlice(t, c.x, p.X, 1e-5)
			assert.Equal(t, c.conflict, p.Conflict)
			assert.Equal(t, c.conflict, len(p.ConflictingRows) > 0)
		})
	}
}

func TestWrongDataIsRefusedByField(t *testing.T) {
	for text, field := range map[string]string{
		editSegment("[-1, -1]", "[-1, NaN]"):                            "mapping.offset[1]",
		editSegment("[[1, 1]", "[[Infinity, 1]"):                        "mapping.matrix[0][0]",
		editSegment("[[1, 1]", "[[-1, 1]"):                              "mapping.matrix",
		editSegment("[1, 3]", "[1, -1e-5]"):                             "objective.diagonal[1]",
		editSegment(`"diagonal": [1, 3]`, `"matrix": [[1,2],[2,1]]`):    "objective.matrix",
		editSegment(`"diagonal": [1, 3]`, `"matrix": [[2,1],[0,2]]`):    "symmetric",
		editSegment(`[0], "upper": [1]`, `[2], "upper": [1]`):           "blocks[0].lower[0]",
		editSegment(`[0], "upper": [null]`, `["inf"], "upper": [null]`): "blocks[1].lower[0]",
		editSegment("diagonal", "diagonl"):                              `"diagonl"`,
		nearest("[[1, 0]]", "[2]", "[1]"):                               "mapping.lower[0]",
		"ROWS\n N f\nCOLUMNS\n M 'MARKER' 'INTORG'\n x f 1\nENDATA\n":   "integer marker",
	} {
		o := execute(text, "solve", "-", "--json")
		assert.Equal(t, 2, o.code, field)
		assert.Empty(t, o.out, field)
		assert.Contains(t, o.err, field)
	}
}

func TestProgram(t *testing.T) {
	p := decode(t, execute("", "solve", "--json", dispatchPath))
	assert.Equal(t, "solved", p.Status)
	assert.Equal(t, []string{"coal", "gas", "wind"}, p.Names)
	assert.InDeltaSlice(t, []float64{50, 50, 30}, p.X, 1e-4)
	assert.InEpsilon(t, 1875, p.Objective, 1e-6)

	o := execute("", "solve", dispatchPath)
	assert.Regexp(t, `^status +solved`, o.out)
	assert.Regexp(t, `wind +30`, o.out)
}

func TestMaximizedProgramKeepsItsSign(t *testing.T) {
	// 5 + 4x − x² is largest, over x ≤ 1, at 1.
	p := solveText(t, "OBJSENSE MAX\nROWS\n N f\n L r\nCOLUMNS\n x f 4 r 1\nRHS\n f -5 r 1\nQUADOBJ\n x x -2\nENDATA\n")
	assert.Equal(t, "solved", p.Status)
	assert.InEpsilon(t, 8, p.Objective, 1e-6)
	assert.Nil(t, p.LowerBound)
	require.NotNil(t, p.UpperBound)
	assert.GreaterOrEqual(t, *p.UpperBound, 8.0)
	assert.InEpsilon(t, 8, *p.UpperBound, 1e-4)
}

// impossible wants x ≥ 3 and 2x ≤ 1. The squared violation is least at x = 1, and then y = 3 is best.
const impossible = `ROWS
 N cost
 G floor
 G total
 L ceiling
COLUMNS
 x floor 1 ceiling 2
 x total 1
 y cost 1 total 1
RHS
 rhs floor 3 ceiling 1
 rhs total 4
ENDATA
`

func TestInfeasibleProgramNamesItsRows(t *testing.T) {
	p := solveText(t, impossible)
	assert.Equal(t, []any{"infeasible", true, "solved"}, []any{p.Status, p.Certified, p.LeastViolationStatus})
	assert.InDeltaSlice(t, []float64{1, 3}, p.X, 1e-5)
	assert.InDelta(t, 2, p.Violation, 1e-5)
	assert.Nil(t, p.LowerBound)
	require.Len(t, p.ConflictingRows, 2)
	floor, ceiling := p.ConflictingRows[0], p.ConflictingRows[1]
	assert.Equal(t, []any{"floor", 0, "ceiling", 2}, []any{floor.Name, floor.Index, ceiling.Name, ceiling.Index})
	assert.InDeltaSlice(t, []float64{-2, 1}, []float64{floor.Violation, ceiling.Violation}, 1e-5)

	summary := execute(impossible, "solve", "-").out
	assert.Regexp(t, `(?s)^status +infeasible.*floor +[\d.]+ below.*ceiling +[\d.]+ above`, summary)
	assert.NotContains(t, summary, "solved")
}

func TestReportTranslatesAConflictWithAnyStatus(t *testing.T) {
	file, err := files.Read(strings.NewReader(impossible), "p")
	require.NoError(t, err)
	for status, certified := range map[core.Status]bool{core.Unbounded: true, core.Solved: false, core.NoProgress: false, core.TimeLimit: false} {
		result := &core.Result{Status: status, Certified: certified, Conflict: true, X: []float64{1, 3}}

		file.Program = true
		r := newReport(file, core.Auto, result)
		assert.Equal(t, []any{"infeasible", certified, status.String()}, []any{r.Status, r.Certified, r.LeastViolationStatus})
		assert.Regexp(t, `^status +infeasible.*\nwhat to try +relax.*\ncertified +`+map[bool]string{true: "yes", false: "no"}[certified], r.summary())
		if status != core.Solved {
			assert.Regexp(t, `(?s) ended as `+status.String()+`\n.*rows that x misses\n +floor`, r.summary())
		}

		file.Program = false
		r = newReport(file, core.Auto, result)
		assert.Equal(t, []any{status.String(), certified, ""}, []any{r.Status, r.Certified, r.LeastViolationStatus})
		assert.Regexp(t, `^status +`+status.String()+`: the rows conflict; `, r.summary())
	}
}

func TestTheEngineIsNamed(t *testing.T) {
	assert.Contains(t, execute(segment, "solve", "-", "--json").out, `"engine":"pivoting"`)
	assert.Regexp(t, `\nengine +pivoting\n`, execute(segment, "solve", "-").out)
	assert.Contains(t, execute(segment, "solve", "-", "--json", "--method", "a-irg", "--max-iterations", "1").out, `"engine":"projected_gradient"`)
}

func TestALimitIsNotCertified(t *testing.T) {
	assert.Contains(t, execute(segment, "solve", "-", "--max-iterations", "0", "--json").out, `"certified":false`)
	assert.Regexp(t, `\ncertified +no\n`, execute(segment, "solve", "-", "--max-iterations", "0").out)
}

func TestConflictIncludesARowWithLargeCoefficients(t *testing.T) {
	file, err := files.Read(strings.NewReader(nearest("[[1e6, 0], [1, 0], [0, 1]]", "[1e6, null, 0.5]", "[null, 0, 1]")), "p")
	require.NoError(t, err)
	// The least of (10⁶(1 − x))² + x² misses the first row by only 10⁻⁶. The last row is missed by a solve's error.
	rows := findConflicts(file.Problem.Mapping.(core.RowMapping), nil, []float64{1 / (1 + 1e-12), 0.5 - 1e-9})
	require.Len(t, rows, 2)
	assert.Equal(t, []int{1, 0}, []int{rows[0].Index, rows[1].Index})
}

func TestProblemsWithoutAnAnswerSaySo(t *testing.T) {
	for status, text := range map[string]string{
		"unbounded": "ROWS\n N f\n G r\nCOLUMNS\n x f -1 r 1\nENDATA\n",
		"no_equilibrium": `{"version": 1, "blocks": [{"set": "nonnegative", "size": 1}],
			"mapping": {"type": "affine", "matrix": [[0]], "offset": [-1]}}`,
	} {
		assert.Equal(t, status, solveText(t, text).Status)
	}
}

func TestTheManualsExamples(t *testing.T) {
	rest := contents(t, "../../docs/files.md")
	for _, want := range [][]float64{{1.0 / 3, 1.0 / 3, 1.0 / 3}, {2, 1, 1}} {
		_, rest, _ = strings.Cut(rest, "```json\n")
		example, _, _ := strings.Cut(rest, "```")
		p := solveText(t, example)
		assert.Equal(t, "solved", p.Status)
		assert.InDeltaSlice(t, want, p.X, 1e-5)
	}
}
