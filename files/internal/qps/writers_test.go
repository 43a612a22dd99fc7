package qps

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The texts here have the habits of the writers that they are named after.

const byPuLP = `*SENSE:Maximize
NAME          bakery
ROWS
 N  OBJ
 L  _C1
COLUMNS
    loaves_of_rye  _C1        2.000000000000e+00
    loaves_of_rye  OBJ        3.000000000000e+00
RHS
    RHS       _C1        8.000000000000e+00
BOUNDS
ENDATA
`

func TestSenseInAComment(t *testing.T) {
	change := func(from, to string) string { return strings.Replace(byPuLP, from, to, 1) }
	for name, c := range map[string]struct {
		text     string
		maximize bool
		warning  string
	}{
		"maximize":        {text: byPuLP, maximize: true},
		"minimize":        {text: change("Max", "Min")},
		"upper case":      {text: strings.ToUpper(byPuLP), maximize: true},
		"indented":        {text: " " + byPuLP, maximize: true},
		"concave":         {text: change("BOUNDS", "QUADOBJ\n loaves_of_rye loaves_of_rye -1"), maximize: true},
		"OBJSENSE agrees": {text: change("ROWS", "OBJSENSE MAX\nROWS"), maximize: true},
		"OBJSENSE wins":   {text: change("ROWS", "OBJSENSE MIN\nROWS"), warning: "line 1: a comment asks to maximize, but OBJSENSE"},
		"convex":          {text: change("BOUNDS", "QUADOBJ\n loaves_of_rye loaves_of_rye 1"), warning: "not concave"},
	} {
		t.Run(name, func(t *testing.T) {
			program := mustParse(t, c.text)
			assert.Equal(t, c.maximize, program.Maximize)
			assert.Equal(t, []float64{3}, program.Linear)
			assert.Equal(t, c.warning != "", len(program.Warnings) > 0)
			assert.Contains(t, strings.Join(program.Warnings, ""), c.warning)
		})
	}
}

const byORTools = `*   Format           : Free
NAME          
OBJSENSE
  MAX
ROWS
 N  COST
 G  band
 N  loose
COLUMNS
    used    COST         3  band         1
    used    loose        1
RHS
    RHS     COST        -7  band        -2
RANGES
    RANGE   band         7
BOUNDS
 UP BOUND   idle         1
 FR BOUND   used
 PL BOUND   spare
ENDATA
`

func TestColumnsThatOccurOnlyInBounds(t *testing.T) {
	program := mustParse(t, byORTools)
	require.Len(t, program.Warnings, 1)
	assert.Contains(t, program.Warnings[0], `(2 in all, the first "idle")`)
	assert.Equal(t, &Program{
		RowNames: []string{"band"}, ColumnNames: []string{"used", "idle", "spare"},
		Maximize: true, Constant: 7, Linear: []float64{3, 0, 0},
		A:        Entries{[]int{0}, []int{0}, []float64{1}},
		RowLower: []float64{-2}, RowUpper: []float64{5},
		Lower: []float64{-inf, 0, 0}, Upper: []float64{inf, 1, inf},
		Warnings: program.Warnings,
	}, program)
}

func TestHalfOfASetsNameIsNotAColumn(t *testing.T) {
	program := mustParse(t, "ROWS\n N  f\nCOLUMNS\n    7         f                    1\nBOUNDS\n FR SET A     7\nENDATA\n")
	assert.Equal(t, []string{"7"}, program.ColumnNames)
	assert.Equal(t, []float64{-inf}, program.Lower)
}

const byGLPK = `* Class:      LP
* Format:     Fixed MPS
*
NAME
ROWS
 N  R0000000
 E  band
COLUMNS
    used      R0000000             3   band                 1
    idle      band                 0   $ empty column
RHS
    RHS1      R0000000             7   band                -2
RANGES
    RNG1      band                 7
ENDATA
`

func TestGLPKsConstantIsPointedOut(t *testing.T) {
	for _, text := range []string{byGLPK, strings.Replace(byGLPK, "Fixed", "Free", 1)} {
		program := mustParse(t, text)
		assert.Equal(t, []float64{-7, -2, 5}, []float64{program.Constant, program.RowLower[0], program.RowUpper[0]})
		assert.Equal(t, []string{"used", "idle"}, program.ColumnNames)
		require.Len(t, program.Warnings, 1)
		assert.Regexp(t, `read as -7.*GLPK.* as 7$`, program.Warnings[0])
	}
	assert.Empty(t, mustParse(t, strings.Replace(byGLPK, "7   band", "0   band", 1)).Warnings)
}

func TestGurobisInfiniteSide(t *testing.T) {
	program := mustParse(t, "NAME a model\nOBJSENSE MAX\nROWS\n N OBJ\n L c0\nCOLUMNS\n y[a,b] c0 1\nRHS\n RHS1 c0 1e+100\nENDATA\n")
	assert.Equal(t, []float64{-inf, inf}, []float64{program.RowLower[0], program.RowUpper[0]})
}
