package stream_test

import (
	"bytes"
	"errors"
	"io"
	"net"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/padpool/padpool/pad/internal/pulse"
	"github.com/padpool/padpool/pad/internal/stream"
)

// served is a connection under Serve.
type served struct {
	*stream.Conn
	peer  *net.TCPConn
	input chan string
	dozes chan struct{}
	end   chan error
}

// doze returns when Serve has.
func doze(t *testing.T) *served {
	near, peer := pair(t)
	s := &served{stream.New(near, pulse.Watch(near, pulse.Standard)), peer, make(chan string, 100), make(chan struct{}, 100), make(chan error, 1)}
	t.Cleanup(s.Abort)
	s.Serve(func() error {
		p, err := s.Next()
		if errors.Is(err, stream.ErrDozing) {
			s.dozes <- struct{}{}
		} else if err == nil {
			s.input <- string(p)
		}
		return err
	}, func(err error) { s.end <- err })
	return s
}

func TestDozingReaderWakesForInput(t *testing.T) {
	t.Parallel()
	s := doze(t)
	// The first write meets a reader that has dozed off, and the rest race with it.
	for _, want := range []string{"one", "two", "three"} {
		<-s.dozes
		_, err := io.WriteString(s.peer, want)
		check(t, err)
		if got := <-s.input; got != want {
			t.Errorf("read %q, want %q", got, want)
		}
	}
}

func TestDozingReaderIsToldOfTheEnd(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		cause func(*served)
		want  error
	}{
		"close by the peer": {func(s *served) { _ = s.peer.Close() }, io.EOF},
		"reset":             {func(s *served) { _, _ = s.peer.SetLinger(0), s.peer.Close() }, syscall.ECONNRESET},
		"abort":             {func(s *served) { s.Abort() }, net.ErrClosed},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := doze(t)
			c.cause(s)
			if err := <-s.end; !errors.Is(err, c.want) {
				t.Errorf("ended with %v", err)
			}
		})
	}
}

// The deadline that made the reader doze has passed. Taken for the peer's close,
// it would have later input answered with a reset.
func TestCloseOfADozingReaderLosesNothing(t *testing.T) {
	t.Parallel()
	s := doze(t)
	want := plenty()[:200<<10] // which the kernel takes whole
	s.Send(want)
	go s.Close()
	time.Sleep(100 * time.Millisecond)
	_, err := io.WriteString(s.peer, "late")
	check(t, err)
	if got, err := io.ReadAll(s.peer); err != nil || !bytes.Equal(got, want) {
		t.Errorf("read %d of %d bytes, then %v", len(got), len(want), err)
	}
	check(t, s.peer.Close())
	if err := <-s.end; !errors.Is(err, io.EOF) && !errors.Is(err, net.ErrClosed) {
		t.Errorf("ended with %v", err)
	}
}

// There are more of them than the poller takes at once.
func TestManyWakeTogether(t *testing.T) {
	t.Parallel()
	crowd := make([]*served, 300)
	var dozing sync.WaitGroup
	for i := range crowd {
		dozing.Go(func() { crowd[i] = doze(t) })
	}
	dozing.Wait()
	for _, s := range crowd {
		check(t, s.peer.Close())
	}
	for _, s := range crowd {
		if err := <-s.end; !errors.Is(err, io.EOF) {
			t.Errorf("ended with %v", err)
		}
	}
}
