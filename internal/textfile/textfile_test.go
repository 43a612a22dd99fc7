package textfile

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func compress(t *testing.T, text string) string {
	t.Helper()
	var buffer bytes.Buffer
	w := gzip.NewWriter(&buffer)
	_, err := io.WriteString(w, text)
	require.NoError(t, errors.Join(err, w.Close()))
	return buffer.String()
}

func TestReadHidesHowAFileWasSaved(t *testing.T) {
	const clean = "NAME Zürich 𝛾\nROWS\n"
	wide := func(order binary.ByteOrder, units any) string {
		encoded, err := binary.Append(nil, order, units)
		require.NoError(t, err)
		return string(encoded)
	}
	saved := map[string]string{
		"clean":           clean,
		"mark":            "\ufeff" + clean,
		"CRLF":            strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":              strings.ReplaceAll(clean, "\n", "\r"),
		"DOS end of file": clean + "\x1a",
		"two gzip parts":  compress(t, clean[:5]) + compress(t, clean[5:]),
	}
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, mark := range []string{"", "\ufeff"} {
			saved["UTF-16 "+order.String()+mark] = wide(order, utf16.Encode([]rune(mark+clean)))
			saved["UTF-32 "+order.String()+mark] = wide(order, []rune(mark+clean))
		}
	}
	saved["gzipped UTF-16"] = compress(t, saved["UTF-16 LittleEndian\ufeff"])
	for name, contents := range saved {
		text, err := Read(iotest.OneByteReader(strings.NewReader(contents)))
		require.NoError(t, err, name)
		assert.Equal(t, clean, text, name)
	}
}

func TestReadRefusesWhatIsNotWholeText(t *testing.T) {
	whole := compress(t, "NAME something long enough to cut\n")
	for contents, message := range map[string]string{
		"PK\x03\x04\x14\x00\x00\x00":     "not a text file",
		whole[:len(whole)-6]:             "cut short",
		whole[:4]:                        "cut short",
		whole[:len(whole)-4] + "\x00bad": "damaged",
	} {
		_, err := Read(strings.NewReader(contents))
		require.ErrorContains(t, err, message)
	}
	_, err := Read(io.MultiReader(strings.NewReader("NAME"), iotest.ErrReader(os.ErrClosed)))
	require.ErrorIs(t, err, os.ErrClosed)
}

// endless repeats its text for ever.
type endless struct {
	text string
	at   int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.text[e.at:])
	e.at = (e.at + n) % len(e.text)
	return n, nil
}

func TestEndlessInputIsRefusedInLittleMemory(t *testing.T) {
	for message, text := range map[string]string{
		"decompress it first": compress(t, strings.Repeat(" ", 1<<20)),
		"not a text file":     strings.Repeat("\x00", 64),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Read(&endless{text: text})
		runtime.ReadMemStats(&after)
		require.ErrorContains(t, err, message)
		assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(2<<20))
	}
}

func TestOversizedFileIsRefusedUnread(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "sparse"))
	require.NoError(t, err)
	require.NoError(t, file.Truncate(maxSize+1))
	_, err = Read(file)
	require.ErrorIs(t, err, errTooLarge)
	require.NoError(t, file.Close())
}

func TestNumber(t *testing.T) {
	for word, want := range map[string]float64{
		"1": 1, "+2.": 2, "-.5e+01": -5, "1.5D+03": 1500, "1.5d-1": 0.15, "2D2": 200, "0.5-100": 0.5e-100, "−3": -3,
		"Infinity": math.Inf(1), "-INF": math.Inf(-1), "1e999": math.Inf(1), "1e-999": 0,
	} {
		got, err := Number(word)
		require.NoError(t, err, word)
		assert.Equal(t, math.Float64bits(want), math.Float64bits(got), word)
	}
	for _, word := range []string{"", "NaN", "1,5", "1-2", "1.2.3", "D3", "1 2", "null"} {
		_, err := Number(word)
		require.ErrorContains(t, err, "is not a number", word)
	}
}

func TestNamesStayText(t *testing.T) {
	for name, want := range map[string]string{
		"coal": "coal", "a=b": "a=b", "=1+1": "'=1+1", "+x": "'+x", "-x": "'-x", "@SUM(A1)": "'@SUM(A1)", " =x": "' =x",
		"\t=x": "\ufffd=x", "\x1b[2J": "\ufffd[2J", "Z\xfcrich": "Z\ufffdrich",
	} {
		assert.Equal(t, want, Cell(name))
	}
	assert.Equal(t, `"a\x1b"`, Quote("a\x1b"))
	assert.Equal(t, `"`+strings.Repeat("é", 60)+`"…`, Quote(strings.Repeat("é", 1000)))
}

func TestWriteReplacesAFileWholeOrNotAtAll(t *testing.T) {
	folder := t.TempDir()
	path, link := filepath.Join(folder, "out.csv"), filepath.Join(folder, "link.csv")
	require.NoError(t, os.WriteFile(path, []byte("good"), 0o600))
	require.NoError(t, os.Symlink(path, link))
	write := func(text string, failure error) error {
		return Write(link, func(w io.Writer) error {
			_, err := io.WriteString(w, text)
			return errors.Join(err, failure)
		})
	}
	expect := func(want string) {
		got, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, want, string(got))
		entries, err := os.ReadDir(folder)
		require.NoError(t, err)
		assert.Len(t, entries, 2, "no draft is left")
	}

	require.NoError(t, CheckWritable(link))
	require.ErrorIs(t, write(strings.Repeat("half", 10_000), io.ErrUnexpectedEOF), io.ErrUnexpectedEOF)
	expect("good")
	require.NoError(t, write("better", nil))
	expect("better")
	info, err := os.Stat(path)
	require.NoError(t, err)
	assert.Equal(t, os.FileMode(0o600), info.Mode().Perm())

	require.ErrorContains(t, CheckWritable(folder), "is a directory")
	require.ErrorIs(t, CheckWritable(filepath.Join(folder, "absent", "out.csv")), os.ErrNotExist)
}
