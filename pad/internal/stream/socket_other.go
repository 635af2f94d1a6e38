//go:build !linux

package stream

import (
	"errors"
	"io"
	"sync"
	"sync/atomic"
	"time"
)

// socket is Linux's fast path. Elsewhere every connection takes the portable one.
type socket struct{}

func newSocket(io.ReadWriteCloser) *socket { return nil }

func (*socket) read(*atomic.Int32) (*buffer, error)        { return nil, errors.ErrUnsupported }
func (*socket) write([]byte, *sync.Mutex, func(int)) error { return errors.ErrUnsupported }
func (*socket) tryWrite([]byte) (int, bool)                { return 0, true }
func (*socket) setReadDeadline(time.Time)                  {}
func (*socket) watch(*Conn) bool                           { return false }
func (*socket) unwatch(*Conn)                              {}
