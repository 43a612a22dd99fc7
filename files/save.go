package files

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/internal/textfile"
)

var errNotData = errors.New("only the built-in sets and models can be saved, not a callback or a type of your own")

// Save writes a problem with its present data to a JSON problem file, from which [Load] gives the same
// bits back. The file is written whole or not at all. A part that is not data, such as a callback, is refused.
func Save(path string, problem core.Problem) error { return (&File{Problem: problem}).Save(path) }

// Save is like the function [Save], and also keeps the names, Program and Maximize.
func (f *File) Save(path string) error {
	switch extension := strings.ToLower(filepath.Ext(path)); extension {
	case ".qps", ".mps", ".lp", ".gz":
		return fmt.Errorf("%s: a problem is saved as plain JSON, so the name must not end in %s", path, extension)
	}
	described, err := f.describe()
	if err != nil {
		return err
	}
	text := string(appendValue(nil, described, 0)) + "\n"
	if _, err := parseJSON(text); err != nil { // parts that do not fit together would leave a file that no one can read
		return err
	}
	return textfile.Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}
