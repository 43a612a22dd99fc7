package qps

import (
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var inf = math.Inf(1)

const sample = `* a comment
NAME          a sample
ROWS
 G  low
 N  cost
 L  high
 N  spare
 E  equal
COLUMNS
    x         cost               1.5   low                  1
    x         spare                9   equal                2
    y         high                -3
RHS
    RHS       cost                 7   low                  4
    RHS       high                 5
BOUNDS
 UP BND       x                    8
 MI BND       y
QUADOBJ
    x         x                    2
    x         y                    1
    y         y                    4
ENDATA
`

func sampleProgram() *Program {
	return &Program{
		RowNames: []string{"low", "high", "equal"}, ColumnNames: []string{"x", "y"},
		Constant: -7, Linear: []float64{1.5, 0},
		Q:        Entries{[]int{0, 0, 1, 1}, []int{0, 1, 0, 1}, []float64{2, 1, 1, 4}},
		A:        Entries{[]int{0, 2, 1}, []int{0, 0, 1}, []float64{1, 2, -3}},
		RowLower: []float64{4, -inf, 0}, RowUpper: []float64{inf, 5, 0},
		Lower: []float64{0, -inf}, Upper: []float64{8, inf},
	}
}

func edit(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(sample) }

func mustParse(t *testing.T, text string) *Program {
	t.Helper()
	program, err := Parse(text)
	require.NoError(t, err, text)
	return program
}

func TestOnlyTheFirstSetCounts(t *testing.T) {
	program := mustParse(t, edit(
		"    RHS       high", "    RHS2 low 9 equal 1\n    RHS3 low 8\n    RHS       high",
		"BOUNDS\n", "RANGES\n R1 low 2\n R2 low 3 high 1\nBOUNDS\n",
		" MI BND", " UP B2 x 3\n FR B2 z\n MI BND",
	))
	want := sampleProgram()
	want.RowUpper[0], want.Warnings = 6, []string{
		`RHS: only the first set, "RHS", is used; "RHS2" and any others are ignored`,
		`RANGES: only the first set, "R1", is used; "R2" and any others are ignored`,
		`BOUNDS: only the first set, "BND", is used; "B2" and any others are ignored`,
	}
	assert.Equal(t, want, program)

	_, err := Parse(edit("BOUNDS\n", " RHS2 absent 1\nBOUNDS\n"))
	assert.ErrorContains(t, err, `row "absent" is not declared`, "an ignored set must still be well formed")
}

func TestSpellingsOfOneProgram(t *testing.T) {
	spaces := regexp.MustCompile(` +`)
	for name, text := range map[string]string{
		"clean":               sample,
		"free":                spaces.ReplaceAllString(sample, " "),
		"tabs":                spaces.ReplaceAllString(sample, "\t"),
		"not indented":        regexp.MustCompile(`(?m)^ +`).ReplaceAllString(sample, ""),
		"all indented":        edit("\n", "\n  "),
		"blank lines":         edit("\n", " \n\t\n"),
		"lower case":          strings.ToLower(sample),
		"no last line end":    strings.TrimSpace(sample),
		"no NAME":             edit("NAME          a sample\n", ""),
		"Fortran exponent":    edit("1.5", "0.15D+01"),
		"no set names":        edit("    RHS ", "        ", "BND", "   "),
		"space in a set name": edit("BND  ", "BND 1"),
		"needless value":      edit("MI BND       y", "MI BND y 0"),
		"value, but no set":   edit("MI BND       y", "MI y 0"),
		"1e30":                edit(" MI BND       y", " LO BND y -1e30\n UP BND y 1E+30"),
		"Infinity":            edit(" MI BND       y", " LO BND y -Infinity\n UP BND y inf"),
		"free column":         edit(" MI ", " FR "),
		"plus infinity":       edit(" MI BND       y", " MI BND y\n PL BND y"),
		"trailing comment":    edit("-3\n", "-3 $ a remark\n"),
		"QMATRIX":             edit("QUADOBJ", "QMATRIX", "    y         y", " y x 1\n y y"),
		"QSECTION":            edit("QUADOBJ", "QSECTION cost"),
		"OBJSENSE MIN":        edit("ROWS", "OBJSENSE\n    MIN\nROWS"),
		"OBJSENSE, then NAME": "OBJSENSE\n MIN\n" + sample,
		"lazy rows":           edit(" E  equal", "LAZYCONS\n E  equal"),
		"very lazy rows":      edit(" E  equal", "LAZYCONS 3\n E  equal"),
		"OBJNAME":             edit("ROWS", "OBJNAME\n cost\nROWS\n N first"),
		"empty RANGES":        edit("BOUNDS", "RANGES\nBOUNDS"),
		"comment at the end":  sample + "* done\n",
	} {
		t.Run(name, func(t *testing.T) { assert.Equal(t, sampleProgram(), mustParse(t, text)) })
	}
}

func TestFixedFormatAllowsSpacesInNames(t *testing.T) {
	want := sampleProgram()
	want.RowNames[1], want.ColumnNames[0] = "h  1", "é 1 2"
	assert.Equal(t, want, mustParse(t, edit("high", "h  1", "x    ", "é 1 2", "    RHS  ", "    RHS 1")))

	_, err := Parse(edit("high", "h  1", "-3", "-z"))
	require.EqualError(t, err, `line 12: "-z" is not a number`, "the format that got further explains")
}

func TestColumnThatOccursOnlyInQ(t *testing.T) {
	program := mustParse(t, edit("QUADOBJ", " FR BND z\nQUADOBJ\n z z 6"))
	assert.Equal(t, []string{"x", "y", "z"}, program.ColumnNames)
	assert.Equal(t, []float64{0, -inf, -inf}, program.Lower)
	assert.Len(t, program.Warnings, 1)
}

func TestObjectiveSense(t *testing.T) {
	for _, section := range []string{"OBJSENSE\n    MAX\n", "OBJSENSE MAXIMIZE\n", "objsense\nmax\n"} {
		assert.True(t, mustParse(t, edit("ROWS", section+"ROWS")).Maximize, section)
	}
}

func TestRanges(t *testing.T) {
	for ranges, want := range map[string][2][]float64{
		" R low 2 high 2\n R equal 2":    {{4, 3, 0}, {6, 5, 2}},
		" R low -2 high -2\n R equal -2": {{4, 3, -2}, {6, 5, 0}},
		" low 0 high 1e30\n equal -1e30": {{4, -inf, -inf}, {4, 5, 0}},
	} {
		program := mustParse(t, edit("BOUNDS", "RANGES\n"+ranges+"\nBOUNDS"))
		assert.Equal(t, want, [2][]float64{program.RowLower, program.RowUpper}, ranges)
	}
}

func TestBoundsOfAColumn(t *testing.T) {
	for _, c := range []struct {
		lines        string
		lower, upper float64
		warnings     int
	}{
		{" FX BND x 3", 3, 3, 0},
		{" UP BND x 0", 0, 0, 0},
		{" UP BND x -1", -inf, -1, 1},
		{" UP BND x -1\n LO BND x -2", -2, -1, 0},
		{" UP BND x 2\n MI BND x", -inf, 2, 0},
	} {
		program := mustParse(t, edit(" UP BND       x                    8", c.lines))
		assert.Equal(t, []float64{c.lower, c.upper}, []float64{program.Lower[0], program.Upper[0]}, c.lines)
		assert.Len(t, program.Warnings, c.warnings, c.lines)
	}
}

func TestErrorsNameThePlaceAndTheCause(t *testing.T) {
	bound := func(line string) string { return edit(" MI BND       y", line) }
	for message, text := range map[string]string{
		`line 10: integer marker "M1" (MARKER "INTORG")`:  edit("COLUMNS\n", "COLUMNS\n M1 'MARKER' 'INTORG'\n"),
		`line 18: bound BV makes column "y" binary`:       bound(" BV BND y"),
		`line 18: bound UI makes column "y" integer`:      bound(" UI BND y 3"),
		`line 18: bound type "XX"`:                        bound(" XX BND y 3"),
		`line 18: column "BND" is not declared`:           bound(" UP BND 3"),
		`line 5: row "cost" is one of several objectives`: edit(" N  cost", " N  cost 2 1 1e-06 0"),
		`line 23: column "z" is not declared`:             edit("ENDATA", " x z 1\nENDATA"),
		`line 18: BOUNDS: expected a type`:                bound(" UP y"),
		`column "x": no number lies between`:              bound(" LO BND x 9"),
		`the lower bound +Inf and the upper bound +Inf`:   bound(" LO BND y 1e30"),
		`line 19: QCMATRIX: quadratic constraints`:        edit("QUADOBJ", "QCMATRIX low"),
		`line 19: QSECTION "low": quadratic constraints`:  edit("QUADOBJ", "QSECTION low"),
		`line 19: "QUADOBI" is not a known section`:       edit("QUADOBJ", "QUADOBI"),
		`an entry for ("x", "y"), but none for ("y", "x"`: edit("QUADOBJ", "QMATRIX"),
		`line 23: QUADOBJ: the entry for ("y", "x") is`:   edit("ENDATA", " y x 1\nENDATA"),
		`line 10: "NaN" is not a number`:                  edit("1.5", "NaN"),
		`line 10: "1,5" is not a number: use a decimal`:   edit("1.5", "1,5"),
		`line 10: a coefficient must be finite`:           edit("1.5", "inf"),
		`line 11: column "x" has two entries in row "low`: edit("spare                9", "low 9"),
		`line 12: row "high" is not declared`:             edit(" L  high", " L  hihg"),
		`line 7: row "low" is declared twice`:             edit(" N  spare", " N  low"),
		`line 6: ROWS: expected a type`:                   edit(" L  high", " Q  high"),
		`line 15: RHS: row "low" is given twice`:          edit("RHS       high", "RHS       low "),
		`RHS: row "low": no number lies between`:          edit("low                  4", "low 1e30"),
		`RHS: the constant of the objective "cost"`:       edit("   7", " inf"),
		`line 3: OBJSENSE: expected MIN or MAX`:           edit("ROWS", "OBJSENSE UP\nROWS"),
		`OBJNAME: "low" is not a row of type N`:           edit("ROWS", "OBJNAME low\nROWS"),
		`ENDATA is missing`:                               edit("ENDATA\n", ""),
		`line 24: there is more after ENDATA`:             sample + "QSECTION\n",
		`line 1: expected a section of an MPS file`:       "Minimize\n obj: x\n",
		`COLUMNS: a program needs at least one`:           "NAME\nENDATA\n",
	} {
		_, err := Parse(text)
		assert.ErrorContains(t, err, message)
	}
}
