package textfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
)

const (
	gzipMagic = "\x1f\x8b"

	// Real data shrinks some 3 to 30 times, and mere repetition 300 to 1000 times.
	// A small file may be all repetition, such as a dense matrix of zeros.
	maxExpansion  = 100
	freeExpansion = 64 << 20
)

var errExpansion = fmt.Errorf("the file expands to over %d MiB and over %d times its size; "+
	"if it is meant to, decompress it first", freeExpansion>>20, maxExpansion)

// gunzip returns the expanded stream and its length. A first pass keeps only the
// compressed bytes, so that refusing a file takes no more memory than the file itself.
func gunzip(r io.Reader) (io.Reader, int64, error) {
	const stride = 1 << 20 // bytes expanded between checks
	var compressed bytes.Buffer
	expanded, err := gzip.NewReader(io.TeeReader(io.LimitReader(r, maxSize), &compressed))
	var size int64
	for err == nil {
		var n int64
		n, err = io.CopyN(io.Discard, expanded, stride)
		size += n
		if size > maxSize {
			return nil, 0, errTooLarge
		}
		if size > max(freeExpansion, maxExpansion*int64(compressed.Len())) {
			return nil, 0, errExpansion
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, 0, fmt.Errorf("the file is damaged or cut short (%w)", err)
	}
	return expanded, size, expanded.Reset(&compressed)
}
