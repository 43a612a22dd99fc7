package files_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/files"
	"github.com/equisel/equisel/files/internal/qps"
	"github.com/equisel/equisel/internal/textfile"
)

func seedWithExamples(f *testing.F, pattern string) {
	paths, err := filepath.Glob(filepath.Join("..", "examples", pattern))
	require.NoError(f, err)
	require.NotEmpty(f, paths)
	for _, path := range paths {
		text, err := os.ReadFile(path)
		require.NoError(f, err)
		f.Add(string(text))
	}
}

// FuzzTextFile checks that text reads the same however it is saved.
func FuzzTextFile(f *testing.F) {
	for _, seed := range []string{"", "NAME é\r\nROWS\r", "\xff\xfe{\x00}\x00", "\x1f\x8b\x08", "\xef\xbb\xbf{}\x1a"} {
		f.Add(seed)
	}
	f.Add(strings.Repeat("y", 5000) + "\x00") // beyond the first buffer
	f.Fuzz(func(t *testing.T, saved string) {
		text, err := textfile.Read(strings.NewReader(saved))
		if err != nil {
			return
		}
		require.False(t, strings.ContainsAny(text, "\r\x00"))
		if !utf8.ValidString(text) {
			return
		}
		text = "*" + text
		wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
		require.NoError(t, err)
		var compressed bytes.Buffer
		w, _ := gzip.NewWriterLevel(&compressed, gzip.HuffmanOnly)
		_, err = io.WriteString(w, wide)
		require.NoError(t, errors.Join(err, w.Close()))
		again, err := textfile.Read(&compressed)
		require.NoError(t, err)
		require.Equal(t, text, again)
	})
}

// FuzzProblemFile checks that a file is refused or can be solved, and that the
// verdict on standard JSON does not depend on its layout.
func FuzzProblemFile(f *testing.F) {
	seedWithExamples(f, "*.json")
	f.Add(`{"version":1,"blocks":[{"set":"ball","center":[0],"radius":1},{"set":"halfspace","normal":[1],"offset":2}],
		"mapping":{"type":"constraints","matrix":{"shape":[1,2],"row":[0],"col":[1],"value":[2]},"lower":["-inf"],"upper":[1]},
		"objective":{"type":"max_affine","matrix":[[1,2]],"offset":[0]},"start":[1,2,]} // a note`)
	f.Add(`{"version":1,"blocks":[{"set":"simplex","size":2,"total":1}],"objective":{"type":"entropy"}}`)
	f.Add(`{"version":1,"blocks":[{"set":"second_order_cone","size":2}],"objective":{"type":"l1","weights":[1,2]}}`)
	f.Add(`{"version":1,"blocks":[{"set":"l1_ball","center":[0,1],"radius":2}],"shared":{"matrix":[[1,1]],"lower":[null],"upper":[1]},
		"priorities":[{"type":"violation","matrix":[[1,0]],"lower":[3],"upper":[3]},{"type":"l1","weights":[1,2]}]}`)
	f.Add(`{"version":1,"blocks":[{"set":"nonnegative","size":2}],
		"shared":{"matrix":{"shape":[2,2],"row":[0,1],"col":[1,1],"value":[1,1]},"lower":[2,0],"upper":[3,1]},
		"objective":{"type":"sum","terms":[{"type":"entropy"},{"type":"sum","terms":[{"type":"quadratic","diagonal":[1,0]}]}]}}`)
	f.Fuzz(func(t *testing.T, text string) {
		accepted := readAndStep(t, text)
		var indented bytes.Buffer
		if json.Indent(&indented, []byte(text), "", "\t") == nil {
			require.Equal(t, accepted, readAndStep(t, indented.String()))
		}
	})
}

// FuzzQPS checks that an accepted program is consistent, and can be solved.
func FuzzQPS(f *testing.F) {
	seedWithExamples(f, "*.qps")
	f.Add("OBJSENSE MAX\nROWS\n N f\n E r\nCOLUMNS\n x f 1D0 r 2\nRHS\n r 1\nRANGES\n r -2\nBOUNDS\n MI x\nQMATRIX\n x x -1\nENDATA\n")
	f.Add("ROWS\n G  r 1\nCOLUMNS\n    x 1       r 1                 1.\nENDATA\n")
	f.Fuzz(func(t *testing.T, text string) {
		readAndStep(t, text)
		program, err := qps.Parse(text)
		if err != nil {
			return
		}
		require.Len(t, program.Lower, len(program.ColumnNames))
		require.Len(t, program.RowLower, len(program.RowNames))
		lower, upper := append(program.Lower, program.RowLower...), append(program.Upper, program.RowUpper...)
		for i := range lower {
			require.LessOrEqual(t, lower[i], upper[i])
		}
	})
}

// readAndStep reports whether the text is accepted as a file. If so, a few iterations must leave a finite point.
func readAndStep(t *testing.T, text string) bool {
	const quickSize = 1000
	file, err := files.Read(strings.NewReader(text), "fuzz")
	if err != nil {
		require.Equal(t, textfile.Printable(err.Error()), err.Error(), "a message is safe on a terminal")
		return false
	}
	if file.Problem.Size() > quickSize {
		return true
	}
	if result, err := core.Solve(file.Problem, core.Options{MaxIterations: 20}); err == nil {
		for _, v := range result.X {
			require.False(t, math.IsNaN(v) || math.IsInf(v, 0), "x = %v", result.X)
		}
	}
	return true
}
