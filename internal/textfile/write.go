package textfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// Write gives path what produce writes, or on any error leaves it as it was.
// A symbolic link is followed, and a device or a pipe is written directly.
func Write(path string, produce func(io.Writer) error) error {
	target, old := resolve(path)
	if old != nil && !old.Mode().IsRegular() {
		device, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return withPath(path, err)
		}
		return withPath(path, fill(device, produce))
	}
	draft, err := createBeside(target)
	if err != nil {
		return withPath(path, err)
	}
	err = fill(draft, produce)
	if err == nil && old != nil {
		err = os.Chmod(draft.Name(), old.Mode().Perm())
	}
	if err == nil {
		err = os.Rename(draft.Name(), target)
	}
	if err != nil {
		_ = os.Remove(draft.Name()) // the first error is the one to report
	}
	return withPath(path, err)
}

// CheckWritable foresees the usual failures of [Write], so that they can be
// reported before a long computation. It leaves nothing behind.
func CheckWritable(path string) error {
	target, old := resolve(path)
	if old != nil && old.IsDir() {
		return fmt.Errorf("%s: is a directory", path)
	}
	if old != nil && !old.Mode().IsRegular() {
		return nil
	}
	draft, err := createBeside(target)
	if err != nil {
		return withPath(path, err)
	}
	return errors.Join(draft.Close(), os.Remove(draft.Name()))
}

// resolve follows symbolic links, and describes the file if there is one.
func resolve(path string) (string, fs.FileInfo) {
	info, err := os.Stat(path)
	if err != nil {
		return path, nil
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target, info
	}
	return path, info
}

// createBeside differs from os.CreateTemp in leaving the permissions to the umask.
func createBeside(path string) (*os.File, error) {
	name := filepath.Join(filepath.Dir(path), fmt.Sprintf(".equisel-%x", rand.Uint64()))
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

func fill(file *os.File, produce func(io.Writer) error) error {
	buffered := bufio.NewWriter(file)
	err := produce(buffered)
	if err == nil {
		err = buffered.Flush()
	}
	return errors.Join(err, file.Close())
}

// withPath names the user's file in an error, in place of the draft.
func withPath(path string, err error) error {
	if err == nil {
		return nil
	}
	var pathError *fs.PathError
	if errors.As(err, &pathError) {
		err = pathError.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}
