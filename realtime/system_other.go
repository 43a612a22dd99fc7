//go:build !linux

package realtime

import "errors"

func pin(int) error { return errors.ErrUnsupported }
func lock() error   { return errors.ErrUnsupported }
